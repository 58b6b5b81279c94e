package interval

import "math"

// Bounds on relative errors, in units of u.
const (
	atanErr = 4

	// asinErr adds 1.5 for √(1 − x²), to which the angle is no more than
	// proportional. The arc cosine π − v of a negative number stays within it:
	// 3.4 for v, 0.5 for the root, 0.7 for π and 1 for the difference.
	asinErr = 6
)

// Asin returns the arc sine of the part of a in [−1, 1].
func (a Interval) Asin() Interval {
	return increasing(a.Intersect(Interval{-1, 1}), asinAt).Intersect(Interval{-halfPiUp, halfPiUp})
}

// Acos returns the arc cosine of the part of a in [−1, 1].
func (a Interval) Acos() Interval {
	negated := a.Intersect(Interval{-1, 1}).Neg()
	y := increasing(negated, func(x float64) Interval { return acosAt(-x) })
	return y.Intersect(Interval{0, 2 * halfPiUp})
}

// Atan returns the arc tangent of a.
func (a Interval) Atan() Interval {
	return increasing(a, atanAt).Intersect(Interval{-halfPiUp, halfPiUp})
}

func asinAt(x float64) Interval {
	return odd(x, polarAngle(math.Abs(x), otherLeg(x)), asinErr)
}

func acosAt(x float64) Interval {
	if x == 1 {
		return Interval{}
	}
	v := polarAngle(otherLeg(x), math.Abs(x))
	if x < 0 {
		v = math.Pi - v
	}
	return around(v, asinErr)
}

func atanAt(x float64) Interval {
	return odd(x, polarAngle(min(math.Abs(x), maxFloat), 1), atanErr)
}

// odd encloses an odd function at x, given its computed value y at |x|.
func odd(x, y, errs float64) Interval {
	if x == 0 {
		return Interval{}
	}
	return around(math.Copysign(y, x), errs)
}

// otherLeg returns √(1 − x²) to within 1.5u.
func otherLeg(x float64) float64 { return math.Sqrt(math.FMA(-x, x, 1)) }

// polarAngle returns atan(y/x) for finite x, y ≥ 0, not both zero.
//
// Above the diagonal it is π/2 − v ≥ π/4, where v is off by at most 0.5u + u·v
// absolutely. With 0.7u for π/2 and u for the difference, that is 3.4u.
func polarAngle(y, x float64) float64 {
	if y > x {
		return math.Pi/2 - octantAngle(x, y)
	}
	return octantAngle(y, x)
}

// octantAngle returns atan(y/x) for 0 ≤ y ≤ x, to within 3.1u.
//
// With c the multiple of 1/8 below y/x, that is atan c + atan t, where
// t = (y − cx)/(x + cy) ≤ 1/8. Taylor's series is cut at t¹⁷. For c = 0, t is off
// by u. Otherwise atan t is off by 4.1u, but is at most half of the result.
func octantAngle(y, x float64) float64 {
	t := y / x
	j := int(8 * t)
	if j > 0 {
		c := float64(j) / 8
		t = math.FMA(-c, x, y) / math.FMA(c, y, x)
	}
	z := t * t
	z2 := z * z
	low := (1.0/3 - z*(1.0/5)) + z2*(1.0/7-z*(1.0/9))
	high := (1.0/11 - z*(1.0/13)) + z2*(1.0/15-z*(1.0/17))
	base := atanEighths[j]
	return base.hi + (t - (t*z*(low+z2*z2*high) - base.lo))
}
