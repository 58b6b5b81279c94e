package dense

import "math"

// Concentrate applies to the vectors the Householder reflection that gathers their
// rates into one of them, and returns its index. The rates are the vectors' products
// with some row, and not all 0; they are overwritten. Vectors that are orthonormal,
// in any inner product, stay so.
func Concentrate(vectors [][]float64, rates []float64) int {
	largest := 0
	for k, rate := range rates {
		if math.Abs(rate) > math.Abs(rates[largest]) {
			largest = k
		}
	}
	if len(rates) == 1 {
		return 0
	}
	Scale(1/math.Copysign(Norm(rates), rates[largest]), rates)
	rates[largest]++
	sum := make([]float64, len(vectors[0]))
	for k, v := range vectors {
		Axpy(rates[k], v, sum)
	}
	for k, v := range vectors {
		Axpy(-rates[k]/rates[largest], sum, v)
	}
	return largest
}
