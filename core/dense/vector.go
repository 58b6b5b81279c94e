package dense

import "math"

// Each function here gives whole vectors to the processor's kernel, which says
// how many entries it took, and finishes the rest in Go.

// Dot returns Σxᵢyᵢ over the length of x.
func Dot(x, y []float64) float64 {
	y = y[:len(x)]
	sum, done := dotKernel(x, y)
	for i := done; i < len(x); i++ {
		sum += x[i] * y[i]
	}
	return sum
}

// Axpy adds a·x to y.
func Axpy(a float64, x, y []float64) {
	y = y[:len(x)]
	for i := axpyKernel(a, x, y); i < len(x); i++ {
		y[i] += a * x[i]
	}
}

// Scale multiplies x by a.
func Scale(a float64, x []float64) {
	for i := range x {
		x[i] *= a
	}
}

// Rotate replaces (x, y) by (c·x + s·y, c·y − s·x).
func Rotate(c, s float64, x, y []float64) {
	y = y[:len(x)]
	for i := rotateKernel(c, s, x, y); i < len(x); i++ {
		x[i], y[i] = c*x[i]+s*y[i], c*y[i]-s*x[i]
	}
}

// PreciseDot returns start + Σxᵢyᵢ as if it were summed in twice the working
// precision and then rounded (the Dot2 of Ogita, Rump and Oishi).
func PreciseDot(start float64, x, y []float64) float64 {
	y = y[:len(x)]
	var lanes [2][4]float64 // high and low parts of the kernel's partial sums
	high, low := start, 0.0
	done := preciseDotKernel(x, y, &lanes)
	for i := range min(done, len(lanes[0])) {
		high, low = addProduct(high, low+lanes[1][i], 1, lanes[0][i])
	}
	for i := done; i < len(x); i++ {
		high, low = addProduct(high, low, x[i], y[i])
	}
	return high + low
}

// PreciseAxpy adds a·x to the unevaluated sum high + low, which has about twice
// the working precision.
func PreciseAxpy(a float64, x, high, low []float64) {
	high, low = high[:len(x)], low[:len(x)]
	for i := preciseAxpyKernel(a, x, high, low); i < len(x); i++ {
		high[i], low[i] = addProduct(high[i], low[i], a, x[i])
	}
}

// addProduct adds a·b to high, and the exact errors of the product and of the sum to low.
func addProduct(high, low, a, b float64) (float64, float64) {
	product := float64(a * b) // the conversion forbids fusing it into the sum
	sum := high + product
	part := sum - high
	return sum, low + (((high - (sum - part)) + (product - part)) + math.FMA(a, b, -product))
}
