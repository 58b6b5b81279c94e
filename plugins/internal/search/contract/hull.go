package contract

import (
	"github.com/kaiho-opt/kaiho/plugins/internal/lp"
)

// maxTableau is the most entries for which the dense simplex is used.
const maxTableau = 1 << 16

// reachedShare is how near a feasible point must come to a bound, as a share of
// the width, for that bound not to be worth an LP.
const reachedShare = 0.03

type hull struct {
	*Toolkit
	// reached marks each unknown's lower and upper bound.
	reached [][2]bool
}

// LinearHull returns the contractor that relaxes the rows to a linear program,
// discards the box if that is infeasible, and else minimizes and maximizes each
// unknown over it. For a system too large for a dense tableau it is [Newton].
func LinearHull(t *Toolkit) Contractor {
	l := &t.Network.linear
	if len(l.rows)*len(l.columns) > maxTableau {
		return Newton(t)
	}
	const pivotsPerRow = 4 // A solve that is cut short still gives a bound.
	t.solver.Limit = pivotsPerRow * (len(l.rows) + 2)
	return &hull{t, make([][2]bool, len(t.Network.System.Unknowns))}
}

func (c *hull) Contract(box Box) bool {
	r := c.relaxation
	if !r.build(box) {
		return true
	}
	c.solver.Load(&r.problem)
	clear(c.reached)
	for side := range 2 {
		for j := range c.reached {
			if c.reached[j][side] || c.Stop.Load() {
				continue
			}
			status := c.solver.Extreme(j, side == 1)
			if status == lp.Infeasible {
				return false
			}
			if status == lp.Optimal {
				c.markReached()
			}
			if c.reached[j][side] {
				continue
			}
			if r.bounds[j] = r.problem.Narrow(j, c.solver.Duals()); r.bounds[j].IsEmpty() {
				return false
			}
		}
	}
	return c.adopt(box)
}

func (c *hull) markReached() {
	for j := range c.reached {
		x, bounds := c.solver.X(j), c.relaxation.bounds[j]
		near := reachedShare * width(bounds)
		if x-bounds.Lo <= near {
			c.reached[j][0] = true
		}
		if bounds.Hi-x <= near {
			c.reached[j][1] = true
		}
	}
}
