package verify

import (
	"math"
	"runtime"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/eval"
	"github.com/kaiho-opt/kaiho/core/lsq"
)

// checkFit checks a point of a least-squares problem that has only bounds.
func (c *checker) checkFit() error {
	r := c.result
	residuals := eval.NewResiduals(c.problem, runtime.GOMAXPROCS(0))
	objective, err := residuals.Objective(c.ctx, r.X)
	if err != nil {
		return err
	}
	r.Objective = new(core.Number(objective))
	switch {
	case r.Status == core.StatusInfeasible || r.Status == core.StatusUnbounded:
		c.fail("the problem is called %s, which a least-squares problem within bounds cannot be", r.Status)
		return nil
	case !(objective <= math.MaxFloat64):
		if r.Status.Answered() {
			c.fail("the objective is not a finite number at the point")
		}
		return nil
	case len(r.X) > lsq.MaxVariables:
		c.refuteOptimal("optimality cannot be checked for more than %d variables", lsq.MaxVariables)
		return nil
	}
	model, err := residuals.Linearize(c.ctx, r.X)
	if err != nil {
		return err
	}
	if err := c.checkFitOptimality(residuals, model); err != nil {
		return err
	}
	atOptimum := r.Check.Optimality != nil && *r.Check.Optimality <= eval.FitTolerance
	return c.addFitStatistics(residuals, model, nil, atOptimum)
}

// refuteOptimal records a finding that only a result called optimal fails by.
func (c *checker) refuteOptimal(format string, args ...any) {
	if c.result.Status == core.StatusOptimal {
		c.fail(format, args...)
	}
}

func (c *checker) checkFitOptimality(residuals *eval.Residuals, model *lsq.Model) error {
	optimality, err := residuals.Optimality(c.ctx, model)
	if err != nil {
		return err
	}
	if math.IsNaN(optimality) {
		c.refuteOptimal("the first-order conditions cannot be confirmed: a derivative is not finite at the point")
		return nil
	}
	for _, zeroed := range c.zeroedPoints() {
		if optimality <= eval.FitTolerance {
			break
		}
		near, err := residuals.Linearize(c.ctx, zeroed.x)
		if err != nil {
			return err
		}
		measure, err := residuals.Optimality(c.ctx, near)
		if err != nil {
			return err
		}
		// An optimum there excuses the point only if that is all its residuals come from.
		if measure <= eval.FitTolerance && near.Length <= eval.FitTolerance*model.Length {
			optimality = max(measure, zeroed.distance)
		}
	}
	c.result.Check.Optimality = new(core.Number(optimality))
	if optimality > eval.FitTolerance {
		c.refuteOptimal("the first-order conditions do not hold: their error is %.2g, above %g", optimality, eval.FitTolerance)
		return nil
	}
	c.confirm("the first-order conditions hold")
	if model.Length > 0 {
		c.trust("that the optimum is global: the conditions are local, and of the first order")
	}
	return nil
}

// A zeroedPoint is X with some small values made 0. The distance is the greatest
// of those values, each relative to its variable's typical magnitude.
type zeroedPoint struct {
	x        []float64
	distance float64
}

// zeroedPoints returns the points to try where X fails. No measure relative to X
// can see that it is near a solution at exactly 0, as 1e-17 is for x² = 0.
func (c *checker) zeroedPoints() (points []zeroedPoint) {
	point := zeroedPoint{x: c.result.X}
	previous := point.x
	for _, negligible := range []float64{dense.Epsilon, 1e-10, eval.FitTolerance} {
		point.x = slices.Clone(point.x)
		for j, v := range c.spec.Variables {
			typical := eval.Typical(v)
			if negligible > dense.Epsilon {
				typical = min(typical, 1) // a far start excuses no more than its own rounding
			}
			if distance := math.Abs(point.x[j]) / typical; distance <= negligible && v.Clamp(0) == 0 {
				point.x[j], point.distance = 0, max(point.distance, distance)
			}
		}
		if !slices.Equal(point.x, previous) {
			points, previous = append(points, point), point.x
		}
	}
	return points
}
