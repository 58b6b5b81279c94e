package vector

import "math"

const (
	// maxExponent bounds the error of [Pow], and maxLogarithm keeps 1/a normal.
	maxExponent, maxLogarithm = 8, 700
	// powChunk is how many numbers go through the kernels at a time.
	powChunk = 256
)

// Pow sets dst = aᵇ, good to 2 + 2|b| ulps, and returns true; or it returns false
// as [Function.Apply] does. Either operand may be a scalar.
//
// With l the rounded log a and y the rounded bl, aᵇ = exp(y)·(1 + (bl − y) + bδ) to
// first order, where δ = a·exp(−l) − 1 is what l lacks of the logarithm.
func Pow(dst, a, b []float64) bool {
	sa, sb := stride(dst, a), stride(dst, b)
	var logs, scratch, inverses [powChunk]float64
	for first := 0; first < len(dst); first += powChunk {
		power := dst[first:min(first+powChunk, len(dst))]
		bases, exponents := a[first*sa:], b[first*sb:]
		l := logs[:max(Width, len(power)*sa)]
		if !Log.Apply(l, bases) {
			return false
		}
		for i, value := range l {
			scratch[i] = -value
		}
		Exp.Apply(inverses[:len(l)], scratch[:])
		for i := range power {
			scratch[i] = exponents[i*sb] * l[i*sa]
		}
		Exp.Apply(power, scratch[:])
		for i := range power {
			exponent, logarithm := exponents[i*sb], l[i*sa]
			if !(math.Abs(exponent) <= maxExponent && math.Abs(logarithm) <= maxLogarithm && power[i] <= math.MaxFloat64) {
				return false
			}
			lack := math.FMA(bases[i*sa], inverses[i*sa], -1)
			power[i] += power[i] * (math.FMA(exponent, logarithm, -scratch[i]) + exponent*lack)
		}
	}
	return true
}
