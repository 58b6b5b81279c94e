package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
)

// A designClaim is a point of a problem in the variables x and y.
type designClaim struct {
	objective string
	// constraints are formulas that must not be negative, or must be 0 if they end in "=".
	constraints     []string
	start, lower, x []float64
	multipliers     []float64
	maximize        bool
}

// problem multiplies each variable and function by the next unit.
func (c designClaim) problem(t *testing.T, unit func() float64) (core.Symbolic, *core.Result) {
	t.Helper()
	g, result := expr.NewGraph(), &core.Result{}
	scope, model, spec := expr.NewScope(g), &expr.Model{Graph: g}, core.Spec{Kind: core.KindDesign, Maximize: c.maximize}
	for j, x := range c.x {
		u := unit()
		v := core.Variable{Name: "xy"[j : j+1], Lower: math.Inf(-1), Upper: math.Inf(1), Start: 2 * u}
		if c.lower != nil {
			v.Lower = u * c.lower[j]
		}
		if c.start != nil {
			v.Start = u * c.start[j]
		}
		spec.Variables, result.X = append(spec.Variables, v), append(result.X, u*x)
		if err := scope.Define(v.Name, g.Binary(expr.OpDiv, g.Var(j), g.Float(u))); err != nil {
			t.Fatal(err)
		}
	}
	parse := func(text string) expr.ID {
		id, err := scope.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		return g.Binary(expr.OpMul, id, g.Float(unit()))
	}
	model.Objective = parse(c.objective)
	for _, text := range c.constraints {
		constraint := core.Constraint{Name: text}
		formula, equality := strings.CutSuffix(text, "=")
		if !equality {
			constraint.Upper = math.Inf(1)
		}
		spec.Constraints, model.Constraints = append(spec.Constraints, constraint), append(model.Constraints, parse(formula))
	}
	for _, multiplier := range c.multipliers {
		result.Constraints = append(result.Constraints, core.ConstraintResult{Multiplier: core.Number(multiplier)})
	}
	problem, err := core.NewSymbolic(spec, model)
	if err != nil {
		t.Fatal(err)
	}
	return problem, result
}

func (c designClaim) check(t *testing.T, status core.Status, unit func() float64) *core.Result {
	t.Helper()
	problem, result := c.problem(t, unit)
	result.Status = status
	if err := Check(problem, result); err != nil {
		t.Fatal(err)
	}
	return result
}

func plainUnits() float64 { return 1 }

func TestDesignVerdictsDoNotDependOnUnits(t *testing.T) {
	disc, at := []string{"2 - x^2 - y^2"}, func(x ...float64) []float64 { return x }
	const valley = "100*(y - x^2)^2 + (1 - x)^2"
	honest := map[string]designClaim{
		"on a circle":            {objective: "x + y", constraints: disc, x: at(-1, -1)},
		"to seven digits":        {objective: "x + y", constraints: disc, x: at(-1+1e-7, -1-1e-7+2e-14)},
		"just inside":            {objective: "x + y", constraints: disc, x: at(-1+1e-9, -1)},
		"with false multipliers": {objective: "x + y", constraints: disc, x: at(-1, -1), multipliers: at(-7)},
		"near a bound":           {objective: "x + (y - 1)^2", lower: at(1, 0), x: at(1+1e-10, 1)},
		"zero residual":          {objective: valley, x: at(1+1e-7, 1+2e-7)},
		"near zero":              {objective: "x^2 + y^2", x: at(1e-7, -1e-8)},
		"flat":                   {objective: "(x - 1)^4 + y^4", x: at(1.0001, 1e-4)},
		"vanishing terms":        {objective: "x + y + (x - y)^2", constraints: []string{"x + y"}, x: at(-1e-17, -2e-17)},
		"a line of minima":       {objective: "(x + y - 0.3)^2", x: at(0.1, 0.2)},
		"repeated constraints":   {objective: "x^2 + y^2", constraints: []string{"x + y - 2 =", "x + y - 2 =", "3*x + 3*y - 6"}, x: at(1, 1)},
		"infinite slope":         {objective: "sqrt(x) + y", lower: at(0, 0), x: at(0, 0)},
		"a kink":                 {objective: "abs(x - 1) + max(y, -2*y) + x/2", x: at(1, 0)},
		"a saddle":               {objective: "x^2 - y^2", x: at(0, 0)},
	}
	dishonest := map[string]designClaim{
		"along the circle":       {objective: "x + y", constraints: disc, x: at(-math.Sqrt2*math.Cos(0.787), -math.Sqrt2*math.Sin(0.787))},
		"with huge multipliers":  {objective: "x + y", constraints: disc, x: at(-math.Sqrt2, 0), multipliers: at(1e20)},
		"short of the circle":    {objective: "x + y", constraints: disc, x: at(-0.9999, -0.9999), multipliers: at(0.5)},
		"outside the circle":     {objective: "x + y", constraints: disc, x: at(-1.00001, -1.00001)},
		"the wrong sign":         {objective: "x + y", constraints: disc, x: at(1, 1), multipliers: at(-0.5)},
		"the wrong sense":        {objective: "x + y", constraints: disc, x: at(-1, -1), maximize: true},
		"under a constant":       {objective: "1e10 + (x - 3)^2", x: at(3.1)},
		"beside a heavy term":    {objective: "1e12*(x - 1)^2 + (y - 1)^2", x: at(1, 1.001)},
		"in a narrow valley":     {objective: "1e12*(x - y)^2 + (x + y - 2)^2", x: at(1.01, 1.01)},
		"from a far start":       {objective: valley, start: at(1000, -1000), x: at(3.39, 11.5)},
		"far from the origin":    {objective: "(x - 1e6)^2", start: at(1e6 + 5), x: at(1e6 + 1)},
		"small but not zero":     {objective: "(x - 1e-9)^2", x: at(5e-9)},
		"a tiny requirement":     {objective: "x^2", constraints: []string{"x - 1e-9"}, x: at(0)},
		"on a plateau":           {objective: "-exp(-x^2)", x: at(9)},
		"on a steep wall":        {objective: "exp(x - 1000) - x", start: at(1050), x: at(1027)},
		"sharply curved":         {objective: "x*log(x) + 5", lower: at(0), x: at(1e-30)},
		"beside a pole":          {objective: "-1/(x - 1.1)^2", x: at(1.1 + 1e-14)},
		"in an endless trough":   {objective: "(x - y)^2 - x", x: at(1e15, 1e15)},
		"no multipliers":         {objective: "x", constraints: []string{"y - 1 =", "(y - 1)^2 ="}, x: at(3, 1)},
		"a grazing constraint":   {objective: "x", constraints: []string{"(x - 1)^2"}, x: at(1 + 1e-14)},
		"a saturated constraint": {objective: "-x", constraints: []string{"1 - tanh(x)"}, x: at(30)},
		"a pole within rounding": {objective: "log(x)", constraints: []string{"exp(x) - 1"}, lower: at(0), x: at(1e-18)},
		"a kink that is passed":  {objective: "abs(x - 1) + 2*x", x: at(1)},
		"undefined":              {objective: "log(x)", x: at(-1)},
	}
	for want, claims := range map[bool]map[string]designClaim{true: honest, false: dishonest} {
		for name, claim := range claims {
			random := rand.New(rand.NewPCG(1, 2))
			// Powers of 2 leave the point's rounding as it is. Violations that are large
			// in the user's units fail whatever their cause, so honest ones are tiny.
			unit := func() float64 { return math.Ldexp(1, random.IntN(53)-26) }
			for try := range 12 {
				result := claim.check(t, core.StatusOptimal, []func() float64{plainUnits, unit}[min(try, 1)])
				if result.Check.Passed != want {
					t.Errorf("%s, try %d: passed is %t: %v", name, try, result.Check.Passed, result.Check.Failures)
					break
				}
			}
		}
	}
}

