package system

import "math"

// moderate and its inverse bound the numbers of an equation that needs no scaling.
const moderate = 0x1p100

// moderated scales an equation whose numbers are all huge, or all tiny, by a power
// of two. The contractors' guards against overflow and underflow are absolute, and
// would else disable them.
func (g algebra) moderated(equation form) form {
	least, most := math.Inf(1), 0.0
	for _, t := range append(equation.clone().terms, term{coefficient: equation.constant}) {
		if t.coefficient != zero {
			c := g.enclose(t.coefficient)
			least, most = min(least, c.Mig()), max(most, c.Mag())
		}
	}
	over := func(size float64) form { return g.times(number{scale: math.Ldexp(1, -math.Ilogb(size))}, equation) }
	switch {
	case moderate < least && least <= math.MaxFloat64:
		return over(least)
	case 0x1p-1022 <= most && most < 1/moderate:
		return over(most)
	}
	return equation
}
