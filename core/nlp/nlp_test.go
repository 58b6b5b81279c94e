package nlp_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/nlp"
	"gonum.org/v1/gonum/floats"
)

// problemOf minimizes the first formula over x[1..n] in [−9, 9], with the others at most 0.
func problemOf(t *testing.T, n int, formulas ...string) core.Symbolic {
	t.Helper()
	g, spec := expr.NewGraph(), core.Spec{Kind: core.KindDesign}
	scope := expr.NewScope(g)
	var x, outputs []expr.ID
	for j := range n {
		x, spec.Variables = append(x, g.Var(j)), append(spec.Variables, core.Variable{Lower: -9, Upper: 9, Start: 1})
	}
	if err := scope.DefineArray("x", x); err != nil {
		t.Fatal(err)
	}
	for _, text := range formulas {
		id, err := scope.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		outputs = append(outputs, id)
	}
	spec.Constraints = slices.Repeat([]core.Constraint{{Lower: math.Inf(-1)}}, len(formulas)-1)
	problem, err := core.NewSymbolic(spec, &expr.Model{Graph: g, Objective: outputs[0], Constraints: outputs[1:]})
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

func siteAt(t *testing.T, problem core.Problem, x ...float64) *nlp.Site {
	t.Helper()
	site := nlp.NewSite(context.Background(), problem, 1)
	if !site.Move(x) {
		t.Fatalf("undefined at %v", x)
	}
	return site
}

func TestDifferencedHessianAgreesWithTheGraph(t *testing.T) {
	problem := problemOf(t, 2, "exp(x[1]/9)*x[2]^3", "sin(x[1]*x[2]/5)")
	for _, x := range [][]float64{{1, 2}, {9, -9}} {
		want := siteAt(t, problem, x...).Hessian([]float64{-3})
		for _, code := range []core.Problem{struct{ core.Problem }{problem}, struct{ core.Differentiable }{problem.(core.Differentiable)}} {
			if got := siteAt(t, code, x...).Hessian([]float64{-3}); !floats.EqualApprox(got, want, 2e-3) {
				t.Errorf("%T at %v: %v, want %v", code, x, got, want)
			}
		}
	}
}

// Small integers make degenerate vertices, dependent rows and singular or
// indefinite Hessians common.
func TestMinimizeMeetsTheOptimalityConditions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1500 {
		n := 1 + random.IntN(6)
		linear := func() (text string) {
			for j := range n {
				text += fmt.Sprintf("%d*x[%d] + ", random.IntN(5)-2, j+1)
			}
			return "(" + text + "0)"
		}
		formulas, all := []string{linear()}, []int{}
		for range random.IntN(n + 2) {
			formulas[0] += fmt.Sprintf(" + %d*%s^2", random.IntN(5)-1, linear())
		}
		for i := range random.IntN(4 * n) {
			formulas, all = append(formulas, fmt.Sprintf("%s - %d", linear(), random.IntN(2))), append(all, i)
		}
		problem := problemOf(t, n, formulas...)
		site := siteAt(t, problem, make([]float64, n)...)
		step := site.Quadratic(all, slices.Repeat([]float64{16}, n), site.Hessian(nil), nil).Minimize(nlp.Start{Escape: true})
		if fault := faultOf(siteAt(t, problem, step.X...), step); fault != "" {
			t.Fatalf("%q at %v: %s", formulas, step.X, fault)
		}
	}
}

// faultOf checks a step from the origin against the problem's own values at its end.
func faultOf(end *nlp.Site, step *nlp.Step) string {
	const tolerance = 1e-8
	n, residual := len(end.X), make([]float64, len(end.X))
	end.Gradient(nlp.Objective).AddTo(residual, 1)
	for _, hold := range step.Holds {
		value, bound, upper := end.Condition(hold.Condition)
		sign := 1.0
		if hold.Upper {
			bound, sign = upper, -1
		}
		if math.Abs(value-bound) > tolerance || sign*hold.Multiplier < 0 {
			return fmt.Sprintf("%+v has the value %v", hold, value)
		}
		if hold.Condition < n {
			residual[hold.Condition] -= hold.Multiplier
		} else {
			end.Gradient(hold.Condition-n).AddTo(residual, -hold.Multiplier)
		}
	}
	switch {
	case !step.Converged || step.Limited:
		return "the search was cut short"
	case slices.ContainsFunc(end.Constraints, func(value float64) bool { return value > tolerance }):
		return "a constraint is broken"
	case floats.Norm(residual, 1) > tolerance:
		return fmt.Sprintf("the gradient is off by %v", residual)
	case step.Gain < -tolerance || math.Abs(step.Gain+end.Objective) > tolerance:
		return fmt.Sprintf("the gain is %v and the objective %v", step.Gain, end.Objective)
	}
	return ""
}

func TestUnkinkRestatesOnlyWhatKeepsTheOptima(t *testing.T) {
	for _, c := range []struct {
		formulas               []string
		variables, constraints int
	}{
		{[]string{"abs(x[1]) + 3*abs(x[2] - 1)"}, 2, 4},
		{[]string{"max(abs(x[1]), max(x[2], abs(x[1] + x[2])))"}, 1, 5},
		{[]string{"-min(x[1], x[2])"}, 1, 2},
		{[]string{"exp(abs(x[1]))", "abs(x[2]) - 4"}, 2, 4},
		{[]string{"-abs(x[1])"}, 0, 0},
		{[]string{"min(x[1], x[2])"}, 0, 0},
		{[]string{"x[2]*abs(x[1])"}, 0, 0},
		{[]string{"1/(4 - abs(x[1]))"}, 0, 0},
		{[]string{"abs(x[1])", "1 - abs(x[1])"}, 0, 0},
	} {
		problem := problemOf(t, 2, c.formulas...)
		smooth, x := nlp.Unkink(problem, []float64{-2, 3})
		if smooth == nil {
			if c.variables > 0 {
				t.Errorf("%q was not restated", c.formulas)
			}
			continue
		}
		site, own := siteAt(t, smooth, x...), len(c.formulas)-1
		if len(x) != 2+c.variables || len(site.Constraints) != own+c.constraints || site.Objective != siteAt(t, problem, -2, 3).Objective {
			t.Errorf("%q: %v at %v, with constraints %v", c.formulas, site.Objective, x, site.Constraints)
		}
		for i, constraint := range smooth.Spec().Constraints {
			if constraint.Violation(site.Constraints[i]) > 0 {
				t.Errorf("%q: constraint %d is broken", c.formulas, i)
			}
		}
	}
}
