package activeset

import (
	"context"
	"math/rand/v2"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/nlp"
)

const epsilon = 0x1p-52

// solver is the state of one solve.
type solver struct {
	ctx     context.Context
	request core.Request
	options Options
	spec    *core.Spec
	random  *rand.Rand

	// here is the present point, and trial the one that may replace it.
	here, trial *nlp.Site
	spare       *nlp.Site
	// multipliers and holds are those of the step that led here.
	multipliers []float64
	holds       []nlp.Hold
	// settled is set while steps keep the same active set, which spares the LP.
	settled bool

	region    region
	watch     watch
	selector  selector
	curvature curvature
	history   history

	// best is the point to report, once there is one.
	best *candidate
	// onIteration is called as each iteration begins.
	onIteration func()
	*tally
	// nested is set in a solver that works on a restatement of another's problem.
	nested bool
	// checkErr is an error of the problem's code during a check.
	checkErr error
}

// tally is what a solve has cost. Nested solvers share it.
type tally struct {
	iterations, linearPrograms, lpPivots, searchPivots, newtonSteps int64
	// nestedEvaluations are those of restated problems.
	nestedEvaluations int64
}

// A candidate is a point that the solve may end at.
type candidate struct {
	x         []float64
	objective float64
	// violation is a weighted sum of squares, and 0 for a feasible point.
	violation float64
}

// An ending is a status and the reason for it.
type ending struct {
	status  core.Status
	message string
}

func newSolver(ctx context.Context, request core.Request, options Options) *solver {
	spec, here := request.Problem.Spec(), nlp.NewSite(ctx, request.Problem, request.Workers())
	s := &solver{
		ctx: ctx, request: request, options: options, spec: spec, tally: &tally{},
		random: rand.New(rand.NewPCG(uint64(options.Seed), 0)),
		here:   here, trial: here.Sibling(), multipliers: make([]float64, len(spec.Constraints)),
		watch: newWatch(spec), curvature: newCurvature(request.Problem),
	}
	s.onIteration = s.report
	return s
}

// nest returns a solver for a restatement of the problem.
func (s *solver) nest(problem core.Problem, options Options) *solver {
	inner := newSolver(s.ctx, core.Request{Problem: problem, Threads: s.request.Threads}, options)
	inner.tally, inner.onIteration, inner.nested = s.tally, s.onIteration, true
	return inner
}

func (s *solver) solve() ending {
	start := s.request.StartPoint()
	s.region = newRegion(s.spec, start)
	if !s.here.Move(start) && !s.findDefined(start) {
		return s.unlessStopped(ending{core.StatusFailed, "the objective or a constraint is undefined at the start, and at every point tried around it"})
	}
	s.region.inferUnits(s.here)
	if !s.findFeasible() {
		return s.infeasibleEnding()
	}
	s.keep()
	return s.optimize()
}

// next begins an iteration, unless the solve must stop.
func (s *solver) next() bool {
	if s.mustStop() {
		return false
	}
	s.iterations++
	s.onIteration()
	return true
}

func (s *solver) mustStop() bool {
	return s.err() != nil || s.iterations >= int64(s.options.MaxIterations)
}

func (s *solver) err() error {
	if s.checkErr != nil {
		return s.checkErr
	}
	return s.here.Err()
}

// unlessStopped returns the ending, unless the work that led to it was cut short.
func (s *solver) unlessStopped(end ending) ending {
	if !s.mustStop() {
		return end
	}
	cause, point := "the iteration limit was reached", "this is the best feasible point so far"
	if s.err() != nil {
		cause = "the solve was cancelled"
	}
	if s.best == nil || s.best.violation > 0 {
		point = "no feasible point has been found yet"
	}
	return ending{core.StatusStopped, cause + "; " + point}
}

// keep records the present point, which is feasible, as the best.
func (s *solver) keep() {
	s.best = &candidate{x: append([]float64{}, s.here.X...), objective: s.here.UserObjective()}
}

func (s *solver) report() {
	progress := core.Progress{Iterations: s.iterations, Best: func() *core.Result {
		return s.result(ending{core.StatusStopped, "the solve was cut short; this is the best point so far"})
	}}
	if s.best != nil && s.best.violation == 0 {
		objective := core.Number(s.best.objective)
		progress.Objective = &objective
	}
	s.request.Report(progress)
}

func (s *solver) result(end ending) *core.Result {
	result := &core.Result{Status: end.status, Message: end.message, X: s.request.StartPoint(), Stats: core.Stats{
		Iterations: s.iterations, Evaluations: s.here.Evaluations() + s.nestedEvaluations,
		Counts: map[string]int64{
			"linear_programs": s.linearPrograms, "lp_pivots": s.lpPivots,
			"search_pivots": s.searchPivots, "newton_steps": s.newtonSteps,
		},
	}}
	if s.best == nil {
		return result
	}
	copy(result.X, s.best.x)
	objective := core.Number(s.best.objective)
	result.Objective = &objective
	if end.status != core.StatusOptimal {
		return result
	}
	for i, c := range s.spec.Constraints {
		multiplier := s.multipliers[i]
		if s.spec.Maximize && s.spec.Kind == core.KindDesign {
			multiplier = 0 - multiplier
		}
		result.Constraints = append(result.Constraints, core.ConstraintResult{
			Name: c.Name, Value: core.Number(s.here.Constraints[i]), Multiplier: core.Number(multiplier),
			Active: multiplier != 0 || c.Lower == c.Upper,
		})
	}
	return result
}
