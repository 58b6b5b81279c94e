package interval

import "math"

// Neg returns −a.
func (a Interval) Neg() Interval { return Interval{-a.Hi, -a.Lo} }

// Add returns a + b.
func (a Interval) Add(b Interval) Interval { return outwardSum(a.Lo+b.Lo, a.Hi+b.Hi) }

// Sub returns a − b.
func (a Interval) Sub(b Interval) Interval { return outwardSum(a.Lo-b.Hi, a.Hi-b.Lo) }

// outwardSum widens two rounded sums. A sum that is zero or subnormal is exact,
// so only overflow needs care.
func outwardSum(lo, hi float64) Interval {
	if lo > maxFloat {
		lo = maxFloat
	}
	if hi < -maxFloat {
		hi = -maxFloat
	}
	return Interval{math.FMA(math.Abs(lo), -nudge, lo), math.FMA(math.Abs(hi), nudge, hi)}
}

// Scale returns c·a. It equals a.Mul(Point(c)), and is cheaper.
func (a Interval) Scale(c float64) Interval {
	lo, hi := a.Lo*c, a.Hi*c
	if c < 0 {
		lo, hi = hi, lo
	}
	if l, h := math.Abs(lo), math.Abs(hi); l >= minNormal && h >= minNormal && l+h <= maxFloat {
		return Interval{math.FMA(l, -nudge, lo), math.FMA(h, nudge, hi)}
	}
	return a.Mul(Point(c))
}

// Mul returns a·b.
func (a Interval) Mul(b Interval) Interval {
	// The signs choose the bounds for which the product is [p·q, r·s].
	var p, q, r, s float64
	switch {
	case a.Lo >= 0:
		p, q, r, s = a.Lo, b.Lo, a.Hi, b.Hi
		if q < 0 {
			p = a.Hi
		}
		if s < 0 {
			r = a.Lo
		}
	case a.Hi <= 0:
		p, q, r, s = a.Lo, b.Hi, a.Hi, b.Lo
		if q < 0 {
			p = a.Hi
		}
		if s < 0 {
			r = a.Lo
		}
	case b.Lo >= 0:
		p, q, r, s = a.Lo, b.Hi, a.Hi, b.Hi
	case b.Hi <= 0:
		p, q, r, s = a.Hi, b.Lo, a.Lo, b.Lo
	default:
		// Rounding is monotone, so the extreme of the rounded products is
		// the rounded extreme.
		p, q, r, s = a.Lo, b.Hi, a.Hi, b.Hi
		if a.Hi*b.Lo < p*q {
			p, q = a.Hi, b.Lo
		}
		if a.Lo*b.Lo > r*s {
			r, s = a.Lo, b.Lo
		}
	}
	lo, hi := p*q, r*s
	l, h := math.Abs(lo), math.Abs(hi)
	if (l >= minNormal || p == 0 || q == 0) && (h >= minNormal || r == 0 || s == 0) && l+h <= maxFloat {
		return Interval{math.FMA(l, -nudge, lo), math.FMA(h, nudge, hi)}
	}
	if math.IsNaN(p) || math.IsNaN(q) {
		return Empty()
	}
	return Interval{MulDown(p, q), MulUp(r, s)}
}

// Sqr returns a², which is tighter than a·a where a holds zero.
func (a Interval) Sqr() Interval {
	mig, mag := a.Mig(), a.Mag()
	lo, hi := mig*mig, mag*mag
	if (lo >= minNormal || mig == 0) && isNormal(hi) {
		return Interval{math.FMA(lo, -nudge, lo), math.FMA(hi, nudge, hi)}
	}
	return Interval{MulDown(mig, mig), MulUp(mag, mag)}
}

// Div returns the hull of {x/y : x ∈ a, y ∈ b, y ≠ 0}. It is empty for b = 0.
// DivSplit keeps the gap that a divisor of both signs leaves.
func (a Interval) Div(b Interval) Interval {
	switch {
	case b.Hi < 0:
		a, b = a.Neg(), b.Neg()
	case !(b.Lo > 0):
		lower, upper := a.DivSplit(b)
		return lower.Hull(upper)
	}
	p, q := b.Hi, b.Lo
	if a.Lo < 0 {
		p = b.Lo
	}
	if a.Hi < 0 {
		q = b.Hi
	}
	lo, hi := a.Lo/p, a.Hi/q
	if l, h := math.Abs(lo), math.Abs(hi); l >= minNormal && h >= minNormal && l+h <= maxFloat {
		return Interval{math.FMA(l, -nudge, lo), math.FMA(h, nudge, hi)}
	}
	if a.IsEmpty() {
		return a
	}
	return Interval{DivDown(a.Lo, p), DivUp(a.Hi, q)}
}

// DivSplit returns {x/y : x ∈ a, y ∈ b, y ≠ 0} as two intervals in order. The
// second is empty unless b has both signs and a does not hold zero.
//
// To solve b·x = a, as Newton's method does, use MulRev or MulRevSplit: where
// a and b both hold zero, every x is a solution, which a quotient does not say.
func (a Interval) DivSplit(b Interval) (lower, upper Interval) {
	switch {
	case a.IsEmpty() || b.IsEmpty() || b == Interval{}:
		return Empty(), Empty()
	case !b.Contains(0):
		return a.Div(b), Empty()
	case a == Interval{}:
		return a, Empty()
	case a.Lo < 0 && a.Hi > 0:
		return Entire(), Empty()
	case a.Lo < 0:
		a, b = a.Neg(), b.Neg()
	}
	// Now a ≥ 0 and b holds zero.
	switch {
	case b.Lo == 0:
		return Interval{DivDown(a.Lo, b.Hi), inf}, Empty()
	case b.Hi == 0:
		return Interval{-inf, DivUp(a.Lo, b.Lo)}, Empty()
	case a.Lo == 0:
		return Entire(), Empty()
	}
	return Interval{-inf, DivUp(a.Lo, b.Lo)}, Interval{DivDown(a.Lo, b.Hi), inf}
}

// Sqrt returns the square root of the part of a that is not negative.
func (a Interval) Sqrt() Interval {
	a = a.nonNegative()
	lo, hi := math.Sqrt(a.Lo), math.Sqrt(a.Hi) // Zero, normal, or hi = +Inf.
	return Interval{math.FMA(lo, -nudge, lo), math.FMA(hi, nudge, hi)}
}

// Abs returns |a|.
func (a Interval) Abs() Interval { return Interval{a.Mig(), a.Mag()} }

// Min returns {min(x, y) : x ∈ a, y ∈ b}.
func (a Interval) Min(b Interval) Interval { return Interval{min(a.Lo, b.Lo), min(a.Hi, b.Hi)} }

// Max returns {max(x, y) : x ∈ a, y ∈ b}.
func (a Interval) Max(b Interval) Interval { return Interval{max(a.Lo, b.Lo), max(a.Hi, b.Hi)} }
