package activeset

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/nlp"
	"gonum.org/v1/gonum/floats"
)

const (
	// tilt is the slope, relative to the model's terms, that moves it along its flat
	// directions alone.
	tilt = 1e-7
	// probesPerReach tilts are tried, in opposite pairs.
	probesPerReach = 6
)

// probe looks for a better point where second derivatives cannot: at x³, at xyz, or
// off a constraint with no multiplier. It tilts the model slightly at random, which
// moves its minimum only where it is flat, and tries the true functions there. It
// reports whether it moved.
func (s *solver) probe() bool {
	hessian := s.curvature.at(s.here, s.multipliers)
	slopes := make([]float64, len(s.here.X))
	near := func(reach float64) []float64 { return s.region.sizes(s.here.X, reach) }
	// A variable at 0 may have no size but the width of its bounds.
	wide := near(0.5)
	for j, v := range s.spec.Variables {
		if width := v.Upper - v.Lower; width < digitsAway*wide[j] {
			wide[j] = max(wide[j], width/2)
		}
	}
	for _, limits := range [...][]float64{near(0.5), wide, near(0.05), near(0.002)} {
		flat := false
		size := s.modelSize(limits)
		for try := range probesPerReach {
			if try == 2 && !flat || s.err() != nil {
				return false
			}
			s.drawSlopes(slopes, try)
			step := s.tilted(hessian, limits, slopes, size)
			if dense.MaxAbs(step.Y) < 0.01 {
				continue
			}
			flat = true
			if s.jump(step, limits) {
				return true
			}
		}
	}
	return false
}

// jump moves to the feasible point nearest the step's end, if that is clearly better.
func (s *solver) jump(step *nlp.Step, limits []float64) bool {
	if !s.trial.Move(step.X) || !s.returnToSurface(step, limits) {
		return false
	}
	g := s.here.Gradient(nlp.Objective)
	needed := resolvable*max(g.Magnitude, s.history.firstSize*epsilon) + looseResidual*scaledNorm(g, limits)
	if !(s.merit(s.trial, s.multipliers) < s.here.Objective-needed) || !s.trial.Gradient(nlp.Objective).Finite() {
		return false
	}
	s.settled = false
	s.moveToTrial()
	return true
}

// passGrazing steps through the constraints that only their linearizations put in the way.
func (s *solver) passGrazing() bool {
	grazing := s.here.Grazing(s.multipliers)
	if len(grazing) == 0 {
		return false
	}
	others := slices.DeleteFunc(slices.Clone(s.watch.list), func(i int) bool { return slices.Contains(grazing, i) })
	limits := s.region.sizes(s.here.X, 1e-3)
	step := s.here.Quadratic(others, limits, nil, nil).Minimize(nlp.Start{})
	if !s.jump(step, limits) {
		return false
	}
	s.holds, s.multipliers = step.Holds, step.Multipliers
	s.curvature.refresh(s.here, s.multipliers)
	return true
}

// scatterProbe tries a random point on each side, for where the linearization
// misleads: at a crossing of two branches of a constraint, or where a variable is
// so small that differences show no slope.
func (s *solver) scatterProbe() bool {
	const reach, leastDifferenced = 0.02, 1e-4
	limits := s.region.sizes(s.here.X, reach)
	step := &nlp.Step{X: make([]float64, len(limits)), Y: make([]float64, len(limits))}
	if _, exact := s.request.Problem.(core.Differentiable); !exact {
		if g := s.here.Gradient(nlp.Objective); scaledNorm(g, limits) < looseResidual*g.Magnitude {
			for j := range limits {
				limits[j] = max(limits[j], leastDifferenced)
			}
		}
	}
	for try := range 2 {
		s.drawSlopes(step.Y, try)
		for j, y := range step.Y {
			step.X[j] = s.here.X[j] - y*limits[j]
		}
		if s.jump(step, limits) {
			return true
		}
	}
	return false
}

// drawSlopes reverses the last slopes on odd tries. The first try raises every
// variable that is not at its upper bound, as a product of many needs.
func (s *solver) drawSlopes(slopes []float64, try int) {
	for j, v := range s.spec.Variables {
		switch size := 1 + s.random.Float64(); {
		case try%2 == 1:
			slopes[j] = -slopes[j]
		case try == 0 && s.here.X[j] < v.Upper, try > 0 && s.random.IntN(2) == 0:
			slopes[j] = -size
		default:
			slopes[j] = size
		}
	}
}

func (s *solver) tilted(hessian, limits, slopes []float64, size float64) *nlp.Step {
	model := s.here.Quadratic(s.watch.list, limits, hessian, s.multipliers)
	if size == 0 {
		size = 1
	}
	for j, slope := range slopes {
		model.Slope[j] += tilt * size * slope
	}
	return model.Minimize(nlp.Start{Holds: model.Touching(s.holds), Escape: true})
}

// modelSize returns the greatest term of the model within the limits, or the
// objective's own change over them if that is greater.
func (s *solver) modelSize(limits []float64) (size float64) {
	if s.trial.Move(floats.AddTo(make([]float64, len(limits)), s.here.X, limits)) {
		size = math.Abs(s.trial.Objective - s.here.Objective)
	}
	g := s.here.Gradient(nlp.Objective)
	for k, j := range g.Index {
		size = max(size, math.Abs(g.Value[k])*limits[j])
	}
	return max(size, s.curvature.greatestTerm(s.here, s.multipliers, limits))
}
