package activeset

import (
	"cmp"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core/nlp"
)

const (
	// definedTries points are tried around an undefined start, and the search for a
	// feasible point is begun feasibleTries times, before either is given up.
	definedTries  = 400
	feasibleTries = 12
	// So it is once this many tries have ended at the same least violation.
	enoughAgreed = 7
	// Damped Newton steps give way to least squares when they must be cut to less
	// than shortestDamping, or after dampedSteps.
	shortestDamping = 1e-3
	dampedSteps     = 100
)

// scatter returns a random point within spread times each variable's size of x.
// It folds a value that crosses a bound back inside.
func (s *solver) scatter(x []float64, spread float64) []float64 {
	point := s.region.sizes(x, spread)
	for j, v := range s.spec.Variables {
		lower, upper := max(v.Lower, x[j]-point[j]), min(v.Upper, x[j]+point[j])
		point[j] = lower + s.random.Float64()*(upper-lower)
	}
	return point
}

// findDefined looks ever farther from the start for a point where every function
// has a value. Half of the tries move all variables one way, since in many
// dimensions chance alone would not make them all positive.
func (s *solver) findDefined(start []float64) bool {
	for try := 0; try < definedTries && s.err() == nil; try++ {
		x := s.scatter(start, 0.1*math.Pow(1.04, float64(try)))
		if sign := [...]float64{1, 0, -1, 0}[try%4]; sign != 0 {
			for j := range x {
				x[j] = start[j] + sign*math.Abs(x[j]-start[j])
			}
		} else if try%8 == 3 {
			for j := range x {
				x[j] *= math.Pow(0.97, float64(3*try))
			}
		}
		if s.here.Move(x) {
			return true
		}
	}
	return false
}

// findFeasible moves here to a feasible point: by Newton's method if it can, else
// by minimizing the violation, and else by both from points around the best so far.
func (s *solver) findFeasible() bool {
	if s.violation(s.here, nil) == 0 {
		return true
	}
	start, weights := slices.Clone(s.here.X), s.violationWeights()
	s.keepIfNearer(weights)
	// Half of the iterations are kept for the optimum, or for the least violation.
	budget := int64(s.options.MaxIterations / 2)
	for try, agreed := 0, 0; try < feasibleTries && agreed < enoughAgreed && s.err() == nil && (try == 0 || s.iterations < budget); try++ {
		if try > 0 && !s.here.Move(s.restart(start, try)) {
			continue
		}
		from := slices.Clone(s.here.X)
		if try == 0 {
			s.favourableSteps(weights)
		}
		if s.dampedNewton(weights) {
			return true
		}
		if try == 0 {
			s.leanDownhill(from)
		}
		if s.minimizeViolation(weights) {
			return true
		}
		if math.Abs(s.best.violation-s.violation(s.here, weights)) <= 1e-3*s.best.violation {
			agreed++
		}
	}
	// The point to report is the least violating in the user's own units.
	s.here.Move(s.best.x)
	for i := range weights {
		weights[i] = 1
	}
	s.best = nil
	s.keepIfNearer(weights)
	return s.minimizeViolation(weights)
}

// leanDownhill moves here a little way from x, against the objective's slope. Where
// the violation falls as well on either side, the objective then picks the side.
func (s *solver) leanDownhill(x []float64) {
	const lean = 1e-3
	s.here.Move(x)
	sizes, leaning := s.region.sizes(x, lean), slices.Clone(x)
	g := s.here.Gradient(nlp.Objective)
	for k, j := range g.Index {
		leaning[j] -= float64(cmp.Compare(g.Value[k], 0)) * sizes[j]
	}
	if s.trial.Move(leaning) {
		s.here, s.trial = s.trial, s.here
	}
}

// restart returns where another search for a feasible point begins: in turn around
// the best point, around the start, and nearer the origin or anywhere within bounds.
func (s *solver) restart(start []float64, try int) []float64 {
	round := float64((try - 1) / 3)
	if try%3 != 0 {
		return s.scatter([...][]float64{nil, s.best.x, start}[try%3], 0.2*math.Pow(4, round))
	}
	x := s.scatter(start, 1)
	for j, v := range s.spec.Variables {
		if x[j] *= math.Pow(0.03, round+1); v.Upper-v.Lower <= math.MaxFloat64 {
			x[j] = v.Lower + s.random.Float64()*(v.Upper-v.Lower)
		}
	}
	return x
}

