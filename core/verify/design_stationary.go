package verify

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/nlp"
	"gonum.org/v1/gonum/floats"
)

const (
	// designTolerance is the greatest error of a point that is called optimal. Near
	// an ordinary minimum the error is the relative distance from it.
	designTolerance = 3e-5
	// However flat the objective, the model's minimum must lie within flatReach
	// of each variable's size.
	flatReach = 1e-2
	// slackWeight makes designTolerance allow a gain of 3e-8 of the variation from
	// constraints that are not quite reached.
	slackWeight = 1e3
	// nearby is the part of each variable's size within which the first estimate of
	// the multipliers is made.
	nearby = 1e-6
	// probeReach is the part of the variables' size over which the objective's
	// variation is measured.
	probeReach = 0.1
	// objectiveRounding is the error of a value, relative to its terms.
	objectiveRounding = 4 * 0x1p-52
)

// stationarity measures the first-order conditions by what breaking them would
// win. It minimizes the quadratic model of the Lagrangian under the linearized
// constraints; the step is 0 just where multipliers of the right signs exist that
// balance the gradient and are complementary. The error is
//
//	max(√(curved/variation), slackWeight·gain/variation, step·designTolerance/flatReach, price/size)
//
// where gain is what the step wins, curved the part of that which does not come from
// taking up slack, variation how much the objective changes over a move of the
// variables' own size, step the move relative to that size, and price what the
// remaining violations win. No term depends on the units of a variable, a constraint
// or the objective.
type stationarity struct {
	spec        *core.Spec
	site, probe *nlp.Site
	// reach is each variable's size, or its declared unit if that is greater.
	reach []float64
	// size is the greater of the objective's magnitudes here and at the start.
	size float64
	// all lists the constraints that count.
	all  []int
	step *nlp.Step
}

type stationaryVerdict struct {
	// obstacle says why there is no measure.
	obstacle    string
	optimality  float64
	multipliers []float64
	// variable is the one that should change most.
	variable int
}

func (v stationaryVerdict) holds() bool { return v.obstacle == "" && v.optimality <= designTolerance }

func newStationarity(site *nlp.Site) *stationarity {
	spec := site.Spec()
	s := &stationarity{spec: spec, site: site, probe: site.Sibling(), reach: make([]float64, len(site.X))}
	for i := range spec.Constraints {
		s.all = append(s.all, i)
	}
	start := make([]float64, len(site.X))
	for j, v := range spec.Variables {
		s.reach[j], start[j] = max(math.Abs(site.X[j]), nlp.Unit(v)), v.Start
	}
	if s.size = math.Abs(site.Objective); s.probe.Move(start) {
		s.size = max(s.size, math.Abs(s.probe.Objective))
	}
	return s
}

// judge gives its verdict without the constraints that only graze the point.
func (s *stationarity) judge(claimed []core.ConstraintResult) stationaryVerdict {
	for {
		verdict := s.solve(claimed)
		if !verdict.holds() {
			return verdict
		}
		grazing := s.site.Grazing(verdict.multipliers)
		if len(grazing) == 0 {
			return verdict
		}
		s.all = slices.DeleteFunc(s.all, func(i int) bool { return slices.Contains(grazing, i) })
	}
}

// solve takes from the method's multipliers only a guess at the active set: large
// false ones would stiffen the model until it could not move.
func (s *stationarity) solve(claimed []core.ConstraintResult) (verdict stationaryVerdict) {
	if !s.site.Gradient(nlp.Objective).Finite() {
		return stationaryVerdict{obstacle: "the objective has no finite derivative at the point"}
	}
	if s.atPole() || s.atPoleOfZero() {
		return stationaryVerdict{obstacle: "the objective changes greatly with the last digits of the point"}
	}
	near := floats.ScaleTo(make([]float64, len(s.reach)), nearby, s.reach)
	model := s.site.Quadratic(s.all, near, nil, nil)
	s.step = model.Minimize(nlp.Start{Holds: model.Touching(s.claimedHolds(claimed))})
	if !s.step.Limited && s.step.Converged {
		if verdict = s.measure(); verdict.holds() && s.unhidden(model, nearby) {
			return verdict
		}
	}
	// The second round mends a first estimate that missed a constraint.
	for range 2 {
		multipliers := s.step.Multipliers
		model = s.site.Quadratic(s.all, s.reach, s.site.Hessian(multipliers), multipliers)
		s.step = model.Minimize(nlp.Start{Holds: model.Touching(s.step.Holds)})
		verdict = s.measure()
		if verdict.holds() || slices.Equal(multipliers, s.step.Multipliers) {
			break
		}
	}
	switch {
	case !verdict.holds():
	case !s.step.Converged:
		verdict.obstacle = "the local model has no minimum that could be computed"
	case !s.unhidden(model, 1):
		verdict.obstacle = "a better point lies along a slope that is as small as the error of the derivatives"
	}
	return verdict
}

