// Package verify checks a result without trusting the method that gave it.
//
// It recomputes the objective, the violation and the first-order conditions at
// the result's point, proves each root's box again, and adds the statistics that
// a reader needs to judge the answer.
package verify

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
)

// Check fills result.Check with its verdict, and sets or replaces every figure
// of the result that follows from the problem and the point. It leaves the status
// as claimed. Its error comes from the problem's own code.
func Check(problem core.Problem, result *core.Result) error {
	return CheckContext(context.Background(), problem, result)
}

// CheckContext is [Check], but may give up with ctx's error once ctx ends.
func CheckContext(ctx context.Context, problem core.Problem, result *core.Result) error {
	spec := problem.Spec()
	result.Format, result.Kind, result.Variables = core.ResultFormat, spec.Kind, spec.Names()
	result.Objective, result.Stderr, result.ActiveBounds = nil, nil, nil
	result.Fit, result.Conditioning, result.Check = nil, nil, core.Check{}
	if result.Warnings == nil {
		result.Warnings = []string{}
	}
	c := &checker{ctx: ctx, problem: problem, spec: spec, result: result}
	err := c.run()
	result.Check.Passed = err == nil && len(result.Check.Failures) == 0
	return err
}

// A checker gathers the findings on one result.
type checker struct {
	ctx     context.Context
	problem core.Problem
	spec    *core.Spec
	result  *core.Result
}

func (c *checker) run() error {
	if !c.wellFormed() {
		return nil
	}
	if c.searched() {
		if err := c.checkRoots(); err != nil || len(c.result.Roots) > 0 {
			return err
		}
	}
	if len(c.result.X) == 0 {
		return nil
	}
	// Each of these may take X to be finite, of the right length and within the bounds.
	switch c.spec.Kind {
	case core.KindLinear:
		return c.checkLinear()
	case core.KindLeastSquares:
		return c.checkFit()
	case core.KindEquations:
		return c.checkApproximateRoot()
	default:
		return c.checkDesign()
	}
}

// searched reports whether the result speaks of boxes.
func (c *checker) searched() bool {
	r := c.result
	return r.Status == core.StatusComplete || r.Status == core.StatusIncomplete || len(r.Roots)+len(r.Undecided) > 0
}

// wellFormed checks what must hold whatever the kind of problem.
func (c *checker) wellFormed() bool {
	r := c.result
	switch {
	case !r.Status.Known():
		c.fail("the status %q is unknown", r.Status)
	case c.searched() && c.spec.Kind != core.KindEquations:
		c.fail("the result is that of a search for roots, but the problem is of kind %s", c.spec.Kind)
	case len(r.Constraints) != 0 && len(r.Constraints) != len(c.spec.Constraints):
		c.fail("the result has %d constraints and the problem has %d", len(r.Constraints), len(c.spec.Constraints))
	case len(r.X) == 0 && len(r.Roots) == 0 && (r.Status == core.StatusOptimal || r.Status == core.StatusFeasible):
		c.fail("the result is called %s but has no point", r.Status)
	case len(r.X) != 0 && len(r.X) != len(c.spec.Variables):
		c.fail("x has %d values for %d variables", len(r.X), len(c.spec.Variables))
	case len(r.X) != 0:
		c.checkBounds()
	}
	return len(r.Check.Failures) == 0
}

// boundSlack is the relative distance by which rounding may leave a point
// outside a bound; such a point is moved onto it.
const boundSlack = 1e-12

// checkBounds holds X to the bounds, and lists those on which it lies.
func (c *checker) checkBounds() {
	for j, v := range c.spec.Variables {
		x := c.result.X[j]
		if math.IsNaN(x) || math.IsInf(x, 0) {
			c.fail("%s is %v, not a finite number", v.Name, x)
			return
		}
		inside := v.Clamp(x)
		if excess := math.Abs(x - inside); excess > boundSlack*math.Abs(inside) {
			c.result.Check.Violation = core.Number(excess)
			c.fail("%s = %v is outside its bounds [%v, %v]", v.Name, x, v.Lower, v.Upper)
			return
		}
		c.result.X[j] = inside
		if side := sideOf(v, inside); side != "" {
			c.result.ActiveBounds = append(c.result.ActiveBounds, core.ActiveBound{Variable: v.Name, Side: side})
		}
	}
	c.confirm("the point is within its bounds")
}

func sideOf(v core.Variable, x float64) string {
	switch {
	case v.Fixed():
		return "fixed"
	case x == v.Lower:
		return "lower"
	case x == v.Upper:
		return "upper"
	}
	return ""
}

// fail records a claim that was found false.
func (c *checker) fail(format string, args ...any) {
	note(&c.result.Check.Failures, format, args)
}

// confirm records a claim that was found true.
func (c *checker) confirm(format string, args ...any) {
	note(&c.result.Check.Checked, format, args)
}

// trust records a claim that could not be checked.
func (c *checker) trust(format string, args ...any) {
	note(&c.result.Check.Unchecked, format, args)
}

// warn adds a warning to the result.
func (c *checker) warn(format string, args ...any) {
	note(&c.result.Warnings, format, args)
}

// note adds a sentence once, so that checking a result again changes nothing.
func note(list *[]string, format string, args []any) {
	if sentence := fmt.Sprintf(format, args...); !slices.Contains(*list, sentence) {
		*list = append(*list, sentence)
	}
}
