// Package lppruning finds every root of a square system of equations in a box,
// with proof, by pruning boxes with linear programs.
package lppruning

import (
	"context"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/plugins/internal/search"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/contract"
	"github.com/kaiho-opt/kaiho/sdk"
)

// Method is the search of Hatano's thesis with tighter relaxations. Each box is
// narrowed by propagation, by shaving, and to the hull of a linear program that
// holds its roots. It is the first choice for all the solutions of a system.
type Method struct{}

// Options are the method's options.
type Options struct {
	Tolerance float64 `option:"tolerance" min:"0" max:"1" doc:"relative width below which a box is left undecided rather than split"`
	MaxBoxes  int64   `option:"max_boxes" min:"0" doc:"stop after this many boxes; 0 means no limit"`
	MaxRoots  int64   `option:"max_roots" min:"0" doc:"stop once this many roots are proved; 0 means no limit"`
}

// Describe implements [core.Method].
func (Method) Describe() core.Description {
	return core.Description{
		Name: "lp-pruning", Version: core.Version,
		Summary: "all roots in a box, proved, by pruning with linear programs",
		Kinds:   []core.Kind{core.KindEquations}, NeedsFormulas: true,
		Options: sdk.OptionsOf(Options(search.Defaults)),
	}
}

var recipe = search.Recipe{contract.Shave, contract.LinearHull}

// Solve implements [core.Method].
func (m Method) Solve(ctx context.Context, request core.Request) (*core.Result, error) {
	options, err := sdk.Prepare[Options](m, request)
	if err != nil {
		return nil, err
	}
	return search.Solve(ctx, request, recipe, search.Settings(options))
}
