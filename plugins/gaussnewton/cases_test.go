package gaussnewton

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/verify"
)

var inf = math.Inf(1)

// A sketch is a problem in the variables x[1], x[2], ... and the columns t and y.
type sketch struct {
	kind         core.Kind // least squares if empty
	start        []float64
	lower, upper []float64
	// formulas holds the residuals, and atMostZero the constraints, parted by semicolons.
	formulas, atMostZero string
	t, y                 []float64
	loss                 core.Loss
	sigma                core.Sigma
}

func (s sketch) problem(t testing.TB) core.Symbolic {
	t.Helper()
	g := expr.NewGraph()
	scope, model := expr.NewScope(g), &expr.Model{Graph: g}
	spec := core.Spec{Kind: cmp.Or(s.kind, core.KindLeastSquares), Loss: s.loss, Sigma: s.sigma}
	var ids []expr.ID
	for j, start := range s.start {
		v := core.Variable{Name: fmt.Sprintf("x[%d]", j+1), Lower: -inf, Upper: inf, Start: start}
		if s.lower != nil {
			v.Lower = s.lower[j]
		}
		if s.upper != nil {
			v.Upper = s.upper[j]
		}
		spec.Variables, ids = append(spec.Variables, v), append(ids, g.Var(j))
	}
	must(t, scope.DefineArray("x", ids))
	must(t, scope.Define("n", g.Float(float64(len(ids)))))
	scope.DefineColumn("t", 0)
	scope.DefineColumn("y", 1)
	parse := func(list string) (ids []expr.ID) {
		for text := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ';' }) {
			statements, err := scope.ParseStatements(text)
			must(t, err)
			for _, statement := range statements {
				ids = append(ids, statement.Sides[0])
			}
		}
		return ids
	}
	model.Residuals, model.Constraints = parse(s.formulas), parse(s.atMostZero)
	for range model.Constraints {
		spec.Constraints = append(spec.Constraints, core.Constraint{Name: "limit", Lower: -inf})
	}
	for _, k := range scope.Columns() {
		model.Columns = append(model.Columns, [][]float64{s.t, s.y}[k])
	}
	problem, err := core.NewSymbolic(spec, model)
	must(t, err)
	return problem
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// solve returns the checked result, and requires that the check passes.
func solve(t testing.TB, problem core.Problem, options core.Options) *core.Result {
	t.Helper()
	result, err := Method{}.Solve(context.Background(), core.Request{Problem: problem, Options: options})
	must(t, err)
	must(t, verify.Check(problem, result))
	if !result.Check.Passed {
		t.Fatalf("%s at %v, but the check fails: %v", result.Status, result.X, result.Check.Failures)
	}
	return result
}

func requireStatus(t testing.TB, result *core.Result, want core.Status) {
	t.Helper()
	if result.Status != want {
		t.Fatalf("%s at %v (%s), want %s", result.Status, result.X, result.Message, want)
	}
}

// requireNear compares relatively, or absolutely where 0 is wanted.
func requireNear(t testing.TB, got, want []float64, tolerance float64) {
	t.Helper()
	for j := range want {
		if !(math.Abs(got[j]-want[j]) <= tolerance*cmp.Or(math.Abs(want[j]), 1)) {
			t.Fatalf("got %v, want %v to %g", got, want, tolerance)
		}
	}
}

// tabulate returns f(1), ..., f(n).
func tabulate(n int, f func(i float64) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = f(float64(i + 1))
	}
	return values
}

func counting(n int) []float64 { return tabulate(n, func(i float64) float64 { return i }) }

// valuesOnly and withDerivatives hide a problem's formulas, as Go code would.
type (
	valuesOnly      struct{ core.Problem }
	withDerivatives struct{ core.Differentiable }
)

// forms returns the problem in each of the three forms that it may be given in.
func forms(problem core.Symbolic) map[string]core.Problem {
	return map[string]core.Problem{
		"formulas": problem, "derivatives": withDerivatives{problem.(core.Differentiable)}, "values": valuesOnly{problem},
	}
}
