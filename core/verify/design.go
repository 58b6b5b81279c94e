package verify

import (
	"math"
	"runtime"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/nlp"
)

const (
	// A constraint may be broken by a part of the size of its own terms, so that
	// no choice of units hides a violation; and never by more than a fixed amount,
	// unless rounding alone breaks it by more.
	relativeViolation = 1e-7
	absoluteViolation = 1e-6
	roundingViolation = 4 * 0x1p-52
	// activeSlack is the slack, relative to its terms, of a constraint that is
	// called active though it has no multiplier.
	activeSlack = 1e-11
)

// checkDesign checks a point of a problem with general constraints.
func (c *checker) checkDesign() error {
	r := c.result
	site := c.newSite(c.problem)
	defined := site.Move(r.X)
	if site.Err() != nil {
		return site.Err()
	}
	objective := core.Number(site.UserObjective())
	r.Objective = &objective
	claimed := r.Constraints
	broken := c.listConstraints(site)
	switch {
	case r.Status.Answered() && broken >= 0:
		at := r.Constraints[broken]
		c.fail("the constraint %q is broken by %.3g: its value is %v", at.Name, float64(at.Violation), float64(at.Value))
	case r.Status.Answered() && !defined:
		c.fail("the objective or a constraint is not a finite number at the point")
	case r.Status == core.StatusInfeasible && broken < 0 && defined:
		c.fail("the problem is called infeasible, but the point meets every constraint")
	case broken < 0 && len(r.Constraints) > 0:
		c.confirm("every constraint holds")
	}
	if r.Status.Answered() && broken < 0 && defined {
		c.checkStationary(site, claimed)
	}
	c.noteUnchecked()
	if site.Err() != nil || c.spec.Residuals == 0 {
		return site.Err()
	}
	return c.describeConstrainedFit(site)
}

func (c *checker) newSite(problem core.Problem) *nlp.Site {
	return nlp.NewSite(c.ctx, problem, runtime.GOMAXPROCS(0))
}

func (c *checker) noteUnchecked() {
	switch c.result.Status {
	case core.StatusOptimal:
		c.trust("that the optimum is global: the conditions are local, and of the first order")
	case core.StatusInfeasible:
		c.trust("that no feasible point exists elsewhere")
	case core.StatusUnbounded:
		c.trust("that the objective improves without end")
	}
}

// listConstraints fills the result's constraints, with unknown multipliers, and
// returns the one that is most broken, or −1.
func (c *checker) listConstraints(site *nlp.Site) (broken int) {
	r, zeros := c.result, zeroings{site: site, spec: c.spec}
	r.Constraints, broken = make([]core.ConstraintResult, len(c.spec.Constraints)), -1
	for i, constraint := range c.spec.Constraints {
		value, magnitude := site.Constraints[i], site.Gradient(i).Magnitude
		violation := constraint.Violation(value)
		if math.IsNaN(violation) {
			violation = math.Inf(1)
		}
		r.Check.Violation = max(r.Check.Violation, core.Number(violation))
		r.Constraints[i] = core.ConstraintResult{Name: constraint.Name, Value: core.Number(value), Multiplier: core.Number(math.NaN())}
		if violation <= allowedViolation(magnitude) || violation <= absoluteViolation && zeros.mend(i) {
			r.Constraints[i].Active = min(value-constraint.Lower, constraint.Upper-value) <= activeSlack*magnitude
			continue
		}
		r.Constraints[i].Violation = core.Number(violation)
		if broken < 0 || r.Constraints[i].Violation > r.Constraints[broken].Violation {
			broken = i
		}
	}
	return broken
}

func allowedViolation(magnitude float64) float64 {
	return max(roundingViolation*magnitude, min(relativeViolation*magnitude, absoluteViolation))
}

// zeroings judges constraints whose terms all vanish, as x + y ≥ 0 does at
// x = y = −1e-17. Such a one holds if it does once the variables that are
// negligible beside their declared units are exactly 0.
type zeroings struct {
	site  *nlp.Site
	spec  *core.Spec
	sites []*nlp.Site
}

func (z *zeroings) mend(i int) bool {
	if z.sites == nil {
		for _, negligible := range []float64{relativeViolation, relativeViolation * relativeViolation} {
			x := slices.Clone(z.site.X)
			for j, v := range z.spec.Variables {
				if math.Abs(x[j]) <= negligible*nlp.Unit(v) {
					x[j] = 0
				}
			}
			site := z.site.Sibling()
			site.Move(x)
			z.sites = append(z.sites, site)
		}
	}
	return slices.ContainsFunc(z.sites, func(site *nlp.Site) bool {
		magnitude := site.Gradient(i).Magnitude
		return magnitude <= z.site.Gradient(i).Magnitude/2 && z.spec.Constraints[i].Violation(site.Constraints[i]) <= allowedViolation(magnitude)
	})
}

// checkStationary measures the first-order conditions at a feasible point. Only a
// result that is called optimal fails by them.
func (c *checker) checkStationary(site *nlp.Site, claimed []core.ConstraintResult) {
	r := c.result
	refute := func(string, ...any) {}
	if r.Status == core.StatusOptimal {
		refute = c.fail
	}
	if len(site.X) > nlp.MaxVariables {
		refute("optimality cannot be checked for more than %d variables; the method may claim only that the point is feasible", nlp.MaxVariables)
		return
	}
	verdict := newStationarity(site).judge(claimed)
	if !verdict.holds() {
		verdict = c.atKinks(verdict, claimed)
	}
	if verdict.obstacle != "" {
		refute("the first-order conditions cannot be confirmed: %s", verdict.obstacle)
		return
	}
	optimality := core.Number(verdict.optimality)
	r.Check.Optimality = &optimality
	if !verdict.holds() {
		refute("the first-order conditions do not hold: their error is %.2g, above %g; changing %s would improve the objective",
			verdict.optimality, designTolerance, c.spec.Variables[verdict.variable].Name)
		return
	}
	c.confirm("the first-order conditions hold")
	for i, multiplier := range verdict.multipliers[:len(r.Constraints)] {
		if r.Constraints[i].Multiplier = 0; multiplier != 0 {
			r.Constraints[i].Multiplier, r.Constraints[i].Active = core.Number(userSense(c.spec)*multiplier), true
		}
	}
}

// atKinks judges the point again with abs, min and max restated as constraints,
// which gives each kink all the slopes between those of its sides.
func (c *checker) atKinks(smooth stationaryVerdict, claimed []core.ConstraintResult) stationaryVerdict {
	problem, x := nlp.Unkink(c.problem, c.result.X)
	if problem == nil {
		return smooth
	}
	if site := c.newSite(problem); site.Move(x) {
		if verdict := newStationarity(site).judge(claimed); verdict.holds() {
			return verdict
		}
	}
	return smooth
}

// userSense returns −1 if the user's objective is the negative of the one minimized.
func userSense(spec *core.Spec) float64 {
	if spec.Maximize && spec.Kind == core.KindDesign {
		return -1
	}
	return 1
}

// describeConstrainedFit gives the standard errors of a fit that is held to its
// active constraints.
func (c *checker) describeConstrainedFit(site *nlp.Site) error {
	var normals [][]float64
	for i, constraint := range c.result.Constraints {
		if constraint.Active {
			normals = append(normals, make([]float64, len(site.X)))
			site.Gradient(i).AddTo(normals[len(normals)-1], 1)
		}
	}
	return c.describeFit(normals)
}
