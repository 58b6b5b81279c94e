package interval

import (
	"math"
	"math/bits"
)

// Bounds on relative errors, in units of u. The reduced argument r is off by
// 2.01u, which the condition numbers on |r| ≤ π/4 multiply by at most 1 for sin,
// π/4 for cos and π/2 for tan.
const (
	sinErr = 4 // 1.7 + 2.01 for the sine's kernel, 2.3 + 1.6 for the cosine's.
	tanErr = 9 // 1.7 + 2.3 + 1 for the quotient, and 3.2.
)

// fullTurn is a little over 2π: a computed width that reaches it spans a period.
const fullTurn = 6.2832

// Sin returns the sine of a.
func (a Interval) Sin() Interval { return a.shiftedSin(0) }

// Cos returns the cosine of a.
func (a Interval) Cos() Interval { return a.shiftedSin(1) }

// shiftedSin returns sin(a + shift·π/2).
func (a Interval) shiftedSin(shift uint) Interval {
	whole := Interval{-1, 1}
	switch {
	case a.IsEmpty():
		return Empty()
	case a.Hi-a.Lo >= fullTurn:
		return whole
	}
	lo := reduce(a.Lo)
	lo.k += shift
	if a.Lo == a.Hi {
		return lo.sin().Intersect(whole)
	}
	hi := reduce(a.Hi)
	hi.k += shift

	// The sine is 1 on entering quadrant 1, and −1 on entering quadrant 3.
	first := lo.quadrant()
	crossed := (hi.quadrant() - first) % 8
	peak, trough := -first%4 < crossed, (2-first)%4 < crossed
	if peak && trough {
		return whole
	}
	y := lo.sin().Hull(hi.sin())
	if peak || y.Hi > 1 {
		y.Hi = 1
	}
	if trough || y.Lo < -1 {
		y.Lo = -1
	}
	return y
}

// Tan returns the tangent of a, which is Entire exactly when a holds a pole.
func (a Interval) Tan() Interval {
	switch {
	case a.IsEmpty():
		return Empty()
	case a.Hi-a.Lo >= fullTurn/2:
		return Entire()
	}
	// There is a pole on entering each odd quadrant.
	lo, hi := reduce(a.Lo), reduce(a.Hi)
	if first := lo.quadrant(); first%2 < (hi.quadrant()-first)%8 {
		return Entire()
	}
	return Interval{lo.tan().Lo, hi.tan().Hi}
}

// angle is k·π/2 + r, with k right modulo 8 and |r| < 0.7855. The error of r is
// relative, so its sign is right, and it is zero only for the angle 0.
type angle struct {
	k uint
	r float64
}

// quadrant returns ⌊angle/(π/2)⌋, right modulo 8.
func (t angle) quadrant() uint {
	if t.r < 0 {
		return t.k - 1
	}
	return t.k
}

func (t angle) sin() Interval {
	var y float64
	if t.k&1 == 0 {
		y = sinKernel(t.r)
	} else {
		y = cosKernel(t.r)
	}
	if t.k&2 != 0 {
		y = -y
	}
	if t.r == 0 {
		return Interval{y, y}
	}
	return around(y, sinErr)
}

func (t angle) tan() Interval {
	switch {
	case t.r == 0:
		return Interval{}
	case t.k&1 == 0:
		return around(sinKernel(t.r)/cosKernel(t.r), tanErr)
	}
	return around(-cosKernel(t.r)/sinKernel(t.r), tanErr)
}

// sinKernel sums Taylor's series up to r¹⁷. The terms after r make up at most
// 0.111 of the result and are off by 6u; the last sum adds u: 1.7u.
func sinKernel(r float64) float64 {
	z := r * r
	z2 := z * z
	low := (1.0/120 - z*(1.0/5040)) + z2*(1.0/362880-z*(1.0/39916800))
	high := (1.0/6227020800 - z*(1.0/1307674368000)) + z2*(1.0/355687428096000)
	return r - r*z*(1.0/6-z*(low+z2*z2*high))
}

// cosKernel sums Taylor's series up to r¹⁶. The terms after 1 make up at most
// 0.415 of the result and are off by 3u; the cut adds 0.03u and the last sum u:
// 2.3u.
func cosKernel(r float64) float64 {
	z := r * r
	z2 := z * z
	low := (1.0/24 - z*(1.0/720)) + z2*(1.0/40320-z*(1.0/3628800))
	high := (1.0/479001600 - z*(1.0/87178291200)) + z2*(1.0/20922789888000)
	return 1 - z*(0.5-z*(low+z2*z2*high))
}

// reduce writes a finite x as an angle.
//
// No float64 but 0 is within 2⁻⁶¹ of a multiple of π/2 (Kahan and McDonald's
// search), so k·halfPi3 < 2⁻⁷³ is small beside r. The first of the three steps
// is exact, and the other two round by u each.
func reduce(x float64) angle {
	const threeTermLimit = 0x1p36
	if math.Abs(x) >= threeTermLimit {
		return reduceHuge(x)
	}
	k := nearestInteger(x * (2 / math.Pi))
	r := math.FMA(k, -halfPi1, x)
	r = math.FMA(k, -halfPi2, r)
	return angle{uint(int64(k)), math.FMA(k, -halfPi3, r)}
}

// reduceHuge is Payne and Hanek's reduction. For |x| = m·2ᵉ it multiplies m by
// the 192 digits of 2/π that matter to x·2/π modulo 8, which leaves 189 bits of
// fraction, good to 2⁻¹³⁶. Turning that into r costs 1.01u.
func reduceHuge(x float64) angle {
	const mantissaBits, integerBits = 53, 3
	fraction, exponent := math.Frexp(math.Abs(x))
	m := uint64(fraction * (1 << mantissaBits))
	start := uint(64 + exponent - mantissaBits - integerBits)
	digits := func(i uint) uint64 {
		i += start / 64
		return twoOverPi[i]<<(start%64) | twoOverPi[i+1]>>(64-start%64)
	}
	carry, low := bits.Mul64(m, digits(2))
	high, middle := bits.Mul64(m, digits(1))
	middle, carry = bits.Add64(middle, carry, 0)
	high += m*digits(0) + carry

	k := uint(high >> (64 - integerBits))
	high = high<<integerBits | middle>>(64-integerBits)
	middle = middle<<integerBits | low>>(64-integerBits)
	low <<= integerBits
	sign := 1.0
	if high>>63 != 0 { // The next multiple is nearer.
		k, sign = k+1, -1
		high, middle, low = ^high, ^middle, ^low
	}
	zeros := bits.LeadingZeros64(high)
	high = high<<zeros | middle>>(64-zeros)
	middle = middle<<zeros | low>>(64-zeros)

	const spare = 1<<(64-mantissaBits) - 1
	turn := twoFloat{float64(high &^ spare), float64(high&spare) + float64(middle)*0x1p-64}
	product := turn.times(twoFloat{halfPi1, halfPi2})
	r := sign * math.Ldexp(product.hi+product.lo, -64-zeros)
	if x < 0 {
		return angle{-k, -r}
	}
	return angle{k, r}
}
