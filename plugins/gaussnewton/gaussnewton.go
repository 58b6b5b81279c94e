// Package gaussnewton solves nonlinear least-squares problems within bounds, and
// finds one root of a system of equations.
//
// Its default is Levenberg and Marquardt's method as a scaled trust region on a QR
// factorization, which turns to Newton's model where the residuals are large.
// Without damping it is the iteration that Tanaka analysed. A step on m residuals
// of n variables costs O(mn²) time and, for formulas, O(n²) memory.
package gaussnewton

import (
	"context"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/lsq"
	"github.com/kaiho-opt/kaiho/sdk"
)

// Method is the gauss-newton method. Its zero value is ready to use.
type Method struct{}

// Options are the settings of a solve.
type Options struct {
	Damping       string  `option:"damping" choices:"levenberg-marquardt,none" doc:"how steps are limited: by a scaled trust region, or not at all, as in Tanaka's paper"`
	Tolerance     float64 `option:"tolerance" min:"0" max:"1e-5" doc:"stop when a full step would move the fitted values by this part of the residuals"`
	MaxIterations int64   `option:"max_iterations" min:"0" doc:"most steps to take"`
}

// Describe implements [core.Method].
func (Method) Describe() core.Description {
	return core.Description{
		Name:    "gauss-newton",
		Version: core.Version,
		Summary: "nonlinear least squares within bounds, or one root of a system, by a Levenberg-Marquardt trust region",
		Kinds:   []core.Kind{core.KindLeastSquares, core.KindLinear, core.KindEquations},
		Options: sdk.OptionsOf(Options{Damping: "levenberg-marquardt", Tolerance: 1e-12, MaxIterations: 5000}),
	}
}

// Solve implements [core.Method].
func (m Method) Solve(ctx context.Context, request core.Request) (*core.Result, error) {
	options, err := sdk.Prepare[Options](m, request)
	if err != nil {
		return nil, err
	}
	spec := request.Problem.Spec()
	if n := len(spec.Variables); n > lsq.MaxVariables {
		return nil, core.Refuse("gauss-newton works on dense matrices and takes at most %d variables; the problem has %d", lsq.MaxVariables, n)
	}
	r := &run{ctx: ctx, request: request, options: options, best: request.StartPoint()}
	if spec.Kind == core.KindEquations {
		return r.finish(r.findRoot())
	}
	return r.finish(r.fit())
}
