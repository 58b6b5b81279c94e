//go:build !purego

package dense

import "golang.org/x/sys/cpu"

// useVector is set where the processor has kernels of its own.
var useVector = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// vectorPart returns how many of n entries the assembly takes: a multiple of four.
func vectorPart(n int) int {
	if !useVector {
		return 0
	}
	return n &^ 3
}

func dotKernel(x, y []float64) (sum float64, done int) {
	if done = vectorPart(len(x)); done > 0 {
		sum = dotAVX(done, &x[0], &y[0])
	}
	return sum, done
}

func axpyKernel(a float64, x, y []float64) int {
	n := vectorPart(len(x))
	if n > 0 {
		axpyAVX(n, a, &x[0], &y[0])
	}
	return n
}

func rotateKernel(c, s float64, x, y []float64) int {
	n := vectorPart(len(x))
	if n > 0 {
		rotateAVX(n, c, s, &x[0], &y[0])
	}
	return n
}

func preciseDotKernel(x, y []float64, lanes *[2][4]float64) int {
	n := vectorPart(len(x))
	if n > 0 {
		preciseDotAVX(n, &x[0], &y[0], lanes)
	}
	return n
}

func preciseAxpyKernel(a float64, x, high, low []float64) int {
	n := vectorPart(len(x))
	if n > 0 {
		preciseAxpyAVX(n, a, &x[0], &high[0], &low[0])
	}
	return n
}

func tileKernel(depth int, a []float64, aStride int, panel, c []float64, cStride int) {
	if !useVector {
		tileGo(depth, a, aStride, panel, c, cStride)
		return
	}
	// The assembly checks no bounds, so touch the last entry of each operand.
	_, _, _ = a[(tileRows-1)*aStride+depth-1], panel[depth*tileColumns-1], c[(tileRows-1)*cStride+tileColumns-1]
	tileAVX(depth, &a[0], aStride, &panel[0], &c[0], cStride)
}

//go:noescape
func dotAVX(n int, x, y *float64) float64

//go:noescape
func axpyAVX(n int, a float64, x, y *float64)

//go:noescape
func rotateAVX(n int, c, s float64, x, y *float64)

//go:noescape
func preciseDotAVX(n int, x, y *float64, lanes *[2][4]float64)

//go:noescape
func preciseAxpyAVX(n int, a float64, x, high, low *float64)

//go:noescape
func tileAVX(depth int, a *float64, aStride int, panel, c *float64, cStride int)
