package interval

import "math"

// Bounds on the kernels' relative errors, in units of u. Each is derived beside
// its kernel, and holds whether or not the compiler fuses products with sums.
const (
	expErr   = 3
	logErr   = 4
	log10Err = 2
	log1pErr = 4
)

const (
	// expLimit is past the arguments whose exponential, even halved, is a finite
	// nonzero float64. Within normalExpLimit, it is a normal one.
	expLimit       = 750
	normalExpLimit = 700
)

// Exp returns eᵃ.
func (a Interval) Exp() Interval {
	if -normalExpLimit < a.Lo && a.Hi < normalExpLimit && a.Lo != 0 && a.Hi != 0 {
		const eps = (expErr + 1) * unit
		lo, hi := timesPow2(expKernel(twoFloat{a.Lo, 0})), timesPow2(expKernel(twoFloat{a.Hi, 0}))
		return Interval{math.FMA(lo, -eps, lo), math.FMA(hi, eps, hi)}
	}
	return increasing(a, expAt)
}

// Log returns the natural logarithm of the positive part of a.
func (a Interval) Log() Interval {
	if !(a.Hi > 0) {
		return Empty()
	}
	if a.Lo > 0 && a.Hi <= maxFloat { // The kernel gives 0 at 1, and a normal number elsewhere.
		const eps = (logErr + 1) * unit
		lo, hi := logKernel(a.Lo), logKernel(a.Hi)
		return Interval{math.FMA(math.Abs(lo), -eps, lo), math.FMA(math.Abs(hi), eps, hi)}
	}
	return increasing(a, logAt)
}

// Log10 returns the decimal logarithm of the positive part of a.
func (a Interval) Log10() Interval {
	if !(a.Hi > 0) {
		return Empty()
	}
	return increasing(a, log10At)
}

func expAt(x float64) Interval { return expAround(twoFloat{x, 0}, expErr) }

// expAround encloses eˣ, where errs covers expErr and the absolute error of x.
func expAround(x twoFloat, errs float64) Interval {
	switch {
	case x.hi == 0:
		return Interval{1, 1}
	case x.hi > expLimit:
		return Interval{maxFloat, inf}
	case x.hi < -expLimit:
		return Interval{0, minFloat}
	}
	y := around(timesPow2(expKernel(x)), errs)
	if y.Lo < 0 {
		y.Lo = 0
	}
	return y
}

// expKernel returns m and k with eˣ ≈ m·2ᵏ, for |x| ≤ expLimit.
//
// With r = x − k·ln 2, |r| < 0.347 and m = 1 + (r + r²q) > 0.707, where q is
// Taylor's series cut at r¹³/13!. The absolute errors are 0.04u for the cut,
// 5u·0.068 in r²q, and 0.25u in the inner sum: 0.9u of m. Rounding r adds 0.26u
// and the last sum u, which makes 2.2u.
func expKernel(x twoFloat) (m float64, k int) {
	n := nearestInteger(x.hi * math.Log2E)
	r := (x.hi - n*ln2Hi) + (x.lo - n*ln2Lo)
	r2 := r * r
	r4 := r2 * r2
	low := (1.0/6 + r*(1.0/24)) + r2*(1.0/120+r*(1.0/720))
	middle := (1.0/5040 + r*(1.0/40320)) + r2*(1.0/362880+r*(1.0/3628800))
	high := (1.0/39916800 + r*(1.0/479001600)) + r2*(1.0/6227020800)
	q := 0.5 + r*(low+r4*(middle+r4*high))
	return 1 + (r + r2*q), int(n)
}

// nearestInteger rounds x, of magnitude under 2⁵¹, by adding a number so large
// that the sum has no bits left for a fraction.
func nearestInteger(x float64) float64 {
	const shift = 0x1.8p52
	return float64(x+shift) - shift
}

// timesPow2 returns m·2ᵏ, rounded once, for m near 1 and |k| < 2000. Its two
// factors are each in range.
func timesPow2(m float64, k int) float64 {
	const bias, fractionBits = 1023, 52
	half := k >> 1
	m *= math.Float64frombits(uint64(bias+half) << fractionBits)
	return float64(m * math.Float64frombits(uint64(bias+k-half)<<fractionBits))
}