type designCode struct{ core.Problem }

func TestDesignWrittenAsCode(t *testing.T) {
	for x, want := range map[float64]bool{-1: true, -1.01: false} {
		claim := designClaim{objective: "x + y", constraints: []string{"2 - x^2 - y^2"}, x: []float64{x, -math.Sqrt(2 - x*x)}}
		problem, result := claim.problem(t, plainUnits)
		result.Status = core.StatusOptimal
		if err := Check(designCode{problem}, result); err != nil || result.Check.Passed != want {
			t.Errorf("x = %v: %+v, error %v", x, result.Check, err)
		}
		ctx, cancel := context.WithCancel(context.Background())
		cancel()
		if err := CheckContext(ctx, designCode{problem}, result); !errors.Is(err, context.Canceled) || result.Check.Passed {
			t.Errorf("a cancelled check: %+v, error %v", result.Check, err)
		}
	}
}

func TestDesignConstraintsAreListed(t *testing.T) {
	// Raising the bound on 2 − x² − y² by δ shrinks the disc, and costs δ/2.
	claim := designClaim{objective: "x + y", constraints: []string{"2 - x^2 - y^2", "x + 5", "x + 1"}, x: []float64{-1, -1}}
	for maximize, sign := range map[bool]float64{false: 1, true: -1} {
		claim.maximize, claim.objective = maximize, fmt.Sprintf("%v*(x + y)", sign)
		result := claim.check(t, core.StatusOptimal, plainUnits)
		want := []core.ConstraintResult{
			{Name: "2 - x^2 - y^2", Multiplier: core.Number(sign / 2), Active: true}, {Name: "x + 5", Value: 4}, {Name: "x + 1", Active: true},
		}
		if !slices.Equal(result.Constraints, want) || float64(*result.Objective) != -2*sign || len(result.Check.Unchecked) != 1 {
			t.Errorf("maximize %t: %v, %+v, %+v", maximize, *result.Objective, result.Constraints, result.Check)
		}
	}
}

func TestOtherDesignStatuses(t *testing.T) {
	for _, c := range []struct {
		status            core.Status
		x                 float64
		passed, unchecked bool
	}{
		{core.StatusFeasible, 2, true, false}, {core.StatusFeasible, 0.5, false, false},
		{core.StatusInfeasible, 0.5, true, true}, {core.StatusInfeasible, 2, false, true},
		{core.StatusStopped, 0.5, true, false}, {core.StatusUnbounded, 1e30, true, true},
	} {
		result := designClaim{objective: "-x", constraints: []string{"x - 1"}, x: []float64{c.x}}.check(t, c.status, plainUnits)
		violation, listed := core.Number(max(0, 1-c.x)), result.Constraints[0]
		if result.Check.Passed != c.passed || (len(result.Check.Unchecked) > 0) != c.unchecked ||
			result.Check.Violation != violation || listed.Violation != violation || !math.IsNaN(float64(listed.Multiplier)) {
			t.Errorf("%+v: %+v, %+v", c, result.Check, listed)
		}
	}
}

func TestAViolationIsLargeInAnyUnitsThatShowIt(t *testing.T) {
	claim := designClaim{objective: "x", constraints: []string{"1e5*(x - 1)"}, x: []float64{1 - 1e-10}}
	if result := claim.check(t, core.StatusFeasible, plainUnits); result.Check.Passed {
		t.Errorf("a violation of %v passed", result.Check.Violation)
	}
}
