package activeset

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/nlp"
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
	for _, reach := range [...]float64{0.5, 0.05, 0.002} {
		limits, flat := s.region.sizes(s.here.X, reach), false
		size := s.modelSize(hessian, limits)
		for try := range probesPerReach {
			if try == 2 && !flat || s.err() != nil {
				return false
			}
			s.drawSlopes(slopes, try)
			step := s.tilted(hessian, limits, slopes, size)
			if longest(step.Y) < 0.01 {
				continue
			}
			flat = true
			needed := resolvable*s.here.Magnitude(s.multipliers) + tilt*tilt*size
			if s.trial.Move(step.X) && s.returnToSurface(step, limits) && s.trial.Gradient(nlp.Objective).Finite() &&
				s.merit(s.trial, s.multipliers) < s.here.Objective-needed {
				s.settled = false
				s.moveToTrial()
				return true
			}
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
	s.settled = true
	return model.Minimize(s.choose(model))
}

// modelSize returns the greatest term of the model within the limits.
func (s *solver) modelSize(hessian, limits []float64) (size float64) {
	g, n := s.here.Gradient(nlp.Objective), len(limits)
	for k, j := range g.Index {
		size = max(size, math.Abs(g.Value[k])*limits[j])
	}
	for at, entry := range hessian {
		size = max(size, math.Abs(entry)*limits[at/n]*limits[at%n])
	}
	return size
}
