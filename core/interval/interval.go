package interval

import (
	"fmt"
	"math"
	"math/big"
)

// Interval is the set of the real numbers x with Lo ≤ x ≤ Hi. Lo may be −Inf
// and Hi may be +Inf. The zero value is the point 0.
type Interval struct{ Lo, Hi float64 }

var (
	inf = math.Inf(1)
	nan = math.NaN()
)

// Point returns [x, x]. An infinity or NaN says nothing about the real number
// that it stands for, so it gives Entire.
func Point(x float64) Interval {
	x = float64(x) // Keeps a caller's product from fusing with a later sum.
	if x-x != 0 {
		return Entire()
	}
	return Interval{x, x}
}

// Empty returns the empty set. Its bounds are NaN: test for it with IsEmpty.
func Empty() Interval { return Interval{nan, nan} }

// Entire returns the whole real line.
func Entire() Interval { return Interval{-inf, inf} }

// Pi returns the tightest interval that holds π.
func Pi() Interval { return Interval{2 * halfPi1, 2 * halfPiUp} }

// FromRat returns the tightest interval that holds r.
func FromRat(r *big.Rat) Interval {
	x, exact := r.Float64()
	switch {
	case exact && (x != 0 || r.Sign() == 0): // Float64 calls a short fraction exact even if it underflows to zero.
		return Interval{x, x}
	case x == inf, x != -inf && new(big.Rat).SetFloat64(x).Cmp(r) > 0:
		return Interval{Down(x), x}
	}
	return Interval{x, Up(x)}
}

// String formats a as "[Lo, Hi]", with the shortest decimals that identify the
// bounds, or as "[empty]".
func (a Interval) String() string {
	if a.IsEmpty() {
		return "[empty]"
	}
	return fmt.Sprintf("[%v, %v]", a.Lo, a.Hi)
}

// IsEmpty reports whether a holds no number.
func (a Interval) IsEmpty() bool { return !(a.Lo <= a.Hi) }

// IsBounded reports whether a is not empty and both of its bounds are finite.
func (a Interval) IsBounded() bool { return a.Lo >= -maxFloat && a.Hi <= maxFloat }

// Contains reports whether Lo ≤ x ≤ Hi.
func (a Interval) Contains(x float64) bool { return a.Lo <= x && x <= a.Hi }

// Subset reports whether a ⊆ b. The empty set is a subset of every interval.
func (a Interval) Subset(b Interval) bool {
	return b.Lo <= a.Lo && a.Hi <= b.Hi || a.IsEmpty()
}

// Interior reports whether a lies in the interior of b. The empty set lies in
// the interior of every interval, and Entire in its own.
func (a Interval) Interior(b Interval) bool {
	return (b.Lo < a.Lo || b.Lo == -inf) && (a.Hi < b.Hi || b.Hi == inf) || a.IsEmpty()
}

// Intersect returns a ∩ b.
func (a Interval) Intersect(b Interval) Interval {
	if !(a.Lo <= b.Hi && b.Lo <= a.Hi) {
		return Interval{nan, nan}
	}
	if b.Lo > a.Lo {
		a.Lo = b.Lo
	}
	if b.Hi < a.Hi {
		a.Hi = b.Hi
	}
	return a
}

// Hull returns the smallest interval that holds a and b.
func (a Interval) Hull(b Interval) Interval {
	if a.IsEmpty() {
		return b
	}
	if b.Lo < a.Lo {
		a.Lo = b.Lo
	}
	if b.Hi > a.Hi {
		a.Hi = b.Hi
	}
	return a
}

// Mid returns a finite number of a, nearest its centre: 0 for Entire,
// ±MaxFloat64 for a half-line, and NaN for the empty set.
func (a Interval) Mid() float64 {
	if m := float64((a.Lo + a.Hi) / 2); m-m == 0 {
		return m
	}
	if a.Lo == -a.Hi {
		return 0
	}
	return max(-maxFloat, min(a.Lo/2+a.Hi/2, maxFloat))
}

// Width returns an upper bound of Hi − Lo: 0 for a point, NaN for the empty set.
func (a Interval) Width() float64 { return stepUp(a.Hi - a.Lo) }

// Mag returns the greatest |x| in a, or NaN for the empty set.
func (a Interval) Mag() float64 {
	if -a.Lo > a.Hi {
		return -a.Lo
	}
	return a.Hi
}

// Mig returns the least |x| in a, or NaN for the empty set.
func (a Interval) Mig() float64 {
	switch {
	case a.Hi < 0:
		return -a.Hi
	case a.Lo <= 0:
		return 0
	}
	return a.Lo
}

// nonNegative returns the part of a in [0, +Inf).
func (a Interval) nonNegative() Interval { return a.Intersect(Interval{0, inf}) }
