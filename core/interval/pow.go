package interval

import "math"

const (
	// powErr bounds exp(y·log x) in units of u: expKernel's 2.2, and
	// preciseLog's 0.003 times an exponent of at most expLimit.
	powErr = 5

	// maxProductPower is the greatest power that is computed by multiplying,
	// which is fastest but loses up to u for each factor.
	maxProductPower = 8
)

// PowInt returns aⁿ. The base may be negative, a⁰ is 1, and a negative power is
// not defined at zero.
func (a Interval) PowInt(n int) Interval {
	switch n {
	case 2:
		return a.Sqr()
	case 3:
		// Two roundings, and the outward one. Cubes are common enough for a short cut.
		const eps = 3.125 * unit
		lo, hi := a.Lo*a.Lo*a.Lo, a.Hi*a.Hi*a.Hi
		if l, h := math.Abs(lo), math.Abs(hi); l >= minNormal && h >= minNormal && l+h <= maxFloat {
			return Interval{math.FMA(l, -eps, lo), math.FMA(h, eps, hi)}
		}
	case 4:
		return a.Sqr().Sqr()
	}
	switch {
	case n == 1 || a.IsEmpty():
		return a
	case n == 0:
		return Interval{1, 1}
	case n == -1:
		return Interval{1, 1}.Div(a)
	case n < 0 && a == Interval{}:
		return Empty()
	case n&1 == 0:
		return powIntRange(a.Abs(), n)
	case a.Lo >= 0:
		return powIntRange(a, n)
	case a.Hi <= 0:
		return powIntRange(a.Neg(), n).Neg()
	case n < 0:
		return Entire()
	}
	return Interval{-powIntAt(-a.Lo, n).Hi, powIntAt(a.Hi, n).Hi}
}

// powIntRange returns aⁿ for a ≥ 0.
func powIntRange(a Interval, n int) Interval {
	if n < 0 {
		return Interval{powIntAt(a.Hi, n).Lo, powIntAt(a.Lo, n).Hi}
	}
	return Interval{powIntAt(a.Lo, n).Lo, powIntAt(a.Hi, n).Hi}
}

// powIntAt encloses xⁿ for x ≥ 0 and n ≠ 0.
func powIntAt(x float64, n int) Interval {
	if -maxProductPower <= n && n <= maxProductPower && x != 1 {
		// However they are grouped, m factors take m − 1 roundings.
		m := max(n, -n)
		y, errs := product(x, m), float64(m)-0.875
		if y >= minNormal && y <= 1/minNormal {
			if n < 0 {
				y, errs = 1/y, errs+1
			}
			eps := (errs + 1) * unit
			return Interval{math.FMA(y, -eps, y), math.FMA(y, eps, y)}
		}
	}
	// An int may have more bits than a float64.
	const lowBits = 1<<16 - 1
	return powAt(x, exactSum(float64(n&^lowBits), float64(n&lowBits)))
}

// product returns xᵐ by repeated squaring, for m ≥ 1.
func product(x float64, m int) float64 {
	y := 1.0
	for ; m > 1; m >>= 1 {
		if m&1 != 0 {
			y *= x
		}
		x *= x
	}
	return y * x
}

// Pow returns {xʸ : x ∈ a, y ∈ b}, where xʸ is defined for x > 0, and for x = 0
// when y > 0. Use PowInt for a negative base.
func (a Interval) Pow(b Interval) Interval {
	a = a.nonNegative()
	switch {
	case a.IsEmpty() || b.IsEmpty() || a.Hi == 0 && b.Hi <= 0:
		return Empty()
	case a.Hi == 0:
		return Interval{}
	}
	at := func(x, y float64) Interval { return powAt(x, twoFloat{y, 0}) }
	// For a fixed y, xʸ is monotone in x. The extremes in y are at its ends.
	along := func(y float64) Interval {
		switch {
		case a.Lo == a.Hi:
			return at(a.Lo, y)
		case y < 0:
			return Interval{at(a.Hi, y).Lo, at(a.Lo, y).Hi}
		}
		return Interval{at(a.Lo, y).Lo, at(a.Hi, y).Hi}
	}
	if b.Lo == b.Hi {
		return along(b.Lo)
	}
	return along(b.Lo).Hull(along(b.Hi))
}

// powAt encloses xʸ for x ≥ 0, or its limit where x is 0 or either is infinite.
func powAt(x float64, y twoFloat) Interval {
	switch {
	case x == 1 || y.hi == 0:
		return Interval{1, 1}
	case x == 0 || x > maxFloat || math.Abs(y.hi) > maxFloat:
		if (x > 1) == (y.hi > 0) {
			return Interval{maxFloat, inf}
		}
		return Interval{}
	}
	exponent := preciseLog(x).times(y)
	if exponent.hi == 0 { // It has underflowed.
		return around(1, powErr)
	}
	return expAround(exponent, powErr)
}

// root returns the nth root of a ≥ 0, for n ≥ 1.
func (a Interval) root(n uint) Interval {
	// Each square root halves the error that it is given.
	for ; n&1 == 0; n >>= 1 {
		a = a.Sqrt()
	}
	switch n {
	case 1:
		return a
	case 3:
		return increasing(a, cubeRootAt)
	}
	return increasing(a, func(x float64) Interval { return rootAt(x, n) })
}

// rootAt encloses the nth root of x ≥ 0.
func rootAt(x float64, n uint) Interval {
	// Rounding an n over 2⁵³ moves the exponent by under 750/n·u, which is nothing.
	return powAt(x, twoFloat{1, 0}.over(twoFloat{float64(n), 0}))
}

// cubeRootAt encloses the cube root of x ≥ 0. It trusts math.Cbrt only after
// cubing its answer: a residual of 6u, and the cube's own 2u, put y within 8u/3.
func cubeRootAt(x float64) Interval {
	const residual, cubeRootErr, safeRange = 6 * unit, 3, 0x1p900
	if x > 1/safeRange && x < safeRange && x != 1 {
		if y := math.Cbrt(x); math.Abs(y*y*y-x) <= residual*x {
			return around(y, cubeRootErr)
		}
	}
	return rootAt(x, 3)
}
