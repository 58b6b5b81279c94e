package system

import "math"

// moderate and its inverse bound the numbers of an equation that needs no scaling.
const moderate = 0x1p100

// moderated scales an equation whose numbers are all huge, or all tiny, by a power
// of two. The contractors' guards against overflow and underflow are absolute, and
// would else disable them.
func (g algebra) moderated(equation form) form {
	least, most := math.Inf(1), 0.0
	measure := func(a number) {
		if a != zero {
			x := g.enclose(a)
			least, most = min(least, x.Mig()), max(most, x.Mag())
		}
	}
	measure(equation.constant)
	for _, t := range equation.terms {
		measure(t.coefficient)
	}
	switch {
	case moderate < least && least <= math.MaxFloat64:
		return g.times(nearInverse(least), equation)
	case 0x1p-1022 <= most && most < 1/moderate:
		return g.times(nearInverse(most), equation)
	}
	return equation
}

// nearInverse returns the power of two that brings size into [1, 2).
func nearInverse(size float64) number { return number{scale: math.Ldexp(1, -math.Ilogb(size))} }
