package activeset

import (
	"slices"

	"github.com/kaiho-opt/kaiho/core/nlp"
)

// snapToZero sets the variables that are nearly 0 to 0, if that costs nothing. The
// curvature at a very flat minimum there is lost in rounding long before.
func (s *solver) snapToZero() bool {
	const nearly = 1e-5
	zeroed := s.zeroed(s.here, nearly)
	if zeroed == nil || !s.trial.Move(zeroed.X) || s.trial.Objective > s.here.Objective || s.violation(s.trial, nil) > s.violation(s.here, nil) {
		return false
	}
	s.moveToTrial()
	return true
}

// stepInside moves the point inside the inequalities that it breaks by rounding, where
// their terms are so large that the violation would look real.
func (s *solver) stepInside() {
	const visible = 1e-7
	sizes := s.region.sizes(s.here.X, 1)
	bounds := slices.DeleteFunc(slices.Clone(s.holds), func(hold nlp.Hold) bool {
		value, lower, upper := s.here.Condition(hold.Condition)
		return hold.Condition >= len(sizes) || value != lower && value != upper
	})
	for margin := epsilon / 2; margin <= 8*epsilon && s.violation(s.here, nil) > visible; margin *= 2 {
		p := s.newProjection(s.here, sizes, bounds)
		p.margin = margin
		if x, _ := p.solve(s.here); s.trial.Move(x) && s.violation(s.trial, nil) < s.violation(s.here, nil) {
			s.here, s.trial = s.trial, s.here
			s.keep()
		}
	}
}
