package activeset

import (
	"cmp"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/nlp"
	"gonum.org/v1/gonum/floats"
)

const (
	// lookedEdges edges are followed, for at most lookReach times the variables' size.
	lookedEdges, lookReach = 12, 4
	// gentlePull is the part of its multiplier with which a released hold is left.
	gentlePull = 1e-3
)

// lookAhead releases each of the most weakly held inequalities in turn, and tries
// the far end of the edge that this opens. Where the problem is not convex, the
// objective may rise along an edge and then fall below where it began.
func (s *solver) lookAhead() bool {
	if !s.options.LookAhead || dense.MaxAbs(s.curvature.at(s.here, s.multipliers)) == 0 {
		return false
	}
	limits := s.region.sizes(s.here.X, lookReach)
	model := s.here.Quadratic(s.watch.list, limits, nil, s.multipliers)
	edges := slices.DeleteFunc(slices.Clone(s.holds), func(hold nlp.Hold) bool { return hold.Multiplier == 0 || s.isEquality(hold) })
	price := func(hold nlp.Hold) float64 { return math.Abs(hold.Multiplier) * scaledNorm(s.normal(hold), limits) }
	slices.SortFunc(edges, func(a, b nlp.Hold) int { return cmp.Compare(price(a), price(b)) })
	for _, released := range edges[:min(len(edges), lookedEdges)] {
		// This slope presses on the other holds as the objective does.
		clear(model.Slope)
		for _, hold := range s.holds {
			if hold == released {
				hold.Multiplier *= -gentlePull
			}
			s.normal(hold).AddTo(model.Slope, hold.Multiplier)
		}
		floats.Mul(model.Slope, limits)
		step := model.Minimize(nlp.Start{Holds: model.Touching(s.holds)})
		if dense.MaxAbs(step.Y) > 0 && s.jump(step, limits) {
			return true
		}
	}
	return false
}

// normal returns the gradient of the variable or the constraint that is held.
func (s *solver) normal(hold nlp.Hold) *nlp.Gradient {
	if n := len(s.here.X); hold.Condition >= n {
		return s.here.Gradient(hold.Condition - n)
	}
	return &nlp.Gradient{Index: []int{hold.Condition}, Value: []float64{1}}
}

func (s *solver) isEquality(hold nlp.Hold) bool {
	_, lower, upper := s.here.Condition(hold.Condition)
	return lower == upper
}
