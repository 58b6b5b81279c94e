package activeset

import (
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/nlp"
)

// passKinks goes on from a point where the search has stalled, with the nearest
// abs, min and max restated as constraints. It reports whether that ended the solve.
func (s *solver) passKinks() (end ending, ended bool) {
	for !s.nested && !s.mustStop() {
		problem, x := nlp.Unkink(s.request.Problem, s.here.X)
		if problem == nil {
			break
		}
		inner := s.nest(problem, s.options)
		inner.region = newRegion(inner.spec, slices.Concat(s.region.units, make([]float64, len(x)-len(s.here.X))))
		if !inner.here.Move(x) {
			break
		}
		inner.keep()
		end = inner.optimize()
		s.nestedEvaluations += inner.here.Evaluations()
		gain := 0.0
		if s.trial.Move(inner.here.X) {
			gain = s.here.Objective - s.trial.Objective
			s.here, s.trial, s.holds, s.settled = s.trial, s.here, nil, false
			s.multipliers, s.curvature.matrix = inner.multipliers[:len(s.multipliers)], nil
			s.keep()
		}
		switch {
		case end.status == core.StatusUnbounded:
			return end, true
		case s.confirmed(core.StatusOptimal):
			return optimalEnding, true
		case !(gain > resolvable*s.here.Magnitude(s.multipliers)):
			return ending{}, false
		}
	}
	return ending{}, false
}
