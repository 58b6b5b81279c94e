package interval

import "math"

// Bounds on relative errors, in units of u.
const (
	// From 1 up, eˣ ± e⁻ˣ has expKernel's 2.2 in one term and 3.2 in the other.
	// Cancellation makes that 3.1 at most for sinh, and the sum adds 1.
	sinhErr = 5
	coshErr = 4

	// Below 1, s/√(1 + s²) has sinhSeries' 1.9 and 2.8 of its own. From 1 up,
	// 2/(e²ˣ + 1) is off by 4.2, but is under a third of the result.
	tanhErr = 5

	// log1p's argument is off by 6, 4 and 2, and it magnifies no error.
	asinhErr = log1pErr + 6
	acoshErr = log1pErr + 4
	atanhErr = log1pErr + 2
)

// Above hugeArgument, asinh x and acosh x equal log 2x to far better than u.
const hugeArgument = 0x1p32

// Sinh returns the hyperbolic sine of a.
func (a Interval) Sinh() Interval { return increasing(a, sinhAt) }

// Cosh returns the hyperbolic cosine of a.
func (a Interval) Cosh() Interval {
	return increasing(a.Abs(), coshAt).Intersect(Interval{1, inf})
}

// Tanh returns the hyperbolic tangent of a.
func (a Interval) Tanh() Interval { return increasing(a, tanhAt).Intersect(Interval{-1, 1}) }

func sinhAt(x float64) Interval {
	m := math.Abs(x)
	if m < 1 {
		return odd(x, sinhSeries(m), sinhErr)
	}
	half := halfExp(m)
	return odd(x, half-0.25/half, sinhErr)
}

func coshAt(x float64) Interval {
	if x == 0 {
		return Interval{1, 1}
	}
	half := halfExp(x)
	return around(half+0.25/half, coshErr)
}

func tanhAt(x float64) Interval {
	m := math.Abs(x)
	if m < 1 {
		s := sinhSeries(m)
		return odd(x, s/math.Sqrt(1+s*s), tanhErr)
	}
	return odd(x, 1-1/(halfExp(2*m)+0.5), tanhErr)
}

// halfExp returns eˣ/2 for x ≥ 0, which is finite a little longer than eˣ.
func halfExp(x float64) float64 {
	m, k := expKernel(twoFloat{min(x, expLimit), 0})
	return timesPow2(m, k-1)
}

// sinhSeries sums Taylor's series up to x¹⁹, for |x| < 1. The terms after x make
// up at most 0.15 of the result and are off by 6u; the last sum adds u: 1.9u.
func sinhSeries(x float64) float64 {
	z := x * x
	z2 := z * z
	low := (1.0/120 + z*(1.0/5040)) + z2*(1.0/362880+z*(1.0/39916800))
	high := (1.0/6227020800 + z*(1.0/1307674368000)) + z2*(1.0/355687428096000+z*(1.0/121645100408832000))
	return x + x*z*(1.0/6+z*(low+z2*z2*high))
}

func asinhAt(x float64) Interval {
	m := math.Abs(x)
	switch {
	case m > maxFloat:
		return around(x, 0)
	case m > hugeArgument:
		return odd(x, logKernel(m)+math.Ln2, asinhErr)
	}
	return odd(x, log1p(m+m*m/(1+math.Sqrt(1+m*m))), asinhErr)
}

// acoshAt needs x ≥ 1.
func acoshAt(x float64) Interval {
	if x > hugeArgument {
		return asinhAt(x)
	}
	d := x - 1
	return odd(d, log1p(d+math.Sqrt(d*(d+2))), acoshErr)
}

// atanhAt needs |x| ≤ 1.
func atanhAt(x float64) Interval {
	m := math.Abs(x)
	if m == 1 {
		return around(x*inf, 0)
	}
	return odd(x, log1p(2*m/(1-m))/2, atanhErr)
}
