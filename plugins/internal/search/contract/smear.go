package contract

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/system"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/tune"
)

// A Smear scores the unknowns by how much of the equations' uncertainty is due to
// each. Every equation has one vote, which it divides among its terms by their
// widths. A term passes its votes on to its operands in the same way.
type Smear struct {
	network *Network
	votes   []float64
}

// NewSmear returns the scorer for one goroutine.
func NewSmear(n *Network) *Smear { return &Smear{n, make([]float64, len(n.System.Slots))} }

var tHub = tune.F("HUB", 1)

// Scores returns a score for each slot, which means something for the unknowns
// alone. The scores last until the next call.
func (s *Smear) Scores(box Box) []float64 {
	sys, l, votes := s.network.System, &s.network.linear, s.votes
	clear(votes)
	for i := range sys.Equations[:sys.Variables] {
		s.divide(1, sys.Equations[i].Terms, box)
	}
	for t := len(sys.Slots) - 1; t >= sys.Variables; t-- {
		slot, operands, vote := &sys.Slots[t], l.operands(int32(t)), votes[t]
		switch {
		case vote == 0 || slot.Kind == system.Leaf:
		case slot.Kind == system.Sum:
			total := s.divide(vote, operands, box)
			// A hub that is far narrower than its terms has little left to decide.
			votes[t] *= tHub * min(1, span(box[t])/total)
		case len(operands) == 1:
			votes[operands[0].Slot] += vote
		default:
			a, b := operands[0].Slot, operands[1].Slot
			share := firstShare(slot.Node, box[a], box[b], box[t])
			votes[a] += vote * share
			votes[b] += vote * (1 - share)
		}
	}
	return votes
}

// divide shares a vote among terms, and returns their total width.
func (s *Smear) divide(vote float64, terms []system.Term, box Box) float64 {
	total := tiny
	for _, t := range terms {
		total += math.Abs(t.Coefficient) * span(box[t.Slot])
	}
	for _, t := range terms {
		s.votes[t.Slot] += vote * (math.Abs(t.Coefficient) * span(box[t.Slot]) / total)
	}
	return total
}

// firstShare returns the part of an operation's width that is due to its first operand.
func firstShare(n expr.Node, a, b, z interval.Interval) float64 {
	da, db := b, a
	if n.Op != expr.OpMul {
		da, db = n.EnclosePartials(a, b, z)
	}
	first, second := capped(da.Mag())*span(a), capped(db.Mag())*span(b)
	return first / (first + second + tiny)
}

func span(x interval.Interval) float64 { return capped(width(x)) }

// capped keeps products of two scores, and sums of them, finite.
func capped(x float64) float64 {
	if x < 0x1p500 {
		return x
	}
	return 0x1p500
}
