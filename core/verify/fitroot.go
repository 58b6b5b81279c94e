package verify

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/eval"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
)

const (
	// equationTolerance is the part of the size of its own terms by which an
	// equation may miss.
	equationTolerance = 1e-11
	// poleReach, times an equation's relative miss, is the relative distance
	// within which a pole would explain the size of its terms.
	poleReach = 1e3
	// leastTrustedMagnitude is the size below which terms may have underflowed.
	leastTrustedMagnitude = 0x1p-960
)

// checkApproximateRoot checks a point that is offered as a root without a proof.
func (c *checker) checkApproximateRoot() error {
	r := c.result
	values, misses, err := c.equationMisses(r.X)
	if err != nil {
		return err
	}
	r.Objective = new(core.Number(dense.Dot(values, values)))
	if r.Check.Violation = core.Number(dense.MaxAbs(values)); math.IsNaN(float64(r.Check.Violation)) {
		r.Check.Violation = core.Number(math.Inf(1))
	}
	unmet, err := c.unmetEquation(misses)
	if err != nil {
		return err
	}
	broken := -1
	if len(c.spec.Constraints) > 0 {
		site := c.newSite(c.problem)
		site.Move(r.X)
		if broken = c.listConstraints(site); site.Err() != nil {
			return site.Err()
		}
	}
	switch holds := unmet < 0 && broken < 0; {
	case holds && r.Status == core.StatusInfeasible:
		c.fail("the problem is called infeasible, but the point meets every equation and constraint")
	case holds:
		c.confirm("every equation holds to %g of the size of its terms", equationTolerance)
		if len(r.Constraints) > 0 {
			c.confirm("every constraint holds")
		}
		c.trust("that an exact root lies near the point, and whether there are others")
	case r.Status == core.StatusInfeasible:
		c.trust("that no root exists elsewhere")
	case !r.Status.Answered():
	case unmet >= 0:
		c.fail("equation %d does not hold: its sides differ by %.3g", unmet+1, values[unmet])
	default:
		c.fail("the constraint %q is broken: its value is %v", r.Constraints[broken].Name, float64(r.Constraints[broken].Value))
	}
	return nil
}

// unmetEquation returns the equation that X misses most, or −1 if X is a root.
func (c *checker) unmetEquation(misses []float64) (int, error) {
	worst := slices.Index(misses, slices.Max(misses))
	if misses[worst] <= equationTolerance {
		return -1, nil
	}
	for _, zeroed := range c.zeroedPoints() {
		if zeroed.distance > math.Sqrt(dense.Epsilon) { // as near as rounding lets one come to a double root
			break
		}
		if _, near, err := c.equationMisses(zeroed.x); err != nil || slices.Max(near) <= equationTolerance {
			return -1, err
		}
	}
	return worst, nil
}

// equationMisses returns the equations' values at x, and each as a part of the
// size of its terms: infinite where the value means nothing.
func (c *checker) equationMisses(x []float64) (values, misses []float64, err error) {
	if symbolic, ok := c.problem.(core.Symbolic); ok {
		values, misses = formulaMisses(symbolic.Model(), x)
		return values, misses, nil
	}
	at, slopes := core.NewValues(c.spec), core.NewDerivatives(c.spec)
	if err := c.problem.Evaluate(x, at); err != nil {
		return nil, nil, err
	}
	if err := eval.Differentiate(c.problem, x, slopes); err != nil {
		return nil, nil, err
	}
	magnitudes, err := eval.Magnitudes(c.problem, x, at.Residuals, slopes.Residuals)
	for i, magnitude := range magnitudes {
		misses = append(misses, relativeMiss(at.Residuals[i], magnitude))
	}
	return at.Residuals, misses, err
}

func relativeMiss(value, magnitude float64) float64 {
	switch {
	case value == 0:
		return 0
	case !(magnitude > 0 && magnitude+math.Abs(value) <= math.MaxFloat64):
		return math.Inf(1)
	}
	return math.Abs(value) / magnitude
}

// formulaMisses also sees through two false roots: a value that has underflowed,
// as exp(−800) has, and one that is small only beside the slope of a pole.
func formulaMisses(model *expr.Model, x []float64) (values, misses []float64) {
	tape := model.Graph.Compile(model.Residuals...)
	point, gradient := tape.NewPoint(), make([]float64, len(x))
	point.Eval(x)
	exact := encloseNear(tape, x, 0)
	greatest := 0.0
	for k := range model.Residuals {
		value, magnitude := point.Value(k), point.SparseGradient(k, gradient)
		miss := relativeMiss(value, magnitude)
		if magnitude < leastTrustedMagnitude && underflowed(exact.Value(k)) {
			miss = math.Inf(1)
		}
		if values, misses = append(values, value), append(misses, miss); miss <= equationTolerance {
			greatest = max(greatest, miss)
		}
	}
	near := encloseNear(tape, x, poleReach*greatest)
	for k, miss := range misses {
		if miss > 0 && !near.Value(k).IsBounded() {
			misses[k] = math.Inf(1)
		}
	}
	return values, misses
}

// underflowed reports whether a value is too small to be told from 0 and yet is
// not exactly 0. A 0 that rounding gave has a wider enclosure.
func underflowed(value interval.Interval) bool {
	size := max(-value.Lo, value.Hi)
	return size > 0 && size < math.Sqrt(leastTrustedMagnitude)
}

// encloseNear encloses the tape's outputs within a relative radius of x.
func encloseNear(tape *expr.Tape, x []float64, radius float64) *expr.Enclosure {
	box := make([]interval.Interval, len(x))
	for j, value := range x {
		reach := radius * math.Abs(value)
		box[j] = interval.Interval{Lo: value - reach, Hi: value + reach}
	}
	enclosure := tape.NewEnclosure()
	enclosure.Eval(box)
	return enclosure
}
