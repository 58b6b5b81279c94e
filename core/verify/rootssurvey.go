package verify

import (
	"slices"

	"github.com/kaiho-opt/kaiho/core/internal/sparse"
	"github.com/kaiho-opt/kaiho/core/interval"
)

const (
	// blindGuesses is how many of a survey's first pieces have Newton's method
	// started in them even though they may hold several roots.
	blindGuesses = 32
	// A piece that has shrunk to worthwhileShare of its width is not split yet.
	worthwhileShare = 0.5
)

// A survey finds the roots in a claimed box that is too wide for one proof, by
// splitting it until each piece is known to hold no root or only a known one.
type survey struct {
	*proofSpace
	whole []interval.Interval
	// known are the distinct roots whose boxes meet whole, and admitted those of
	// them that may be within the bounds and the constraints.
	known, admitted []*proof
}

// note records a root, if it is new and may lie in the box.
func (s *survey) note(p *proof) {
	if !boxesMeet(p.box, s.whole) || slices.ContainsFunc(s.known, func(q *proof) bool { return boxesMeet(p.box, q.box) }) {
		return
	}
	s.known = append(s.known, p)
	if place, _ := s.Place(p.root()); place != Outside {
		s.admitted = append(s.admitted, p)
	}
}

// run examines at most budget pieces, widest first, and stops at a second root.
// It reports whether the box is proved to hold no root but the known ones.
func (s *survey) run(budget int) (finished bool) {
	queue, finished := [][]interval.Interval{slices.Clone(s.whole)}, true
	for examined := 0; len(queue) > 0; examined++ {
		if examined == budget || len(s.admitted) > 1 {
			return false
		}
		piece := queue[0]
		queue = queue[1:]
		_, before := s.widest(piece)
		if s.settle(piece, examined < blindGuesses) {
			continue
		}
		j, share := s.widest(piece)
		switch cut := piece[j].Mid(); {
		case share < worthwhileShare*before:
			queue = append(queue, piece)
		case piece[j].Lo < cut && cut < piece[j].Hi:
			upper := slices.Clone(piece)
			piece[j].Hi, upper[j].Lo = cut, cut
			queue = append(queue, piece, upper)
		default:
			finished = false
		}
	}
	return finished
}

// widest returns the unknown in which a piece has the greatest share of the box.
func (s *survey) widest(piece []interval.Interval) (unknown int, share float64) {
	halfWidth := func(a interval.Interval) float64 { return a.Hi/2 - a.Lo/2 }
	for _, j := range s.free {
		if cut := piece[j].Mid(); piece[j].Lo < cut && cut < piece[j].Hi {
			if part := halfWidth(piece[j]) / halfWidth(s.whole[j]); part > share {
				unknown, share = j, part
			}
		}
	}
	return unknown, share
}

// settle reports whether a piece holds no root but a known one. If it cannot tell,
// it may shrink the piece, without losing a root.
func (s *survey) settle(piece []interval.Interval, guess bool) bool {
	if slices.ContainsFunc(s.known, func(p *proof) bool { return boxWithin(piece, p.region) }) {
		return true
	}
	smooth := s.evaluate(piece)
	if s.excludesRoots() {
		return true
	}
	centre := make([]float64, len(piece))
	for j, a := range piece {
		centre[j] = a.Mid()
	}
	oneToOne := false
	if smooth && s.encloseResiduals(centre) && s.factorMiddle() {
		holdsKnown := slices.ContainsFunc(s.known, func(p *proof) bool { return boxWithin(p.box, piece) })
		for _, bound := range []sparse.Bound{sparse.ByFactors, sparse.ByInverse} {
			oneToOne = s.solver.Enclose(s.jacobian, s.residuals, s.offsets, bound) || oneToOne
			if oneToOne && holdsKnown {
				return true
			}
		}
	}
	if oneToOne {
		for k, j := range s.free {
			if piece[j] = piece[j].Intersect(interval.Point(centre[j]).Sub(s.offsets[k])); piece[j].IsEmpty() {
				return true
			}
		}
	}
	if oneToOne || guess {
		if p, err := s.proveNear(centre); err == nil {
			s.note(p)
		}
	}
	return false
}
