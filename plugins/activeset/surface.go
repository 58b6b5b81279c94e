package activeset

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/nlp"
)

const (
	// Newton's method aims at residuals of tightResidual times a constraint's
	// magnitude, and settles for looseResidual once it no longer converges fast.
	tightResidual = 2 * epsilon
	looseResidual = 1e-10
	// A variable below vanishing times its unit counts as 0, in a constraint whose
	// terms all go to 0.
	vanishing = 1e-15
	// Corrections that shrink by less than slowContraction call for a new Jacobian.
	slowContraction = 0.2
	// Those that shrink by less than noContraction with a new one are rounding.
	noContraction = 0.8
	// newtonSteps is enough for a double root, at which each step only halves the error.
	newtonSteps = 64
)

// returnToSurface moves trial from the step's end to a feasible point at which the
// step's active constraints hold, or failing that to any feasible point nearby.
func (s *solver) returnToSurface(step *nlp.Step, limits []float64) bool {
	if len(s.spec.Constraints) == 0 {
		return true
	}
	if step.Multipliers != nil && s.restore(s.newProjection(s.here, limits, step.Holds), dense.MaxAbs(step.Y)) {
		return true
	}
	return s.trial.Move(step.X) && s.restore(s.newProjection(s.trial, limits, nil), dense.MaxAbs(step.Y))
}

// correct moves trial to x, or short of it if the functions are undefined there.
func (s *solver) correct(x []float64) bool {
	from := slices.Clone(s.trial.X)
	return s.trial.Move(x) || s.trial.Move(between(from, x, shortOfBound))
}

// between returns the point that is the given part of the way from one to another.
func between(from, to []float64, part float64) []float64 {
	x := slices.Clone(to)
	for j := range x {
		x[j] -= (1 - part) * (to[j] - from[j])
	}
	return x
}

// zeroed returns the site with 0 for each variable below the given part of its unit,
// or nil if it has none.
func (s *solver) zeroed(site *nlp.Site, part float64) *nlp.Site {
	x := slices.Clone(site.X)
	for j := range x {
		if math.Abs(x[j]) <= part*s.region.units[j] {
			x[j] = 0
		}
	}
	if slices.Equal(x, site.X) {
		return nil
	}
	if s.spare == nil {
		s.spare = site.Sibling()
	}
	s.spare.Move(x)
	return s.spare
}

// restore is Newton's method from trial, with the projection's Jacobian for as long
// as that converges fast. No correction may be much longer than reach.
func (s *solver) restore(p *projection, reach float64) bool {
	previous, renewals := math.Inf(1), 0
	for range newtonSteps {
		s.watch.addBroken(p.linear, s.trial, p.scale)
		tight, loose := p.residuals(s.trial)
		if tight || s.err() != nil {
			return tight
		}
		x, length := p.solve(s.trial)
		stuck := func() bool { return !(length < noContraction*previous) || slices.Equal(x, s.trial.X) }
		if loose && stuck() && p.negligible() {
			return true
		}
		if stuck() || length > slowContraction*previous {
			p = p.renewed(s.trial)
			x, length = p.solve(s.trial)
			// The first renewal may correct more than the old Jacobian did.
			if renewals++; renewals == 1 {
				previous = max(previous, reach)
			}
			if loose && stuck() {
				return true
			}
		}
		if !p.negligible() && !(length < min(previous, 2*reach)) {
			return loose
		}
		if s.newtonSteps++; !s.correct(x) {
			return false
		}
		previous = length
	}
	_, loose := p.residuals(s.trial)
	return loose
}
