// Package krawczyk finds every root of a square system of equations in a box, or
// the one near a point, with proof by Krawczyk's test.
package krawczyk

import (
	"context"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/verify"
	"github.com/kaiho-opt/kaiho/plugins/internal/search"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/contract"
	"github.com/kaiho-opt/kaiho/sdk"
)

// Method narrows each box by propagation and by Krawczyk's operator, and splits
// it when those stall. A box costs less than with lp-pruning, but there are
// more of them. Choose it to prove one approximate root, with the option near.
type Method struct{}

// Options are the method's options.
type Options struct {
	Near      bool    `option:"near" doc:"prove only the root near the start point"`
	Tolerance float64 `option:"tolerance" min:"0" max:"1" doc:"relative width below which a box is left undecided rather than split"`
	MaxBoxes  int64   `option:"max_boxes" min:"0" doc:"stop after this many boxes; 0 means no limit"`
	MaxRoots  int64   `option:"max_roots" min:"0" doc:"stop once this many roots are proved; 0 means no limit"`
}

// Describe implements [core.Method].
func (Method) Describe() core.Description {
	defaults := search.Defaults
	return core.Description{
		Name: "krawczyk", Version: core.Version,
		Summary: "all roots in a box, or the one near a point, proved by Krawczyk's test",
		Kinds:   []core.Kind{core.KindEquations}, NeedsFormulas: true,
		Options: sdk.OptionsOf(Options{Tolerance: defaults.Tolerance, MaxBoxes: defaults.MaxBoxes, MaxRoots: defaults.MaxRoots}),
	}
}

var recipe = search.Recipe{contract.Newton}

// Solve implements [core.Method].
func (m Method) Solve(ctx context.Context, request core.Request) (*core.Result, error) {
	options, err := sdk.Prepare[Options](m, request)
	if err != nil {
		return nil, err
	}
	if options.Near {
		return proveNear(request)
	}
	settings := search.Settings{Tolerance: options.Tolerance, MaxBoxes: options.MaxBoxes, MaxRoots: options.MaxRoots}
	return search.Solve(ctx, request, recipe, settings)
}

// proveNear proves the root that Newton's method reaches from the start.
func proveNear(request core.Request) (*core.Result, error) {
	prover, err := search.NewProver(request.Problem.(core.Symbolic))
	if err != nil {
		return nil, err
	}
	start := request.StartPoint()
	result := &core.Result{Status: core.StatusFailed, X: start, Stats: core.Stats{Iterations: 1, Boxes: 1}}
	root, err := prover.Prove(start)
	if err != nil {
		result.Message = "no root was proved from the start point: " + err.Error()
		return result, nil
	}
	switch place, why := prover.Place(root); place {
	case verify.Outside:
		result.Message = "the root that the start point leads to is not a solution: " + why
	case verify.OnConstraint:
		result.Status, result.Message, result.X = core.StatusIncomplete, why, nil
		result.Undecided = []core.Region{{Lower: root.Lower, Upper: root.Upper, Reason: why}}
	default:
		result.Status, result.Message = core.StatusFeasible, "proved the root that the start point leads to; there may be others"
		result.Roots = []core.Root{root}
		for j, v := range request.Problem.Spec().Variables {
			result.X[j] = v.Clamp(root.X[j])
		}
	}
	return result, nil
}
