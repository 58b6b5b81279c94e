package contract

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/lp"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/system"
)

// largest is the greatest magnitude of a slot that is still linearized. Products
// of a few such numbers do not overflow.
const largest = 0x1p200

// A relaxation turns a box into a linear program that every root in it satisfies.
type relaxation struct {
	*layout
	system  *system.System
	problem lp.Problem

	// Slot t is Σ slope·operand + offset, with the slopes in slopes[firstEdge[t]:].
	slopes []system.Term
	pieces []linearPiece
	// adjoints is all zero between rows.
	adjoints []float64
	bounds   []interval.Interval
}

type linearPiece struct {
	offset interval.Interval
	// size is Σ|slope||operand| + |offset|, and extent is 1 + Σ|operand|.
	size, extent float64
}

func newRelaxation(n *Network) *relaxation {
	l, count := &n.linear, len(n.System.Slots)
	return &relaxation{
		layout: l, system: n.System, slopes: slices.Clone(l.edges), pieces: make([]linearPiece, count),
		adjoints: make([]float64, count), bounds: make([]interval.Interval, len(l.columns)),
	}
}

func (r *relaxation) slopesOf(slot int32) []system.Term {
	return r.slopes[r.firstEdge[slot]:r.firstEdge[slot+1]]
}

// build linearizes the rows over a box. It reports false if an unknown is too wide.
func (r *relaxation) build(box Box) bool {
	for j, slot := range r.system.Unknowns {
		if r.bounds[j] = box[slot]; box[slot].Mag() > largest {
			return false
		}
	}
	for _, t := range r.terms {
		slot, slopes := &r.system.Slots[t], r.slopesOf(t)
		if slot.Kind == system.Sum {
			r.setSum(t, box, slot.Row.Bounds.Neg())
			continue
		}
		r.set(t, box, linearize(slot, box, box[t], slopes))
	}
	r.assemble(box, r.rows, func(bounds interval.Interval) interval.Interval { return bounds })
	return true
}

// setSum gives a sum the offset that covers its constant and the error of its coefficients.
func (r *relaxation) setSum(t int32, box Box, constant interval.Interval) {
	size, extent := measure(r.slopesOf(t), box)
	margin := (size+constant.Mag())*r.system.Slots[t].Row.Roundoff + tiny
	r.pieces[t] = linearPiece{interval.Interval{Lo: constant.Lo - margin, Hi: constant.Hi + margin}, size + constant.Mag() + margin, extent}
}

func (r *relaxation) set(t int32, box Box, offset interval.Interval) {
	size, extent := measure(r.slopesOf(t), box)
	r.pieces[t] = linearPiece{offset, size + offset.Mag(), extent}
}

func measure(terms []system.Term, box Box) (size, extent float64) {
	extent = 1
	for _, t := range terms {
		if t.Coefficient != 0 {
			magnitude := box[t.Slot].Mag()
			size, extent = size+math.Abs(t.Coefficient)*magnitude, extent+magnitude
		}
	}
	return size, extent
}

// reach encloses a term's piece symmetrically.
func (r *relaxation) reach(t int32) interval.Interval {
	roundoff := float64(len(r.slopesOf(t))+4) * epsilon
	return symmetric(r.pieces[t].size*(1+roundoff) + tiny)
}

// assemble writes the rows, given the pieces and the unknowns' bounds. side gives
// each row's bounds from those that it has in the system.
func (r *relaxation) assemble(box Box, rows []rowLayout, side func(interval.Interval) interval.Interval) {
	for j := len(r.system.Unknowns); j < len(r.columns); j++ {
		if r.bounds[j] = r.pieces[r.columns[j]].offset; !(r.bounds[j].Mag() <= largest) {
			r.bounds[j] = interval.Interval{} // The rows take this offset themselves.
		}
	}
	r.problem.Reset(r.bounds)
	for i := range rows {
		r.addRow(&rows[i], box, side(rows[i].Bounds))
	}
}

// addRow substitutes the pieces in a row, from the last term back. The adjoint of
// a slot is its coefficient so far. Rounding one changes the row by at most
// roundoff × Σ|adjoint·slope||operand|, which size sums and the bounds absorb.
func (r *relaxation) addRow(row *rowLayout, box Box, bounds interval.Interval) {
	adjoints := r.adjoints
	for _, t := range row.Terms {
		adjoints[t.Slot] += t.Coefficient
	}
	size, extent := measure(row.Terms, box)
	var lo, hi float64
	for _, t := range row.terms {
		weight, piece := adjoints[t], &r.pieces[t]
		if weight == 0 {
			continue
		}
		adjoints[t] = 0
		size, extent = size+math.Abs(weight)*piece.size, extent+piece.extent
		for _, e := range r.slopesOf(t) {
			adjoints[e.Slot] += weight * e.Coefficient
		}
		if column := r.column[t]; column >= 0 && r.bounds[column] == piece.offset && math.Abs(weight) <= largest {
			r.problem.Add(int(column), weight)
		} else if weight > 0 {
			lo, hi = lo+weight*piece.offset.Lo, hi+weight*piece.offset.Hi
		} else {
			lo, hi = lo+weight*piece.offset.Hi, hi+weight*piece.offset.Lo
		}
	}
	margin := size*row.roundoff + tiny*extent
	for _, slot := range row.unknowns {
		if weight := adjoints[slot]; math.Abs(weight) <= largest {
			r.problem.Add(int(r.column[slot]), weight)
		} else {
			margin = math.Inf(1)
		}
		adjoints[slot] = 0
	}
	if !(margin <= math.MaxFloat64/4) {
		r.problem.EndRow(interval.Entire())
		return
	}
	r.problem.EndRow(bounds.Sub(interval.Interval{Lo: lo - margin, Hi: hi + margin}))
}
