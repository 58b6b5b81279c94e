package contract

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/system"
)

// scalings is how many scalings of the unknowns a test of uniqueness tries.
const scalings = 3

// A Uniqueness proves that a box holds at most one root.
//
// By the mean value theorem at each term, the difference d of two roots solves a
// homogeneous linear system with interval coefficients. If every solution with
// |d| ≤ r is proved to have |d| < r, there is none but zero, since any other
// could be scaled to touch r. That is ‖I − L⁻¹F′(X)‖ < 1 in the norm scaled by r.
type Uniqueness struct {
	*Toolkit
	// ranges has the slots' values, and differences their differences.
	ranges, differences Box
	// partials follows the layout's edges.
	partials []interval.Interval
}

// NewUniqueness returns the test for one goroutine.
func NewUniqueness(t *Toolkit) *Uniqueness {
	count := len(t.Network.System.Slots)
	return &Uniqueness{t, make(Box, count), make(Box, count), make([]interval.Interval, len(t.Network.linear.edges))}
}

// Holds reports whether the equations are proved to have at most one root with its variables in x.
func (u *Uniqueness) Holds(x []interval.Interval) bool {
	s, r := u.Network.System, u.relaxation
	copy(u.ranges, x[:s.Variables])
	s.Evaluate(u.ranges)
	if !u.differentiate() {
		return false
	}
	for _, slot := range s.Unknowns {
		u.differences[slot] = symmetric(width(u.ranges[slot]) + Least)
	}
	for range scalings {
		u.linearize()
		if !u.factors.Factor(&r.problem, len(s.Unknowns)) {
			return false
		}
		if u.contractsBySubstitution() {
			return true
		}
		if contracts, hopeful := u.rescale(); contracts || !hopeful {
			return contracts
		}
	}
	return false
}

func symmetric(radius float64) interval.Interval { return interval.Interval{Lo: -radius, Hi: radius} }

// differentiate encloses each term's slopes, and reports whether all are continuous with bounded ones.
func (u *Uniqueness) differentiate() bool {
	s, l := u.Network.System, &u.Network.linear
	for _, slot := range s.Unknowns {
		if !(u.ranges[slot].Mag() <= largest) {
			return false
		}
	}
	for _, t := range l.terms {
		slot, partials := &s.Slots[t], u.partials[l.firstEdge[t]:l.firstEdge[t+1]]
		switch slot.Kind {
		case system.Polynomial:
			_, partials[0] = slot.Polynomial.Over(u.ranges[slot.Argument])
		case system.Operation:
			a, b := slot.Operands()
			if slot.Node.Regularity(u.ranges[a], u.ranges[b]) == expr.Undefined {
				return false
			}
			da, db := slot.Node.EnclosePartials(u.ranges[a], u.ranges[b], u.ranges[t])
			partials[len(partials)-1], partials[0] = db, da
		default:
			continue
		}
		if !partials[0].IsBounded() || !partials[len(partials)-1].IsBounded() {
			return false
		}
	}
	return true
}

// linearize writes the system for the differences. A term's difference is the
// middle of its slopes times its operands' differences, plus an offset for the rest.
func (u *Uniqueness) linearize() {
	s, r := u.Network.System, u.relaxation
	for j, slot := range s.Unknowns {
		r.bounds[j] = u.differences[slot]
	}
	for _, t := range r.terms {
		if s.Slots[t].Kind == system.Sum {
			r.setSum(t, u.differences, interval.Interval{})
		} else {
			slopes, rest := r.slopesOf(t), interval.Interval{}
			for k := range slopes {
				partial := u.partials[int(r.firstEdge[t])+k]
				slopes[k].Coefficient = partial.Mid()
				rest = rest.Add(partial.Sub(interval.Point(partial.Mid())).Mul(u.differences[slopes[k].Slot]))
			}
			r.set(t, u.differences, rest)
		}
		u.differences[t] = r.reach(t)
	}
	r.assemble(u.differences, r.rows[:r.unknowns], func(interval.Interval) interval.Interval { return interval.Interval{} })
}

// contractsBySubstitution is the quick test, which passes for many large sparse systems.
func (u *Uniqueness) contractsBySubstitution() bool {
	for j, radius := range u.factors.Radii(&u.relaxation.problem) {
		if !(radius < u.relaxation.bounds[j].Hi) {
			return false
		}
	}
	return true
}

// rescale bounds each unknown's difference, and reports whether all have shrunk.
// If not, the bounds are the next scaling, as in the power method.
func (u *Uniqueness) rescale() (contracts, hopeful bool) {
	const keptShare = 0x1p-10 // Keeps a radius from vanishing.
	r, contracts := u.relaxation, true
	for j, slot := range u.Network.System.Unknowns {
		radius, bound := r.bounds[j].Hi, r.problem.Range(j, u.factors.InverseRow(j)).Mag()
		if !(bound <= largest) || u.Stop.Load() {
			return false, false
		}
		contracts, hopeful = contracts && bound < radius, hopeful || bound < radius
		u.differences[slot] = symmetric(math.Max(bound, keptShare*radius))
	}
	return contracts, hopeful
}
