package activeset

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/nlp"
	"gonum.org/v1/gonum/floats"
)

// precision says when a step is too short to matter: when it changes no variable
// by more than tolerance·max(|xⱼ|, floor·unitⱼ).
type precision struct {
	tolerance, floor float64
	// noiseless follows even the slopes that could be errors of the derivatives.
	noiseless bool
}

const (
	// A gain below resolvable times the Lagrangian's magnitude is judged by
	// slopes, as values would round it away.
	resolvable = 256 * epsilon
	// shortOfBound is the part of a step that is tried when the functions are
	// undefined at its end, as log x is at the bound 0.
	shortOfBound = 0.9
	// shortestLimit is the relative length at which move limits have collapsed.
	shortestLimit = 16 * epsilon
	// idleSteps is how many steps in a row may gain nothing that values resolve, or
	// be shorter than idleLength.
	idleSteps, idleLength = 50, 1e-8
)

// descend takes steps from a feasible point until they are negligible, the point
// runs off, or the solve must stop.
func (s *solver) descend(p precision) {
	s.history.idle, s.history.drifting = 0, false
	for s.next() && !s.beyond(farAway) && !s.history.pole && !s.history.levelled() {
		limits := s.region.limits(s.here.X)
		model, step, defined := s.propose(limits, p.noiseless)
		length := s.relativeLength(step.X, p.floor)
		done := length <= p.tolerance && !step.Limited || length <= shortestLimit || !(step.Gain > 0) || s.history.idle > idleSteps
		if length > 0 && step.Gain > 0 {
			s.attempt(model, step, limits, defined)
		}
		if !done && (s.curvature.trusted() || length > leastSecant) {
			continue
		}
		if s.multipliers = step.Multipliers; s.curvature.trusted() {
			return
		}
		s.curvature.refresh(s.here, s.multipliers)
		s.region.reset()
		s.history.idle = 0
	}
}

// propose chooses the active set and searches along it, again whenever the step
// breaks a constraint that was not watched. It leaves trial at the step's end, and
// reports whether the functions are defined there.
func (s *solver) propose(limits []float64, noiseless bool) (model *nlp.Quadratic, step *nlp.Step, defined bool) {
	hessian, sizes := s.curvature.at(s.here, s.multipliers), s.region.sizes(s.here.X, 1)
	s.watch.prune(s.here, sizes)
	for {
		model = s.here.Quadratic(s.watch.list, limits, hessian, s.multipliers)
		if noiseless {
			model.IgnoreNoise()
		}
		step = model.Minimize(s.choose(model))
		s.searchPivots += int64(step.Pivots)
		defined = s.trial.Move(step.X)
		if !defined || s.err() != nil || !s.watch.addBroken(s.here, s.trial, sizes) {
			return model, step, defined
		}
		s.settled = false
	}
}

func (s *solver) relativeLength(x []float64, floor float64) (length float64) {
	for j, from := range s.here.X {
		if x[j] != from {
			length = max(length, math.Abs(x[j]-from)/max(math.Abs(from), floor*s.region.units[j]))
		}
	}
	return length
}

// attempt returns from the step's end to the surface, and moves there if the
// objective fell by a fair part of what the model predicted.
func (s *solver) attempt(model *nlp.Quadratic, step *nlp.Step, limits []float64, defined bool) {
	s.history.plunged = math.IsInf(s.trial.Objective, -1)
	if !defined {
		step = s.shortened(model, step)
		defined = s.trial.Move(step.X)
	}
	ratio := math.NaN()
	if defined && s.returnToSurface(step, limits) {
		ratio = s.gain(step) / step.Gain
	}
	if !(ratio >= acceptedRatio) || !s.trial.Gradient(nlp.Objective).Finite() {
		s.region.shrink(step.Y)
		return
	}
	s.region.adapt(step.Y, ratio)
	s.settled = slices.EqualFunc(sorted(s.holds), sorted(step.Holds), func(a, b nlp.Hold) bool {
		return a.Condition == b.Condition && a.Upper == b.Upper
	})
	s.holds, s.multipliers = step.Holds, step.Multipliers
	s.moveToTrial()
}

func sorted(holds []nlp.Hold) []nlp.Hold {
	slices.SortFunc(holds, func(a, b nlp.Hold) int { return a.Condition - b.Condition })
	return holds
}

// shortened returns the step less its last part.
func (s *solver) shortened(model *nlp.Quadratic, step *nlp.Step) *nlp.Step {
	short := *step
	short.X, short.Y = between(s.here.X, step.X, shortOfBound), slices.Clone(step.Y)
	dense.Scale(shortOfBound, short.Y)
	short.Gain = math.Abs(model.Value(short.Y))
	short.Holds = model.Touching(step.Holds)
	return &short
}

// gain returns how much better trial is than here, with what is left of each
// violation priced by its multiplier.
func (s *solver) gain(step *nlp.Step) float64 {
	gain := s.merit(s.here, step.Multipliers) - s.merit(s.trial, step.Multipliers)
	rounding := resolvable * s.here.Magnitude(step.Multipliers)
	if step.Gain > rounding || math.Abs(gain) > rounding {
		return gain
	}
	// The model's gain, with its change in the Lagrangian replaced by that of the
	// trapezoidal rule.
	n := len(step.X)
	planned, taken := floats.SubTo(make([]float64, n), step.X, s.here.X), floats.SubTo(make([]float64, n), s.trial.X, s.here.X)
	before, after := lagrangianGradient(s.here, step.Multipliers), lagrangianGradient(s.trial, step.Multipliers)
	modelled := dense.Dot(before, planned) + s.curvature.along(planned)/2
	return step.Gain + modelled - (dense.Dot(before, taken)+dense.Dot(after, taken))/2
}

func (s *solver) merit(site *nlp.Site, multipliers []float64) float64 {
	merit := site.Objective
	for i, multiplier := range multipliers {
		if multiplier != 0 {
			merit += math.Abs(multiplier) * s.spec.Constraints[i].Violation(site.Constraints[i])
		}
	}
	return merit
}

func (s *solver) moveToTrial() {
	s.history.record(s.here.Objective, s.trial.Objective, resolvable*s.here.Magnitude(s.multipliers), s.relativeLength(s.trial.X, 0))
	s.history.recordMove(s.spec.Variables, s.here.X, s.trial.X)
	s.curvature.follow(s.here, s.trial, s.multipliers, s.region.sizes(s.here.X, 1))
	s.here, s.trial = s.trial, s.here
	s.keep()
}
