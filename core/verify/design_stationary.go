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
//	max(√(gain/variation), step·designTolerance/flatReach)
//
// where gain is what the step wins, variation is how much the objective changes
// over a move of the variables' own size, and step is relative to that size. No
// term depends on the units of a variable, a constraint or the objective.
type stationarity struct {
	spec        *core.Spec
	site, probe *nlp.Site
	// reach is each variable's size, or its declared unit if that is greater.
	reach []float64
	// size is the greater of the objective's magnitudes here and at the start.
	size float64
	// all lists every constraint.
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

// judge takes from the method's multipliers only a guess at the active set: large
// false ones would stiffen the model until it could not move.
func (s *stationarity) judge(claimed []core.ConstraintResult) (verdict stationaryVerdict) {
	if !s.site.Gradient(nlp.Objective).Finite() {
		return stationaryVerdict{obstacle: "the objective has no finite derivative at the point"}
	}
	if s.atPole() {
		return stationaryVerdict{obstacle: "the objective changes greatly with the last digits of the point"}
	}
	near := floats.ScaleTo(make([]float64, len(s.reach)), nearby, s.reach)
	model := s.site.Quadratic(s.all, near, nil, nil)
	s.step = model.Minimize(nlp.Start{Holds: touched(model, s.claimedHolds(claimed))})
	if !s.step.Limited && s.step.Converged {
		if verdict = s.measure(); verdict.holds() && s.unhidden(model, nearby) {
			return verdict
		}
	}
	// The second round mends a first estimate that missed a constraint.
	for range 2 {
		multipliers := s.step.Multipliers
		model = s.site.Quadratic(s.all, s.reach, s.site.Hessian(multipliers), multipliers)
		s.step = model.Minimize(nlp.Start{Holds: touched(model, s.step.Holds)})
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
	end := model.Minimize(nlp.Start{Holds: touched(model, s.step.Holds)}).X
	move := floats.SubTo(end, end, s.site.X)
	better := s.merit(s.site.X) - negligible - objectiveRounding*s.site.Magnitude(s.step.Multipliers)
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

// touched returns the holds that have no slack in the model.
func touched(model *nlp.Quadratic, holds []nlp.Hold) []nlp.Hold {
	return slices.DeleteFunc(slices.Clone(holds), func(hold nlp.Hold) bool { return !model.Touches(hold) })
}

func (s *stationarity) measure() stationaryVerdict {
	x, verdict := s.site.X, stationaryVerdict{multipliers: s.step.Multipliers}
	move := floats.SubTo(make([]float64, len(x)), s.step.X, x)
	rounding := objectiveRounding * s.site.Magnitude(s.step.Multipliers)
	sizes, gain := s.sizes(move, rounding)
	step := 0.0
	for j, d := range move {
		if d != 0 && !(math.Abs(d)/sizes[j] <= step) {
			step, verdict.variable = math.Abs(d)/sizes[j], j
		}
	}
	verdict.optimality = step * designTolerance / flatReach
	if math.IsNaN(gain) {
		verdict.optimality = math.Inf(1)
	} else if gain > rounding && step > 0 {
		// Taking up slack wins in proportion to the distance, and the rest as its square.
		variation, rest := max(gain, s.variation(move, sizes, step)), max(0, gain-s.slackPrice()-rounding)
		verdict.optimality = max(verdict.optimality, math.Sqrt(rest/variation), slackWeight*gain/variation)
	}
	// What the violations win is of the first order in them, and so has no root.
	if price := s.merit(x) - s.site.Objective; price > 2*rounding {
		verdict.optimality = max(verdict.optimality, price/max(price, s.size+scaledSlope(s.site, s.reach)))
	}
	return verdict
}

// slackPrice returns Σ|λ|·slack over the bounds and constraints that hold the step.
func (s *stationarity) slackPrice() (price float64) {
	n := len(s.reach)
	for _, hold := range s.step.Holds {
		var value, lower, upper float64
		if k := hold.Condition; k < n {
			value, lower, upper = s.site.X[k], s.spec.Variables[k].Lower, s.spec.Variables[k].Upper
		} else {
			value, lower, upper = s.site.Constraints[k-n], s.spec.Constraints[k-n].Lower, s.spec.Constraints[k-n].Upper
		}
		slack := value - lower
		if hold.Upper {
			slack = upper - value
		}
		price += math.Abs(hold.Multiplier) * max(0, slack)
	}
	return price
}

// scaledSlope returns Σ|∂f/∂xⱼ|·sizeⱼ.
func scaledSlope(site *nlp.Site, sizes []float64) (sum float64) {
	gradient := site.Gradient(nlp.Objective)
	for k, j := range gradient.Index {
		sum += math.Abs(gradient.Value[k]) * sizes[j]
	}
	return sum
}

// sizes returns each variable's size, and the gain.
//
// A variable that belongs at 0 has no size of its own, and takes its declared unit.
// It belongs there if setting it to 0 is as good as the step, and it then stays
// there. One that merely is small, like the minimizer of (x − 1e-9)², is judged by its own size.
func (s *stationarity) sizes(move []float64, rounding float64) (sizes []float64, gain float64) {
	x := s.site.X
	sizes, gain = make([]float64, len(x)), s.step.Gain
	zeroed, away := slices.Clone(s.step.X), slices.Clone(x)
	var small []int
	for j, d := range move {
		sizes[j] = max(math.Abs(x[j]), math.Abs(s.step.X[j]))
		if math.Abs(d) > designTolerance*sizes[j] && sizes[j] <= flatReach*s.reach[j] {
			small, zeroed[j] = append(small, j), 0
			if d*x[j] >= 0 {
				away[j] += math.Copysign(designTolerance*designTolerance*s.reach[j], d)
			}
		}
	}
	if len(small) == 0 || !(s.merit(zeroed) <= s.merit(s.step.X)+rounding+designTolerance*gain) {
		return sizes, gain
	}
	if gain > rounding && !s.staysAtZero(zeroed, small, sizes) {
		return sizes, gain
	}
	for _, j := range small {
		sizes[j] = s.reach[j]
	}
	// Near 0 the curvature of x·log x or x^1.5 is huge, and gone a little way off.
	if fall := s.lagrangian(x) - s.lagrangian(away); fall > gain {
		gain = fall
	}
	return sizes, gain
}

// staysAtZero reports whether the model at the zeroed point moves the small
// variables by much less than the sizes that they had.
func (s *stationarity) staysAtZero(zeroed []float64, small []int, sizes []float64) bool {
	if !s.probe.Move(zeroed) {
		return false
	}
	multipliers := s.step.Multipliers
	model := s.probe.Quadratic(s.all, s.reach, s.probe.Hessian(multipliers), multipliers)
	step, bound := model.Minimize(nlp.Start{Holds: touched(model, s.step.Holds)}), 0.0
	for _, j := range small {
		bound = max(bound, probeReach*sizes[j]/s.reach[j])
	}
	return !slices.ContainsFunc(small, func(j int) bool { return math.Abs(step.Y[j]) > bound })
}

// variation returns how much the objective changes over a move of the variables'
// own size: by its slopes, and by its curvature along the step. Both are held to
// what the objective's values show, since a variable may be far larger than the
// region in which it matters.
func (s *stationarity) variation(move, sizes []float64, step float64) float64 {
	x := s.site.X
	// Of two whole moves the lesser change counts, for an exponential soars on one side.
	whole, cut, here := math.Inf(1), 0.0, s.lagrangian(x)
	for _, reach := range [...]float64{probeReach, -probeReach} {
		there := floats.AddScaledTo(make([]float64, len(x)), x, reach/step, move)
		switch change := math.Abs(s.lagrangian(there)-here) / (reach * reach); {
		case math.IsNaN(change):
		case slices.Equal(there, s.probe.X):
			whole = min(whole, change)
		default:
			cut = max(cut, change)
		}
	}
	curved := whole
	if math.IsInf(whole, 1) {
		curved = cut
	}
	return min(scaledSlope(s.site, sizes), s.size+s.rise(sizes)/(probeReach*probeReach)) + min(curved, s.size)
}

// lagrangian returns f − Σλᵢ(cᵢ − cᵢ at the site), or NaN where that is undefined.
func (s *stationarity) lagrangian(x []float64) float64 {
	return s.weigh(x, func(i int, multiplier float64) float64 {
		return -multiplier * (s.probe.Constraints[i] - s.site.Constraints[i])
	})
}

// merit returns the exact penalty function f + 2Σ|λᵢ|·violationᵢ, or NaN.
func (s *stationarity) merit(x []float64) float64 {
	return s.weigh(x, func(i int, multiplier float64) float64 {
		return 2 * math.Abs(multiplier) * s.spec.Constraints[i].Violation(s.probe.Constraints[i])
	})
}

func (s *stationarity) weigh(x []float64, term func(i int, multiplier float64) float64) float64 {
	if !s.probe.Move(x) {
		return math.NaN()
	}
	sum := s.probe.Objective
	for i, multiplier := range s.step.Multipliers {
		if multiplier != 0 {
			sum += term(i, multiplier)
		}
	}
	return sum
}