// violationWeights turns each constraint's value into a relative distance. Only the
// watched constraints are differentiated anew.
func (s *solver) violationWeights() []float64 {
	weights, sizes := make([]float64, len(s.spec.Constraints)), s.region.sizes(s.here.X, 1)
	for i, c := range s.spec.Constraints {
		if s.watch.listed[i] || s.watch.norms[i] == 0 {
			s.watch.norms[i] = scaledNorm(s.here.Gradient(i), sizes)
		}
		size := max(s.watch.norms[i], c.Violation(s.here.Constraints[i]))
		if weights[i] = 1; size > 1/math.MaxFloat64 && size <= math.MaxFloat64 {
			weights[i] = 1 / size
		}
	}
	return weights
}

// violation returns Σ(wᵢ·violationᵢ)², or without weights the plain sum.
func (s *solver) violation(site *nlp.Site, weights []float64) (sum float64) {
	for i, c := range s.spec.Constraints {
		if violation := c.Violation(site.Constraints[i]); weights == nil {
			sum += violation
		} else {
			sum += (weights[i] * violation) * (weights[i] * violation)
		}
	}
	return sum
}

func (s *solver) keepIfNearer(weights []float64) {
	if violation := s.violation(s.here, weights); s.best == nil || violation < s.best.violation {
		s.best = &candidate{slices.Clone(s.here.X), s.here.UserObjective(), max(violation, math.SmallestNonzeroFloat64)}
	}
}

// favourableSteps is the paper's way to the feasible set: of the broken constraints,
// the LP picks those to solve by what they cost the objective. It goes on while
// each step to the LP's vertex removes most of the violation.
func (s *solver) favourableSteps(reported []float64) {
	const (
		contraction = 0.25 // of the squared violation
		near        = 1e-4 // a squared relative violation that is left to Newton's method
	)
	for weights := s.violationWeights(); s.violation(s.here, weights) > near && s.next(); weights = s.violationWeights() {
		limits := s.region.sizes(s.here.X, 1)
		s.watch.addBroken(s.here, s.here, limits)
		model := s.here.Quadratic(s.watch.list, limits, nil, nil)
		model.Enforce()
		vertex, _ := s.selector.solve(s, model)
		if vertex == nil {
			return
		}
		for j := range vertex {
			vertex[j] = s.here.X[j] + vertex[j]*limits[j]
		}
		if !s.trial.Move(vertex) || !(s.violation(s.trial, weights) < contraction*s.violation(s.here, weights)) {
			return
		}
		s.here, s.trial = s.trial, s.here
		s.keepIfNearer(reported)
	}
}

// dampedNewton projects here on the linearized constraints, as far as that lowers
// the violation, until it is feasible or makes no headway.
func (s *solver) dampedNewton(reported []float64) bool {
	const reach = 2 // the longest first try, in the variables' sizes
	damping := 1.0
	for range dampedSteps {
		sizes := s.region.sizes(s.here.X, 1)
		s.watch.prune(s.here, sizes)
		s.watch.addBroken(s.here, s.here, sizes)
		p := s.newProjection(s.here, sizes, nil)
		if _, loose := p.residuals(s.here); loose && !s.watch.addBroken(s.here, s.here, sizes) {
			if s.trial.Move(s.here.X) && s.restore(p, 1) {
				s.here, s.trial = s.trial, s.here
			}
			return true
		}
		if !s.next() {
			return false
		}
		target, length := p.solve(s.here)
		for s.trial.Move(target) && s.watch.addBroken(s.here, s.trial, sizes) && s.err() == nil {
			target, length = p.solve(s.here)
		}
		s.newtonSteps++
		if !s.damp(target, min(1, damping*reach/length), &damping) {
			return false
		}
		s.keepIfNearer(reported)
	}
	return false
}

// damp moves here towards the target by the first of part, part/2, ... that lowers
// the violation enough. It lets the trust grow while the first try does.
func (s *solver) damp(target []float64, part float64, trust *float64) bool {
	const sufficient = 0.1 // of the fall that the linearization promises
	weights := s.violationWeights()
	before := s.violation(s.here, weights)
	for first := part; part >= shortestDamping*first && part > 0; part /= 2 {
		if s.trial.Move(between(s.here.X, target, part)) && s.violation(s.trial, weights) < (1-sufficient*part)*before {
			if *trust *= 4; part < first {
				*trust = 1
			}
			s.here, s.trial = s.trial, s.here
			return true
		}
	}
	return false
}
