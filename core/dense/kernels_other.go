//go:build !amd64 || purego

package dense

// useVector is set where the processor has kernels of its own.
var useVector = false

func dotKernel(_, _ []float64) (float64, int)               { return 0, 0 }
func axpyKernel(_ float64, _, _ []float64) int              { return 0 }
func rotateKernel(_, _ float64, _, _ []float64) int         { return 0 }
func preciseDotKernel(_, _ []float64, _ *[2][4]float64) int { return 0 }
func preciseAxpyKernel(_ float64, _, _, _ []float64) int    { return 0 }

func tileKernel(depth int, a []float64, aStride int, panel, c []float64, cStride int) {
	tileGo(depth, a, aStride, panel, c, cStride)
}
