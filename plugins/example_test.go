package plugins_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/verify"
	"github.com/kaiho-opt/kaiho/plugins/bvls"
	"github.com/kaiho-opt/kaiho/plugins/gaussnewton"
	"github.com/kaiho-opt/kaiho/plugins/lppruning"
)

// A method is called in this process, and its result is checked.
func Example_linear() {
	variables := []core.Variable{{Name: "a", Lower: 0, Upper: 1}, {Name: "b", Lower: 0, Upper: math.Inf(1)}}
	system := &core.LinearSystem{Rows: 2, Columns: 2, A: []float64{1, 1, 1, -1}, B: []float64{5, -1}}
	problem, err := core.NewLinear(variables, system)
	if err != nil {
		log.Fatal(err)
	}
	result, err := bvls.Method{}.Solve(context.Background(), core.Request{Problem: problem})
	if err != nil {
		log.Fatal(err)
	}
	if err := verify.Check(problem, result); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.3f, check passed: %t\n", result.Status, result.X, result.Check.Passed)
	// Output: optimal at [1.000 3.000], check passed: true
}

// decay fits a·exp(−k·t) to y. It has no derivatives, so methods take differences.
type decay struct {
	spec core.Spec
	t, y []float64
}

func (d *decay) Spec() *core.Spec { return &d.spec }

func (d *decay) Evaluate(x []float64, v *core.Values) error {
	for i, t := range d.t {
		v.Residuals[i] = x[0]*math.Exp(-x[1]*t) - d.y[i]
	}
	return nil
}

// A problem may be any Go code. The check adds a fit's standard errors.
func Example_code() {
	problem := &decay{t: []float64{0, 1, 2, 3}, y: []float64{8.1, 3.9, 2.1, 0.9}}
	problem.spec = core.Spec{Kind: core.KindLeastSquares, Residuals: len(problem.t), Variables: []core.Variable{
		{Name: "a", Lower: 0, Upper: math.Inf(1), Start: 1},
		{Name: "k", Lower: 0, Upper: 10, Start: 1},
	}}
	request := core.Request{Problem: problem, Options: core.Options{"max_iterations": 100}}
	result, err := gaussnewton.Method{}.Solve(context.Background(), request)
	if err != nil {
		log.Fatal(err)
	}
	if err := verify.Check(problem, result); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.2f ± %.2f, check passed: %t\n", result.Status, result.X, result.Stderr, result.Check.Passed)
	// Output: optimal at [8.08 0.71] ± [0.12 0.02], check passed: true
}

// Interval methods need formulas, which are written as in a config.
func Example_formulas() {
	graph := expr.NewGraph()
	scope := expr.NewScope(graph)
	if err := scope.Define("x", graph.Var(0)); err != nil {
		log.Fatal(err)
	}
	residual, err := scope.Parse("x^3 - 3*x + 1")
	if err != nil {
		log.Fatal(err)
	}
	spec := core.Spec{Kind: core.KindEquations, Variables: []core.Variable{{Name: "x", Lower: -5, Upper: 5}}}
	problem, err := core.NewSymbolic(spec, &expr.Model{Graph: graph, Residuals: []expr.ID{residual}})
	if err != nil {
		log.Fatal(err)
	}
	result, err := lppruning.Method{}.Solve(context.Background(), core.Request{Problem: problem})
	if err != nil {
		log.Fatal(err)
	}
	if err := verify.Check(problem, result); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, check passed: %t\n", result.Status, result.Check.Passed)
	for _, root := range result.Roots {
		fmt.Printf("%.6f\n", root.X[0])
	}
	// Output:
	// complete, check passed: true
	// -1.879385
	// 0.347296
	// 1.532089
}
