package gaussnewton

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/eval"
	"github.com/kaiho-opt/kaiho/core/lsq"
	"github.com/kaiho-opt/kaiho/core/verify"
)

// A run is one solve: its counts, and the best point that any stage has reached.
type run struct {
	ctx     context.Context
	request core.Request
	options Options

	iterations, evaluations, jacobians, hessians int64
	best                                         []float64
	bestObjective                                *core.Number
	warnings                                     []string
}

var errIterations = errors.New("the limit on iterations")

// A failure is why the method cannot go on.
type failure struct{ cause string }

func (f *failure) Error() string { return f.cause }

func failf(format string, args ...any) error { return &failure{fmt.Sprintf(format, args...)} }

// finish turns the errors that are endings into results at the best point.
func (r *run) finish(result *core.Result, err error) (*core.Result, error) {
	var failed *failure
	switch {
	case err == nil:
		return result, nil
	case r.ctx.Err() != nil:
		return r.stopped(), nil
	case errors.Is(err, errIterations):
		message := fmt.Sprintf("the limit of %d iterations was reached", r.options.MaxIterations)
		return r.result(core.StatusStopped, message, r.best, r.bestObjective), nil
	case errors.As(err, &failed):
		return r.result(core.StatusFailed, failed.cause, r.best, r.bestObjective), nil
	}
	return nil, err
}

func (r *run) stopped() *core.Result {
	return r.result(core.StatusStopped, "the solve was stopped before it converged", r.best, r.bestObjective)
}

func (r *run) result(status core.Status, message string, x []float64, objective *core.Number) *core.Result {
	return &core.Result{
		Status: status, Message: message, X: slices.Clone(x), Objective: objective, Warnings: slices.Clone(r.warnings),
		Stats: core.Stats{
			Iterations: r.iterations, Evaluations: r.evaluations,
			Counts: map[string]int64{"jacobians": r.jacobians, "hessians": r.hessians},
		},
	}
}

// offer makes x the best point if it is better.
func (r *run) offer(x []float64, objective float64) {
	if r.bestObjective == nil || objective <= float64(*r.bestObjective) {
		r.best, r.bestObjective = x, new(core.Number(objective))
	}
}

// confirmed reports whether the host's check would pass the claim about x.
func (r *run) confirmed(status core.Status, x []float64) (bool, error) {
	claim := &core.Result{Status: status, X: slices.Clone(x)}
	err := verify.CheckContext(r.ctx, r.request.Problem, claim)
	return claim.Check.Passed, err
}

// leastObjective is that below which the squares of small changes underflow.
const leastObjective = 0x1p-940

// fit solves a least-squares problem or a linear system.
func (r *run) fit() (*core.Result, error) {
	problem := r.request.Problem
	end, err := r.newSolver(problem).minimize(r.request.StartPoint())
	if err != nil {
		return nil, err
	}
	optimal := end.optimal()
	if problem.Spec().Kind == core.KindLinear {
		if optimal, err = r.confirmed(core.StatusOptimal, end.X); err != nil {
			return nil, err
		}
	}
	status, message := core.StatusOptimal, "the first-order conditions hold"
	switch {
	case end.flat():
		status, message = core.StatusFailed, "no parameter has any effect on the residuals near this point; choose another start"
	case !optimal && end.Objective < leastObjective:
		status, message = core.StatusFailed, "the residuals are so small that their squares underflow; rescale them"
	case !optimal:
		status = core.StatusFailed
		message = "no step lowers the objective, yet the first-order conditions do not hold: the point may lie at a kink, " +
			"at the edge of where the model is defined, or on a slope too gentle to follow; try another start, or bounds"
	}
	if !end.sound() {
		r.warnOfRunaways(end.X)
	}
	return r.result(status, message, end.X, new(core.Number(end.Objective))), nil
}

// runaway is the growth from its start past which a parameter that the fit does not
// pin down is suspect.
const runaway = 1e4

func (r *run) warnOfRunaways(x []float64) {
	for j, start := range r.request.StartPoint() {
		if v := r.request.Problem.Spec().Variables[j]; math.Abs(x[j]) > runaway*max(math.Abs(start), eval.Typical(v)) {
			r.warnings = append(r.warnings, fmt.Sprintf("%s has run from %.3g to %.3g, where the objective is level: "+
				"it may have no minimum that way, so try another start, or bounds", v.Name, start, x[j]))
			return
		}
	}
}

// A solver minimizes one sum of squares for a run.
type solver struct {
	*run
	problem   core.Problem
	spec      *core.Spec
	residuals *eval.Residuals
	// auxiliary is set if the objective is not the run's, so that its values say
	// nothing of the best point.
	auxiliary bool
	// revivedAt is the objective at which a dead term was last moved.
	revivedAt float64
}

func (r *run) newSolver(problem core.Problem) *solver {
	residuals := eval.NewResiduals(problem, r.request.Workers())
	return &solver{run: r, problem: problem, spec: problem.Spec(), residuals: residuals, revivedAt: math.Inf(1)}
}

// objective returns +Inf where the problem is undefined.
func (s *solver) objective(x []float64) (float64, error) {
	if !(dense.MaxAbs(x) <= math.MaxFloat64) {
		return math.Inf(1), nil
	}
	s.evaluations++
	value, err := s.residuals.Objective(s.ctx, x)
	if math.IsNaN(value) {
		value = math.Inf(1)
	}
	return value, err
}

// linearize returns nil where no step can be taken from x, unless none is needed.
func (s *solver) linearize(x []float64) (*lsq.Model, error) {
	if !(dense.MaxAbs(x) <= math.MaxFloat64) {
		return nil, nil
	}
	s.jacobians++
	model, err := s.residuals.Linearize(s.ctx, x)
	if err != nil || !model.Finite() && model.Length != 0 {
		return nil, err
	}
	return model, nil
}

func (s *solver) curvature(x []float64) (dense.Matrix, error) {
	s.hessians++
	return s.residuals.Curvature(s.ctx, x)
}

// mayStep returns errIterations once the run has taken all its steps.
func (s *solver) mayStep() error {
	if s.iterations >= s.options.MaxIterations {
		return errIterations
	}
	return s.ctx.Err()
}

// visit takes note of a point that the solver has come to.
func (s *solver) visit(model *lsq.Model) {
	if !s.auxiliary {
		s.offer(model.X, model.Objective)
	}
	s.request.Report(core.Progress{Iterations: s.iterations, Objective: s.bestObjective, Best: s.stopped})
}

// converged reports whether the model's full step is too small to be worth taking.
func (s *solver) converged(model *lsq.Model, full lsq.Step) bool {
	return full.Change <= s.options.Tolerance*model.Length || slices.EqualFunc(model.X, full.To, func(from, to float64) bool {
		return math.Abs(to-from) <= dense.Epsilon*math.Abs(from)
	})
}
