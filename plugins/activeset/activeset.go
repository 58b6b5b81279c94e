// Package activeset finds a local optimum under nonlinear constraints by Hirata and
// Ito's equality-constraint method.
//
// A linear program picks the active constraints and the variables that depend on
// them. A search in the space of the other variables, with second derivatives,
// moves along that surface, and Newton's method returns to it. Once a feasible
// point is found, every later one is feasible and better.
//
// An iteration costs O(n³) for n variables, and one evaluation of each constraint
// that is far from active. Choose the method for smooth problems of up to about a
// thousand variables, with any number of constraints.
package activeset

import (
	"context"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/nlp"
	"github.com/kaiho-opt/kaiho/sdk"
)

// Method is the active-set method. Its zero value works.
type Method struct{}

// Options are the method's settings.
type Options struct {
	Tolerance     float64 `option:"tolerance" min:"0" max:"1" doc:"the search ends at a step below this part of every variable, once the host's check passes"`
	MaxIterations int     `option:"max_iterations" min:"0" doc:"the most iterations, those that look for a feasible point included"`
	LookAhead     bool    `option:"look_ahead" doc:"at an optimum, try the far end of each edge that leaves it, and go on from there if that is better"`
	Seed          int64   `option:"seed" doc:"seeds the probes that leave saddles, undefined starts and infeasible corners"`
}

// Describe implements [core.Method].
func (Method) Describe() core.Description {
	return core.Description{
		Name:    "active-set",
		Version: core.Version,
		Summary: "a local optimum under nonlinear constraints, on an active set that an LP picks",
		Kinds:   []core.Kind{core.KindDesign, core.KindConstrainedLeastSquares, core.KindLeastSquares, core.KindLinear},
		Options: sdk.OptionsOf(Options{Tolerance: 1e-9, MaxIterations: 5000, LookAhead: true, Seed: 1}),
	}
}

// Solve implements [core.Method].
func (m Method) Solve(ctx context.Context, request core.Request) (*core.Result, error) {
	options, err := sdk.Prepare[Options](m, request)
	if err != nil {
		return nil, err
	}
	if n := len(request.Problem.Spec().Variables); n > nlp.MaxVariables {
		return nil, core.Refuse("active-set keeps dense matrices and takes at most %d variables; this problem has %d", nlp.MaxVariables, n)
	}
	s := newSolver(ctx, request, options)
	result := s.result(s.solve())
	if err := s.err(); err != nil && ctx.Err() == nil {
		return nil, err
	}
	return result, nil
}
