package verify

import (
	"fmt"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/interval"
)

const (
	// surveyWork bounds the pieces of all the surveys of one result, each counted
	// by its cost in nodes and matrix entries, to a few seconds.
	surveyWork = 2e7
	// Each claimed box may be split into between minPieces and maxPieces.
	minPieces, maxPieces = 16, 20000
)

// surveyBudget returns how many pieces each of so many claimed boxes may have examined.
func (p *Prover) surveyBudget(claims int) int {
	pattern := p.system.pattern
	cost := float64(len(p.system.nodes)) + float64(pattern.Size())*float64(pattern.Entries())/8
	return int(min(max(surveyWork/cost/float64(claims), minPieces), maxPieces))
}

// A rootVerdict is what became of one claimed root.
type rootVerdict struct {
	// fault says why the claim is rejected. The other fields are set if it is not.
	fault string
	proof *proof
	// root is the claim, changed as far as its proof needs.
	root     core.Root
	narrowed bool
	place    Placement
	remarks  []string
}

// judge decides whether a well-formed claim is a box with exactly one root.
func (w *proofSpace) judge(claim core.Root, budget int) rootVerdict {
	claimed := boxOf(claim.Lower, claim.Upper)
	if place, why := placeInBounds(w.spec, claimed); place == Outside {
		return rootVerdict{fault: why}
	}
	s := survey{proofSpace: w, whole: boxOf(claim.Lower, claim.Upper)}
	for j, v := range w.spec.Variables {
		if v.Fixed() {
			s.whole[j] = interval.Point(v.Lower)
		}
	}
	// Unpolished, the point of a Prover's own answer gives the same box again.
	first, err := w.proveAt(w.withFixed(claim.X))
	if err != nil || !boxWithin(first.box, claimed) || !boxWithin(s.whole, first.region) {
		first, err = w.proveNear(claim.X)
	}
	if err == nil {
		s.note(first)
	}
	finished := s.run(budget)
	switch {
	case len(s.admitted) > 1:
		return rootVerdict{fault: "its box holds more than one root"}
	case len(s.admitted) == 1:
		return s.accept(claim, finished && len(s.known) == 1)
	case len(s.known) > 0:
		_, why := w.Place(s.known[0].root())
		return rootVerdict{fault: why}
	case finished:
		return rootVerdict{fault: "its box holds no root"}
	case err != nil:
		return rootVerdict{fault: fmt.Sprintf("no root could be proved in its box: %v", err)}
	}
	return rootVerdict{fault: "no root could be proved in its box"}
}

// accept returns the verdict on a claim in whose box one root is admitted. That
// root is alone if the box is proved to hold no other.
func (s *survey) accept(claim core.Root, alone bool) rootVerdict {
	p := s.admitted[0]
	v := rootVerdict{proof: p, root: claim}
	switch claimed := boxOf(claim.Lower, claim.Upper); {
	case !alone:
		v.root, v.narrowed = p.root(), true
		v.remarks = []string{"the box was too wide to prove, and was narrowed to one that is proved"}
	case !boxWithin(p.box, claimed):
		// The root may be just outside the claimed box, which holds no other.
		v.root = p.root()
		if wider := boxHull(p.box, claimed); boxWithin(wider, p.region) {
			v.root = (&proof{x: claim.X, box: wider}).root()
		}
		v.remarks = []string{"the box was too tight to prove, and was widened to one that is proved"}
	}
	var why string
	if v.place, why = s.Place(p.root()); v.place != Inside {
		v.remarks = append(v.remarks, why)
	}
	return v
}
