package interval

import "math"

const (
	// unit is the unit roundoff u: rounding to nearest changes a normal
	// number by at most u times its magnitude.
	unit = 0x1p-53

	// nudge·|x| is over half the gap between a normal x and either neighbour,
	// and under one and a half, so x ± nudge·|x| rounds to that neighbour
	// (Rump, Zimmermann, Boldo and Melquiond's constant).
	nudge = unit * (1 + 2*unit)

	minNormal = 0x1p-1022
	minFloat  = math.SmallestNonzeroFloat64
	maxFloat  = math.MaxFloat64
)

// stepUp returns the float64 after a normal x. It leaves zero, subnormals and
// +Inf alone, and must not be given −Inf.
func stepUp(x float64) float64 { return math.FMA(math.Abs(x), nudge, x) }

// stepDown is the mirror image of stepUp.
func stepDown(x float64) float64 { return math.FMA(math.Abs(x), -nudge, x) }

// Up returns the float64 after x, which is an upper bound of every real number
// that rounds to x. It leaves +Inf and NaN alone.
func Up(x float64) float64 {
	switch m := math.Abs(x); {
	case m < minNormal:
		return float64(x) + minFloat
	case x < -maxFloat:
		return -maxFloat
	default:
		return math.FMA(m, nudge, x)
	}
}

// Down returns the float64 before x, which is a lower bound of every real
// number that rounds to x. It leaves −Inf and NaN alone.
func Down(x float64) float64 { return -Up(-x) }

// AddUp returns an upper bound of x + y, within an ulp of the least one. A sum
// of zero stays zero.
func AddUp(x, y float64) float64 { return stepUp(max(x+y, -maxFloat)) }

// AddDown returns a lower bound of x + y, as AddUp does an upper one.
func AddDown(x, y float64) float64 { return stepDown(min(x+y, maxFloat)) }

// MulUp returns an upper bound of x·y, within an ulp of the least one. Zero
// times anything, even an infinity, is zero, and a negative product is never
// bounded by a positive number.
func MulUp(x, y float64) float64 {
	if x == 0 || y == 0 {
		return 0
	}
	return nonzeroUp(x * y)
}

// MulDown returns a lower bound of x·y, as MulUp does an upper one.
func MulDown(x, y float64) float64 { return -MulUp(-x, y) }

// DivUp returns an upper bound of x/y for y ≠ 0, within an ulp of the least
// one. Zero over anything, and anything over an infinity, is zero.
func DivUp(x, y float64) float64 {
	if x == 0 || math.Abs(y) > maxFloat {
		return 0
	}
	return nonzeroUp(x / y)
}

// DivDown returns a lower bound of x/y, as DivUp does an upper one.
func DivDown(x, y float64) float64 { return -DivUp(-x, y) }

// nonzeroUp is Up for a rounded product or quotient, whose sign is right even
// where it has underflowed to zero.
func nonzeroUp(x float64) float64 {
	if x == 0 && math.Signbit(x) {
		return 0
	}
	return Up(x)
}

// isNormal reports whether a magnitude has neither underflowed nor overflowed.
func isNormal(m float64) bool { return m >= minNormal && m <= maxFloat }

// around encloses a number for which a kernel computed y, with a relative error
// of at most errs·u before any final underflow or overflow. One more u covers
// the rounding of the bounds. Terms in u² are covered by the slack with which
// each kernel's errs is rounded up.
func around(y, errs float64) Interval {
	m, eps := math.Abs(y), (errs+1)*unit
	switch {
	case m < 2*minNormal: // Here u·|y| < minFloat.
		margin := float64((errs + 1) * minFloat)
		return Interval{float64(y) - margin, float64(y) + margin}
	case m > maxFloat:
		m, y = maxFloat, math.Copysign(maxFloat, y)
	}
	return Interval{math.FMA(m, -eps, y), math.FMA(m, eps, y)}
}

// increasing returns the range over a of an increasing function, given f that
// encloses its value at a point.
func increasing(a Interval, f func(float64) Interval) Interval {
	switch {
	case a.Lo < a.Hi:
		return Interval{f(a.Lo).Lo, f(a.Hi).Hi}
	case a.Lo == a.Hi:
		return f(a.Lo)
	}
	return Empty()
}

// twoFloat is the unevaluated sum hi + lo, with |lo| far below |hi|.
type twoFloat struct{ hi, lo float64 }

// exactSum returns x + y without error, provided that |x| ≥ |y| or x = 0.
func exactSum(x, y float64) twoFloat {
	x, y = float64(x), float64(y)
	s := x + y
	return twoFloat{s, y - (s - x)}
}

// times returns x·y with a relative error of a few u².
func (x twoFloat) times(y twoFloat) twoFloat {
	p := float64(x.hi * y.hi)
	return twoFloat{p, math.FMA(x.hi, y.hi, -p) + (x.hi*y.lo + x.lo*y.hi)}
}

// over returns x/y with a relative error of a few u².
func (x twoFloat) over(y twoFloat) twoFloat {
	q := float64(x.hi / y.hi)
	return twoFloat{q, (math.FMA(-q, y.hi, x.hi) + (x.lo - q*y.lo)) / y.hi}
}
