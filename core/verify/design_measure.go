package verify

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core/nlp"
	"gonum.org/v1/gonum/floats"
)

// measure returns the error that the last step shows.
func (s *stationarity) measure() stationaryVerdict {
	x, verdict := s.site.X, stationaryVerdict{multipliers: s.step.Multipliers}
	move := floats.SubTo(make([]float64, len(x)), s.step.X, x)
	rounding := s.rounding()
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

// rounding returns the gain that rounding could cause. Huge multipliers must not
// make it a noticeable part of the objective.
func (s *stationarity) rounding() float64 {
	own := objectiveRounding * s.site.Gradient(nlp.Objective).Magnitude
	return min(objectiveRounding*s.site.Magnitude(s.step.Multipliers), own+designTolerance/slackWeight*(s.size+scaledSlope(s.site, s.ownSizes())))
}

// slackPrice returns Σ|λ|·slack over the bounds and constraints that hold the step.
func (s *stationarity) slackPrice() (price float64) {
	for _, hold := range s.step.Holds {
		value, lower, upper := s.site.Condition(hold.Condition)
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
	step, bound := model.Minimize(nlp.Start{Holds: model.Touching(s.step.Holds)}), 0.0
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