// atPole reports whether rounding the point changes the objective by a noticeable
// part of what a real move does. Beside a pole, every step looks short.
func (s *stationarity) atPole() bool {
	sizes := s.ownSizes()
	rounding, size := objectiveRounding*scaledSlope(s.site, sizes), math.Abs(s.site.Objective)
	if rounding <= designTolerance*size {
		return false
	}
	rise := s.rise(sizes)
	return rounding > designTolerance*rise && rise > size/2
}

func (s *stationarity) ownSizes() []float64 {
	sizes := make([]float64, len(s.reach))
	for j, x := range s.site.X {
		sizes[j] = math.Abs(x)
	}
	return sizes
}

// atPoleOfZero reports whether the objective hangs on variables that are next to 0,
// and is undefined where they are 0, though the constraints allow that.
func (s *stationarity) atPoleOfZero() bool {
	x, sizes := slices.Clone(s.site.X), make([]float64, len(s.reach))
	for j, v := range s.spec.Variables {
		if size := math.Abs(x[j]); size < designTolerance*designTolerance*s.reach[j] && v.Clamp(0) == 0 {
			x[j], sizes[j] = 0, size
		}
	}
	if scaledSlope(s.site, sizes) <= designTolerance*s.size {
		return false
	}
	s.probe.Move(x)
	return !(math.Abs(s.probe.Objective) <= math.MaxFloat64) && s.probeFeasible()
}

// rise returns how much the objective changes when each variable moves uphill by
// probeReach of its size, or +∞ if it is undefined there.
func (s *stationarity) rise(sizes []float64) float64 {
	x, gradient := slices.Clone(s.site.X), s.site.Gradient(nlp.Objective)
	for k, j := range gradient.Index {
		x[j] += math.Copysign(probeReach*sizes[j], gradient.Value[k])
	}
	if !s.probe.Move(x) {
		return math.Inf(1)
	}
	return math.Abs(s.probe.Objective - s.site.Objective)
}

// unhidden reports that nothing of note is won along the slopes that the search
// put down to noise. If they could matter, the functions themselves decide. The
// model's limits are the given part of the variables' size.
func (s *stationarity) unhidden(model *nlp.Quadratic, part float64) bool {
	negligible := designTolerance * designTolerance * (s.size + scaledSlope(s.site, s.ownSizes()))
	if model.Noise()/part <= negligible {
		return true
	}
	model.IgnoreNoise()
	end := model.Minimize(nlp.Start{Holds: model.Touching(s.step.Holds)}).X
	move := floats.SubTo(end, end, s.site.X)
	better := s.merit(s.site.X) - negligible - s.rounding()
	for _, length := range [...]float64{1, 0.1, 0.01, 0.001} {
		x := floats.AddScaledTo(make([]float64, len(move)), s.site.X, length, move)
		if s.merit(x) < better && s.probeFeasible() {
			return false
		}
	}
	return true
}

// probeFeasible reports whether the last point probed breaks no constraint by more
// than the site does, but for rounding.
func (s *stationarity) probeFeasible() bool {
	for i, c := range s.spec.Constraints {
		if c.Violation(s.probe.Constraints[i]) > c.Violation(s.site.Constraints[i])+roundingViolation*s.site.Gradient(i).Magnitude {
			return false
		}
	}
	return true
}

// claimedHolds lists the constraints that have a multiplier, and the bounds that
// the point lies on.
func (s *stationarity) claimedHolds(claimed []core.ConstraintResult) (holds []nlp.Hold) {
	for j, v := range s.spec.Variables {
		if x := s.site.X[j]; x == v.Lower || x == v.Upper {
			holds = append(holds, nlp.Hold{Condition: j, Upper: x == v.Upper})
		}
	}
	for i, constraint := range claimed {
		if multiplier := userSense(s.spec) * float64(constraint.Multiplier); math.Abs(multiplier) > 0 {
			holds = append(holds, nlp.Hold{Condition: len(s.reach) + i, Upper: multiplier < 0})
		}
	}
	return holds
}
