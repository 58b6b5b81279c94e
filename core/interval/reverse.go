package interval

import "math"

// MulRev returns the hull of {t ∈ x : t·y ∈ c for some y ∈ b}.
func MulRev(b, c, x Interval) Interval {
	if b.Lo > 0 || b.Hi < 0 {
		return c.Div(b).Intersect(x)
	}
	lower, upper := MulRevSplit(b, c)
	return lower.Intersect(x).Hull(upper.Intersect(x))
}

// MulRevSplit returns {t : t·y ∈ c for some y ∈ b} as two intervals in order.
// The second is empty unless b has both signs and c does not hold zero.
func MulRevSplit(b, c Interval) (lower, upper Interval) {
	if b.Contains(0) && c.Contains(0) {
		return Entire(), Empty()
	}
	return c.DivSplit(b)
}

// AbsRev returns the hull of {t ∈ x : |t| ∈ c}.
func AbsRev(c, x Interval) Interval {
	c = c.nonNegative()
	return c.Intersect(x).Hull(c.Neg().Intersect(x))
}

// SqrRev returns the hull of {t ∈ x : t² ∈ c}.
func SqrRev(c, x Interval) Interval { return AbsRev(c.Sqrt(), x) }

// PowIntRev returns the hull of {t ∈ x : tⁿ ∈ c}.
func PowIntRev(c, x Interval, n int) Interval {
	switch {
	case n == 0 && c.Contains(1):
		return x
	case n == 0:
		return Empty()
	case n&1 == 0:
		return AbsRev(positiveBases(c, n), x)
	}
	negative := positiveBases(c.Neg(), n).Neg()
	return positiveBases(c, n).Intersect(x).Hull(negative.Intersect(x))
}

// positiveBases returns {t ≥ 0 : tⁿ ∈ c} for n ≠ 0.
func positiveBases(c Interval, n int) Interval {
	if n < 0 {
		return Interval{1, 1}.Div(c.nonNegative().root(uint(-n)))
	}
	return c.nonNegative().root(uint(n))
}

// SinhRev returns the hull of {t ∈ x : sinh t ∈ c}.
func SinhRev(c, x Interval) Interval { return increasing(c, asinhAt).Intersect(x) }

// CoshRev returns the hull of {t ∈ x : cosh t ∈ c}.
func CoshRev(c, x Interval) Interval {
	return AbsRev(increasing(c.Intersect(Interval{1, inf}), acoshAt), x)
}

// TanhRev returns the hull of {t ∈ x : tanh t ∈ c}.
func TanhRev(c, x Interval) Interval {
	if c.Lo >= 1 || c.Hi <= -1 {
		return Empty()
	}
	return increasing(c.Intersect(Interval{-1, 1}), atanhAt).Intersect(x)
}

// SinRev returns the hull of {t ∈ x : sin t ∈ c}.
func SinRev(c, x Interval) Interval {
	if c.Lo <= -1 && c.Hi >= 1 {
		return x
	}
	arc := c.Asin()
	return branches{even: arc, odd: arc.Neg()}.narrow(x)
}

// CosRev returns the hull of {t ∈ x : cos t ∈ c}.
func CosRev(c, x Interval) Interval {
	if c.Lo <= -1 && c.Hi >= 1 {
		return x
	}
	arc := c.Acos()
	return branches{even: arc, odd: arc.Neg(), oddShift: 1}.narrow(x)
}

// TanRev returns the hull of {t ∈ x : tan t ∈ c}.
func TanRev(c, x Interval) Interval {
	if c == Entire() {
		return x
	}
	arc := c.Atan()
	return branches{even: arc, odd: arc}.narrow(x)
}

// branches is the preimage of an interval under sin, cos or tan: the union over
// k of kπ + even for even k, and of (k + oddShift)π + odd for odd k. The branches
// are in order, and branch k lies within π of kπ.
type branches struct {
	even, odd Interval
	oddShift  int64
}

// branchLimit keeps x/π accurate to well under 1. Beyond it, a float64 cannot
// tell the branches apart well enough to be worth narrowing.
const branchLimit = 0x1p48

// narrow returns the hull of the part of x that lies on a branch.
func (b branches) narrow(x Interval) Interval {
	if b.even.IsEmpty() || x.IsEmpty() {
		return Empty()
	}
	y := x
	if math.Abs(x.Lo) < branchLimit {
		k := int64(math.Floor(x.Lo/math.Pi)) - 1
		branch := b.at(k)
		for branch.Hi < x.Lo {
			k++
			branch = b.at(k)
		}
		y.Lo = max(x.Lo, branch.Lo)
	}
	if math.Abs(x.Hi) < branchLimit {
		k := int64(math.Ceil(x.Hi/math.Pi)) + 1
		branch := b.at(k)
		for branch.Lo > x.Hi {
			k--
			branch = b.at(k)
		}
		y.Hi = min(x.Hi, branch.Hi)
	}
	if y.IsEmpty() {
		return Empty()
	}
	return y
}

// at encloses branch k.
func (b branches) at(k int64) Interval {
	arc := b.even
	if k&1 != 0 {
		k, arc = k+b.oddShift, b.odd
	}
	if k == 0 {
		return arc
	}
	// The two parts of kπ, and the rounding of slack, are off by under 8u² of it.
	multiple := twoFloat{float64(2 * k), 0}.times(twoFloat{halfPi1, halfPi2})
	slack := math.Abs(multiple.hi) * (8 * unit * unit)
	rest := Interval{multiple.lo - slack, multiple.lo + slack}
	return arc.Add(rest).Add(Interval{multiple.hi, multiple.hi})
}
