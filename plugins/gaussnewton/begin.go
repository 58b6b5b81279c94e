package gaussnewton

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/lsq"
)

const (
	// nudge is the relative move away from a start that is a singular point.
	nudge = 0x1p-10
	// maxShrinks is how often a start at which the model overflows is divided by 4.
	maxShrinks = 10
)

// begin returns the model at x. Where there is none, it looks close by, in case
// only that very point is singular; and nearer to 0, if the model overflows.
func (s *solver) begin(x []float64) (*lsq.Model, error) {
	if model, err := s.beginAt(x, ""); model != nil || err != nil {
		return model, err
	}
	for _, direction := range []float64{1, -1} {
		model, err := s.beginAt(s.nudged(x, direction), "the model or its slope is not finite at the start, so the solve began close by")
		if model != nil || err != nil {
			return model, err
		}
	}
	values := core.NewValues(s.spec)
	if err := s.problem.Evaluate(x, values); err != nil {
		return nil, err
	}
	first := slices.IndexFunc(values.Residuals, func(r float64) bool { return !(r*r <= math.MaxFloat64) })
	if first < 0 {
		return nil, failf("the objective or its derivatives are not finite at the start; choose another")
	}
	for shrinks := 1; shrinks <= maxShrinks && !math.IsNaN(values.Residuals[first]); shrinks++ {
		smaller := slices.Clone(x)
		dense.Scale(math.Ldexp(1, -2*shrinks), smaller)
		if model, err := s.beginAt(smaller, "the model overflows at the start, so the solve began nearer to 0"); model != nil || err != nil {
			return model, err
		}
	}
	noun := "residual"
	if s.spec.Kind == core.KindEquations {
		noun = "equation"
	}
	return nil, failf("%s %d is %.3g at the start; choose a start at which the model is defined and of moderate size", noun, first+1, values.Residuals[first])
}

// beginAt returns the model at x, once that is within the bounds, and gives the
// warning. It returns nil if there is none.
func (s *solver) beginAt(x []float64, warning string) (*lsq.Model, error) {
	s.evaluations++
	model, err := s.linearize(s.clamped(x))
	if model == nil {
		return nil, err
	}
	if warning != "" && !s.auxiliary {
		s.warnings = append(s.warnings, warning)
	}
	s.visit(model)
	return model, nil
}

// nudged moves each variable a little, and by unequal parts, so that those which
// start equal are parted. One that a bound stops goes the other way.
func (s *solver) nudged(x []float64, direction float64) []float64 {
	near := slices.Clone(x)
	for j, v := range s.spec.Variables {
		move := direction * nudge * s.size(x, j) * (1 + float64(j)/float64(len(x)))
		if near[j] += move; v.Clamp(near[j]) == x[j] {
			near[j] = x[j] - move
		}
	}
	return near
}

func (s *solver) clamped(x []float64) []float64 {
	inside := make([]float64, len(x))
	for j, v := range s.spec.Variables {
		inside[j] = v.Clamp(x[j])
	}
	return inside
}
