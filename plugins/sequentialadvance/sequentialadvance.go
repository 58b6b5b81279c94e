// Package sequentialadvance is the method of Kobayashi and Yamaguchi, "An Algorithm
// for Computing Ill Conditioned Simultaneous Equations with Constraints" (1975).
//
// On an ill-conditioned system, steepest descent stalls near a plane through the
// valley of the sum of squares. The method fits that plane, and then advances on it
// by moves of two variables at a time, within the bounds. The point is feasible and
// near the least-squares optimum, which package bvls finds. A move costs O(n²).
package sequentialadvance

import (
	"context"
	"errors"
	"fmt"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/plugins/internal/linear"
	"github.com/kaiho-opt/kaiho/sdk"
)

// Method implements [core.Method].
type Method struct{}

// Options are the method's settings.
type Options struct {
	Plane         []float64 `option:"plane" doc:"C₁ to Cₙ and c of the plane C·x + c = 0; empty fits it to the ends of steepest descents"`
	Descents      int       `option:"descents" min:"0" max:"10000" doc:"how many steepest descents to run; 0 is three for each variable"`
	DescentSteps  int       `option:"descent_steps" min:"1" doc:"the steps of each steepest descent"`
	Seed          int64     `option:"seed" doc:"seeds the descents' random starts"`
	Scale         bool      `option:"scale" doc:"measure each variable by its effect on Ax, so that units do not matter; false is the paper's iteration"`
	Extrapolate   bool      `option:"extrapolate" doc:"jump ahead along a long run of small moves; false is the paper's iteration"`
	Tolerance     float64   `option:"tolerance" min:"1e-16" max:"1" doc:"the last δ, as the change that it makes in Ax relative to the right-hand side"`
	MaxIterations int64     `option:"max_iterations" min:"0" doc:"limit on the moves; 0 allows about 2e9 trials"`
}

const (
	// maxVariables is where the descents, at 1,500n³ operations, take minutes.
	maxVariables = 1000
	// defaultTolerance gives x to about four digits at a condition number of 1,000.
	// Each tenth of it adds a digit, and as many moves again as the last did.
	defaultTolerance = 1e-9
	// defaultTrials take a few seconds.
	defaultTrials = 2e9
)

// Describe implements [core.Method].
func (Method) Describe() core.Description {
	return core.Description{
		Name:    "sequential-advance",
		Version: core.Version,
		Summary: "finds the valley of an ill-conditioned linear system by steepest descent, and advances along it within the bounds",
		Kinds:   []core.Kind{core.KindLinear},
		Options: sdk.OptionsOf(Options{DescentSteps: 500, Seed: 1, Scale: true, Extrapolate: true, Tolerance: defaultTolerance}),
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
	if !options.Scale {
		system.UseOneUnit()
	}
	n := len(system.Variables)
	if n > maxVariables {
		return nil, core.Refuse("sequential-advance takes at most %d free variables, not %d; use bvls", maxVariables, n)
	}
	if options.Descents == 0 {
		options.Descents = 3 * n
	} else if options.Descents < n {
		return nil, &core.OptionError{Name: "descents", Cause: fmt.Sprintf("%d points cannot fix a plane in %d variables", options.Descents, n)}
	}
	if options.MaxIterations == 0 {
		options.MaxIterations = defaultTrials / int64(1+n*n)
	}
	s := &solver{System: system, ctx: ctx, request: request, options: options, x: system.Start}
	switch err := s.run(); {
	case err == nil:
		// Moves of a fixed size only come near a bound.
		s.Snap(s.x, min(options.Tolerance, defaultTolerance))
		return s.result(core.StatusFeasible, "no move of the least size lowers the sum of squares"), nil
	case errors.Is(err, errMoveLimit):
		return s.result(core.StatusStopped, fmt.Sprintf("max_iterations was reached after %d moves", s.moves)), nil
	case errors.Is(err, ctx.Err()):
		return s.result(core.StatusStopped, linear.Interrupted), nil
	default:
		return nil, err
	}
}

// A solver holds one solve, in the variables of its System.
type solver struct {
	*linear.System
	ctx     context.Context
	request core.Request
	options Options
	// gram is AᵀA, and x the best feasible point so far.
	gram                        dense.Matrix
	x                           []float64
	moves, trials, descentSteps int64
	warnings                    []string
}

func (s *solver) run() (err error) {
	if s.gram, err = dense.Gram(s.ctx, s.Columns, s.request.Workers()); err != nil {
		return err
	}
	if len(s.options.Plane) > 0 {
		return s.followGivenPlane()
	}
	if len(s.x) == 0 {
		return nil
	}
	ends, err := s.descend()
	if err != nil {
		return err
	}
	s.startFromBest(ends)
	valley, determined, err := s.fitPlane(ends)
	if err != nil {
		return err
	}
	offPlane := freeMoves(s.gram)
	switch {
	case !determined:
		s.warn("the descents end too close together to fix a plane, as on a well-conditioned system, so the advance uses none")
	case !s.moveOnto(valley):
		s.warn("the fitted plane misses the bounds, so the advance uses none")
	default:
		if err := s.advance(movesOn(valley.normal, s.gram), unlimited); err != nil {
			return err
		}
		if left, err := s.leavePlane(offPlane); !left {
			return err
		}
		s.warn("the best point on the fitted plane is not near the optimum, so the advance went on without the plane")
	}
	return s.advance(offPlane, unlimited)
}

func (s *solver) followGivenPlane() error {
	given, err := s.givenPlane()
	if err != nil {
		return err
	}
	if !s.moveOnto(given) {
		return &core.OptionError{Name: "plane", Cause: "the plane has no point within the bounds"}
	}
	return s.advance(movesOn(given.normal, s.gram), unlimited)
}

func (s *solver) warn(warning string) { s.warnings = append(s.warnings, warning) }

func (s *solver) result(status core.Status, message string) *core.Result {
	result := s.Result(status, message, s.x)
	result.Warnings = s.warnings
	result.Stats = core.Stats{Iterations: s.moves, Evaluations: s.trials, Counts: map[string]int64{"descent_steps": s.descentSteps}}
	return result
}
