package contract

import (
	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/system"
)

// trialRadius is far beyond any likely root, and small enough to linearize within.
const trialRadius = 0x1p150

// Confine bounds the unknowns of a box where the equations are a regular linear
// map plus terms of bounded range, such as constants and sines. Propagation
// cannot, since each row alone has solutions at infinity. It allocates, and is
// meant for the first box. It reports false if the box has no root.
//
// Let Ax ∈ ±b at every root. If a root had ‖x‖∞ ≥ r, a multiple of it would have
// ‖x‖∞ = r and satisfy the same. So if that is proved impossible, all roots lie
// within ±r, and within the bounds that the proof gives.
func (t *Toolkit) Confine(box Box) bool {
	s, r := t.Network.System, t.relaxation
	ranges := make(Box, len(box))
	for j, slot := range s.Unknowns {
		ranges[slot], r.bounds[j] = symmetric(trialRadius), symmetric(trialRadius)
	}
	for _, term := range r.terms {
		if slot := &s.Slots[term]; slot.Kind == system.Sum {
			r.setSum(term, ranges, symmetric(slot.Row.Bounds.Mag()))
		} else {
			for k := range r.slopesOf(term) {
				r.slopesOf(term)[k].Coefficient = 0
			}
			r.set(term, ranges, symmetric(box[term].Mag()))
		}
		ranges[term] = r.reach(term)
	}
	r.assemble(ranges, r.rows[:r.unknowns], func(bounds interval.Interval) interval.Interval { return symmetric(bounds.Mag()) })
	if !t.factors.Factor(&r.problem, r.unknowns) {
		return true
	}
	for j := range r.unknowns {
		if r.bounds[j] = r.problem.Range(j, t.factors.InverseRow(j)); !(r.bounds[j].Mag() < trialRadius) || t.Stop.Load() {
			return true
		}
	}
	return t.adopt(box)
}
