package tenbar_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"

	"github.com/kaiho-opt/kaiho/configs/tenbar"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/host"
	"github.com/kaiho-opt/kaiho/core/verify"
)

// startPlugin runs the installed method of that name, as the command line would.
func startPlugin(ctx context.Context, name string) (*host.Plugin, error) {
	path, err := host.Find(name, host.SearchPath())
	if err != nil {
		return nil, err
	}
	return host.Start(ctx, path, host.Options{})
}

// The method runs in a process of its own, and the truss in this one. One plugin
// serves both solves: the first by finite differences, the second by derivatives.
func Example_plugin() {
	ctx := context.Background()
	plugin, err := startPlugin(ctx, "active-set")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = plugin.Close() }()

	for _, truss := range []core.Problem{tenbar.New(), tenbar.WithDerivatives{Truss: tenbar.New()}} {
		result, err := plugin.Solve(ctx, core.Request{Problem: truss})
		if err != nil {
			log.Fatal(err)
		}
		if err := verify.Check(truss, result); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %.2f lb, check passed: %t\n", result.Status, *result.Objective, result.Check.Passed)
	}
	// Output:
	// optimal: 1593.18 lb, check passed: true
	// optimal: 1593.18 lb, check passed: true
}

// fullyStressed asks, as equations, for areas at which every bar is at its limit.
type fullyStressed struct{ truss *tenbar.Truss }

func (f fullyStressed) Spec() *core.Spec {
	design := f.truss.Spec()
	return &core.Spec{Kind: core.KindEquations, Variables: design.Variables, Residuals: len(design.Constraints)}
}

func (f fullyStressed) Evaluate(areas []float64, v *core.Values) error {
	err := f.truss.Evaluate(areas, &core.Values{Constraints: v.Residuals})
	for i, limit := range f.truss.Spec().Constraints {
		v.Residuals[i] = math.Abs(v.Residuals[i]) - limit.Upper
	}
	return err
}

// An interval method takes only equations, and then not as Go code: it bounds
// formulas over boxes, and code has none to bound.
func Example_refusal() {
	ctx := context.Background()
	plugin, err := startPlugin(ctx, "krawczyk")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = plugin.Close() }()

	for _, problem := range []core.Problem{tenbar.New(), fullyStressed{tenbar.New()}} {
		_, err := plugin.Solve(ctx, core.Request{Problem: problem})
		if refusal, ok := errors.AsType[*core.Refusal](err); ok {
			fmt.Println(refusal.Reason)
		}
	}
	// Output:
	// krawczyk does not take problems of kind design
	// krawczyk needs the problem's formulas, to bound them over whole boxes; this problem gives only values at points
}
