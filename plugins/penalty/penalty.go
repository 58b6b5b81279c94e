// Package penalty is the method of Kobayashi, Ozeki and Tsutsumoto, "An Algorithm
// of Constrained Simultaneous Equations".
//
// It solves Ax = b + Δ, and from Δ = 0 makes small corrections that bring x within
// its bounds while they keep ΣΔ² low. The point is feasible but not the
// least-squares optimum, which package bvls finds. A step costs O(n) to O(n²).
package penalty

import (
	"context"
	"fmt"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/plugins/internal/linear"
	"github.com/kaiho-opt/kaiho/sdk"
)

// Method implements [core.Method].
type Method struct{}

// Options are the method's settings.
type Options struct {
	Step          float64 `option:"step" min:"0" doc:"the correction δ, in the units of the right-hand side; 0 keeps it near a thousandth of the corrections so far"`
	Tolerance     float64 `option:"tolerance" min:"0" doc:"the e at or below which the sum of squared bound violations ends the solve; 0 uses a measure without units"`
	MaxIterations int64   `option:"max_iterations" min:"0" doc:"limit on the steps; 0 is 1e9/(100 + n²) for n variables, and at least 200,000"`
}

// Describe implements [core.Method].
func (Method) Describe() core.Description {
	return core.Description{
		Name:    "penalty",
		Version: core.Version,
		Summary: "corrects the right-hand side of a linear system in small steps until the solution is within its bounds",
		Kinds:   []core.Kind{core.KindLinear},
		Options: sdk.OptionsOf(Options{}),
	}
}

// Solve implements [core.Method].
func (m Method) Solve(ctx context.Context, request core.Request) (*core.Result, error) {
	options, err := sdk.Prepare[Options](m, request)
	if err != nil {
		return nil, err
	}
	system, err := linear.Reduce(request)
	if err != nil {
		return nil, err
	}
	w, err := newWalk(ctx, system, options, request.Workers())
	if ctx.Err() != nil {
		return system.Result(core.StatusStopped, linear.Interrupted, system.Start), nil
	}
	if err != nil {
		return nil, err
	}
	status, message := w.run(ctx, request)
	return w.result(status, message), nil
}

// run steps until F ≤ e, and says how it ended.
func (w *walk) run(ctx context.Context, request core.Request) (core.Status, string) {
	operations, limit := len(w.x)*len(w.x), w.options.MaxIterations
	if limit == 0 {
		// A few seconds' work, but enough steps for a large system that converges.
		limit = int64(max(1e9/(100+operations), 200_000))
	}
	for pace := w.Pace(operations); !w.done(); {
		if w.steps >= limit {
			return core.StatusStopped, fmt.Sprintf("max_iterations was reached after %d steps, before the penalty fell to its tolerance", w.steps)
		}
		if w.steps%pace == 0 {
			if ctx.Err() != nil {
				return core.StatusStopped, linear.Interrupted
			}
			best := w.result(core.StatusStopped, linear.Interrupted)
			request.Report(core.Progress{Iterations: w.steps, Objective: best.Objective, Best: func() *core.Result { return best }})
		}
		if !w.advance() && !w.shrink() {
			return core.StatusFailed, "the penalty is above its tolerance, and no correction above rounding lowers it"
		}
	}
	if w.steps == 0 {
		return core.StatusFeasible, "the solution is within its bounds without any correction"
	}
	w.Snap(w.x, tieShare*w.step)
	return core.StatusFeasible, "corrections to the right-hand side brought the solution within its bounds"
}

// result returns x, moved within its bounds. Before the end that can be a poor
// point, and the best of those seen, the start included, stands in for it.
func (w *walk) result(status core.Status, message string) *core.Result {
	result := w.Result(status, message, w.x)
	if status == core.StatusFeasible || *result.Objective < *w.best.Objective {
		w.best = result
	}
	result.X, result.Objective = slices.Clone(w.best.X), w.best.Objective
	result.Stats = core.Stats{Iterations: w.steps, Evaluations: w.trials, Counts: map[string]int64{"step_reductions": w.reductions}}
	return result
}