func logAt(x float64) Interval {
	if y, ok := logSpecial(x); ok {
		return y
	}
	return around(logKernel(x), logErr)
}

func log10At(x float64) Interval {
	if y, ok := logSpecial(x); ok {
		return y
	}
	const log10EHi = 0x1.bcb7b1526e50ep-2
	y := preciseLog(x).times(twoFloat{log10EHi, math.Log10E - log10EHi})
	return around(y.hi+y.lo, log10Err) // The sum's u, and preciseLog's 0.003u.
}

// logSpecial gives a logarithm at 1, and its limits at the ends of its domain.
func logSpecial(x float64) (Interval, bool) {
	switch {
	case x <= 0:
		return Interval{-inf, -maxFloat}, true
	case x > maxFloat:
		return Interval{maxFloat, inf}, true
	}
	return Interval{}, x == 1
}

// logReduce writes a finite x > 0 exactly as (1 + f)·2ᵏ with √½ ≤ 1 + f < √2.
func logReduce(x float64) (f, k float64) {
	const fractionBits, sqrtHalfBits = 52, 0x3fe6a09e667f3bcd
	if x < minNormal {
		x, k = x*(1<<fractionBits), -fractionBits
	}
	bits := int64(math.Float64bits(x))
	e := (bits - sqrtHalfBits) >> fractionBits
	return math.Float64frombits(uint64(bits-e<<fractionBits)) - 1, k + float64(e)
}

// atanhTail returns 1/5 + z/7 + z²/9 + … for 0 ≤ z < 0.0295, to within 2.6u.
// The terms cut are under 0.02u of it.
func atanhTail(z float64) float64 {
	z2 := z * z
	z4 := z2 * z2
	low := (1.0/7 + z*(1.0/9)) + z2*(1.0/11+z*(1.0/13))
	middle := (1.0/15 + z*(1.0/17)) + z2*(1.0/19+z*(1.0/21))
	return 1.0/5 + z*(low+z4*(middle+z4*(1.0/23+z*(1.0/25))))
}

// logKernel returns log x for a finite x > 0.
//
// With s = f/(2 + f), log(1 + f) = 2·atanh s = f − s(f − R), where R = 2s²/3 +
// 2s⁴/5 + …. The term s(f − R) is under a fifth of that logarithm, and is off
// by 5.5u with ln2Lo's share. Two sums add u each, and cancellation against
// k·ln 2 never makes the result smaller than log(1 + f): 3.1u in all.
func logKernel(x float64) float64 {
	f, k := logReduce(x)
	s := f / (2 + f)
	z := s * s
	r := 2 * z * (1.0/3 + z*atanhTail(z))
	return k*ln2Hi + (f - (s*(f-r) - k*ln2Lo))
}

// preciseLog returns log x for a finite x > 0, to within 0.003u.
//
// It sums 2s + 2s³/3 in twoFloats. The rest of the series, 2s⁵·atanhTail(s²), is
// at most 1.8e-4 of the result, and is off by under 15u with the sums it enters.
func preciseLog(x float64) twoFloat {
	const thirdHi = 0x1.5555555555555p-2
	f, k := logReduce(x)
	s := twoFloat{f, 0}.over(exactSum(2, f))
	square := s.times(s)
	cube := square.times(s)
	third := cube.times(twoFloat{thirdHi, 1.0/3 - thirdHi})
	z := square.hi + square.lo
	tail := (cube.hi + cube.lo) * z * atanhTail(z)

	series := exactSum(s.hi, third.hi)
	sum := exactSum(k*ln2Hi, 2*series.hi)
	return exactSum(sum.hi, 2*(series.lo+s.lo+third.lo+tail)+(sum.lo+k*ln2Lo))
}

// log1p returns log(1 + t) for a finite t ≥ 0. With 1 + t = w + d exactly, that
// is log w + d/w. As |d| ≤ t, the quotient, the term (d/w)²/2 that is dropped
// and the two sums cost at most u, u/2, u and u.
func log1p(t float64) float64 {
	w := exactSum(max(1, t), min(1, t))
	y := preciseLog(w.hi)
	return y.hi + (y.lo + w.lo/w.hi)
}
