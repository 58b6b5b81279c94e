// Package bvls is bounded-variable least squares, the exact method for bounded
// linear systems of any shape and rank. Package [boxlsq] holds its numerics.
//
// For m rows and n variables it takes about mn² operations, and memory for two to
// four copies of the matrix.
package bvls

import (
	"context"
	"errors"
	"fmt"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/boxlsq"
	"github.com/kaiho-opt/kaiho/plugins/internal/linear"
	"github.com/kaiho-opt/kaiho/sdk"
)

// Method implements [core.Method].
type Method struct{}

// Options are the method's settings.
type Options struct {
	MaxIterations int64 `option:"max_iterations" min:"0" doc:"limit on the times that a variable leaves or meets a bound; 0 is 1,000 for each variable and 10,000 more"`
}

// Describe implements [core.Method].
func (Method) Describe() core.Description {
	return core.Description{
		Name:    "bvls",
		Version: core.Version,
		Summary: "the exact least-squares solution of a bounded linear system, of any shape and rank",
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
	solution, err := boxlsq.Solve(ctx, boxlsq.ProblemOf(request.Problem.(core.Linear)), boxlsq.Options{
		Start:     request.StartPoint(),
		Threads:   request.Workers(),
		MaxPivots: options.MaxIterations,
		Observe: func(pivots int64, objective float64, point func() []float64) {
			request.Report(core.Progress{Iterations: pivots, Objective: new(core.Number(objective)), Best: func() *core.Result {
				return linear.Result(request.Problem, core.StatusStopped, linear.Interrupted, point())
			}})
		},
	})
	status, message := core.StatusOptimal, "no move within the bounds lowers the sum of squares"
	switch {
	case err == nil:
	case errors.Is(err, ctx.Err()):
		status, message = core.StatusStopped, linear.Interrupted
	case errors.Is(err, boxlsq.ErrPivotLimit):
		status, message = core.StatusStopped, fmt.Sprintf("max_iterations was reached after %d pivots", solution.Pivots)
	case errors.Is(err, boxlsq.ErrRange):
		status, message = core.StatusFailed, err.Error()
	default:
		return nil, core.Refuse("%v", err)
	}
	result := linear.Result(request.Problem, status, message, solution.X)
	result.Stats = core.Stats{Iterations: solution.Pivots, Counts: map[string]int64{"qr_factorizations": solution.QRs}}
	return result, nil
}
