package contract

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/system"
)

// A Smear scores the unknowns by how much of the equations' uncertainty is due to
// each. An unknown's smear is its width, and a term's is Σ|slope|·smear over its
// operands. Every equation has one vote, which it divides among its terms by their
// smears, and a term passes its votes on to its operands in the same way.
//
// A term that is far from linear over the box also blames its operands, equally,
// for that share of its votes. Blame finds the few variables that keep a
// linear relaxation loose, however narrow they are beside the others.
type Smear struct {
	network *Network
	// These follow the slots. A bend is Σ width(slope)·smear over the operands.
	smears, bends, votes, blame []float64
	// parts follows the layout's edges, with each operand's part of a smear.
	parts []float64
}

// NewSmear returns the scorer for one goroutine.
func NewSmear(n *Network) *Smear {
	perSlot := func() []float64 { return make([]float64, len(n.System.Slots)) }
	return &Smear{n, perSlot(), perSlot(), perSlot(), perSlot(), make([]float64, len(n.linear.edges))}
}

// SplitScores returns, by slot, each unknown's votes from some equations times
// its blame. They last until the next call.
func (s *Smear) SplitScores(box Box, equations []int) []float64 {
	const leastBlame = 1e-6 // Orders the unknowns that occur only linearly.
	votes := s.count(box, equations)
	for _, t := range s.network.System.Unknowns {
		votes[t] *= s.blame[t] + leastBlame*votes[t]
	}
	return votes
}

// count returns the votes of some equations, by slot.
func (s *Smear) count(box Box, equations []int) []float64 {
	sys, l, votes, blame := s.network.System, &s.network.linear, s.votes, s.blame
	s.measure(box)
	clear(votes)
	clear(blame)
	for _, i := range equations {
		if i < sys.Variables {
			s.vote(sys.Equations[i].Terms)
		}
	}
	for t := int32(len(sys.Slots)) - 1; t >= int32(sys.Variables); t-- {
		total, parts := tiny, s.partsOf(t)
		for _, part := range parts {
			total += part
		}
		own := votes[t] * (min(s.bends[t], 2*total) / total) / float64(max(1, len(parts)))
		for k, operand := range l.operands(t) {
			share := parts[k] / total
			votes[operand.Slot] += votes[t] * share
			blame[operand.Slot] += blame[t]*share + own
		}
		if l.isUnknown(t) {
			// A hub that is far narrower than its terms has little left to decide.
			left := min(span(box[t]), total) / total
			votes[t], blame[t] = votes[t]*left, blame[t]*left
		}
	}
	return votes
}

func (s *Smear) partsOf(t int32) []float64 {
	l := &s.network.linear
	return s.parts[l.firstEdge[t]:l.firstEdge[t+1]]
}

// measure sets the smears, bends and parts.
func (s *Smear) measure(box Box) {
	sys, l := s.network.System, &s.network.linear
	for t := range int32(len(sys.Slots)) {
		slot, parts := &sys.Slots[t], s.partsOf(t)
		slopes := roughSlopes(slot, box, box[t])
		var smear, bend float64
		for k, operand := range l.operands(t) {
			steepness := math.Abs(operand.Coefficient)
			if slot.Kind != system.Sum {
				steepness, bend = capped(slopes[k].Mag()), bend+span(slopes[k])*s.smears[operand.Slot]
			}
			parts[k] = steepness * s.smears[operand.Slot]
			smear += parts[k]
		}
		if l.isUnknown(t) {
			smear = width(box[t])
		}
		s.smears[t], s.bends[t] = capped(smear), bend
	}
}

// roughSlopes estimates the slopes of a nonlinear term with the value z.
func roughSlopes(slot *system.Slot, box Box, z interval.Interval) (slopes [2]interval.Interval) {
	switch {
	case slot.Kind == system.Polynomial:
		slopes[0] = slot.Polynomial.RoughSlope(box[slot.Argument])
	case slot.Kind != system.Operation:
	case slot.Node.Op == expr.OpMul:
		slopes[0], slopes[1] = box[slot.Node.B], box[slot.Node.A]
	default:
		a, b := slot.Operands()
		slopes[0], slopes[1] = slot.Node.EnclosePartials(box[a], box[b], z)
	}
	return slopes
}

// vote shares an equation's vote among its terms.
func (s *Smear) vote(terms []system.Term) {
	total := tiny
	for _, t := range terms {
		total += math.Abs(t.Coefficient) * s.smears[t.Slot]
	}
	for _, t := range terms {
		s.votes[t.Slot] += math.Abs(t.Coefficient) * s.smears[t.Slot] / total
	}
}

func span(x interval.Interval) float64 { return capped(width(x)) }

// capped keeps products of two scores, and sums of them, finite.
func capped(x float64) float64 {
	if x < 0x1p500 {
		return x
	}
	return 0x1p500
}
