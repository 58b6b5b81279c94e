package solve

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/config"
	"github.com/kaiho-opt/kaiho/core"
)

// A Job is a problem with the chain of methods that is to solve it.
type Job struct {
	Problem core.Problem
	Steps   []config.Step
	// Threads limits the cores, and Timeout the time of the whole chain; 0 is no limit.
	Threads int
	Timeout time.Duration
	// Progress, if set, hears from each method in turn.
	Progress func(method string, progress core.Progress)
}

// Solve runs the job and returns its checked result. Bad input is a
// *source.Error. If a plugin fails in mid-solve, or its answer fails the check,
// Solve returns that error together with a result that claims only what holds.
func (r *Runner) Solve(ctx context.Context, job Job) (*core.Result, error) {
	if err := r.Validate(ctx, job.Problem, job.Steps); err != nil {
		return nil, err
	}
	methods := make([]core.Method, len(job.Steps))
	for i, step := range job.Steps {
		var err error
		if methods[i], err = r.Method(ctx, step); err != nil {
			return nil, err
		}
	}
	return runChain(ctx, job, methods)
}

// runChain runs each step's method from the result of the one before.
func runChain(ctx context.Context, job Job, methods []core.Method) (*core.Result, error) {
	if job.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, job.Timeout, fmt.Errorf("the time limit of %v was reached", job.Timeout))
		defer cancel()
	}
	var last *core.Result
	request := core.Request{Problem: job.Problem, Threads: job.Threads}
	for i, step := range job.Steps {
		if last != nil && ctx.Err() != nil {
			last.Warnings = append(last.Warnings, fmt.Sprintf("%s did not run: %v", step.Name, context.Cause(ctx)))
			markStopped(ctx, last)
			break
		}
		request.Options = step.Options
		if job.Progress != nil {
			request.Progress = func(p core.Progress) { job.Progress(step.Name, p) }
		}
		result, err := runStarts(ctx, methods[i], step, request)
		if result != nil && last != nil {
			result = follow(last, result, err != nil)
		}
		if err != nil {
			return result, Locate(step, err)
		}
		if x := pointOf(result); x != nil {
			request.Start = x
		}
		last = result
	}
	return last, nil
}

// follow records the earlier result of a chain in the later one. If the later
// method broke down with nothing to show, the earlier point is kept.
func follow(earlier, later *core.Result, broke bool) *core.Result {
	if broke && pointOf(later) == nil && pointOf(earlier) != nil {
		earlier.Status, earlier.Message = later.Status, later.Message
		return earlier
	}
	own := earlier.Stats
	for _, stage := range earlier.Stages {
		addStats(&own, stage.Stats, -1)
	}
	own.Seconds = max(own.Seconds, 0)
	stage := core.Stage{Method: earlier.Method, Status: earlier.Status, Objective: earlier.Objective, Stats: own}
	later.Stages = append(slices.Clip(earlier.Stages), stage)
	for i := range later.History {
		later.History[i].Seconds += earlier.Stats.Seconds
		later.History[i].Iterations += earlier.Stats.Iterations
	}
	later.History = append(earlier.History, later.History...)
	if later.Multistart == nil {
		later.Multistart = earlier.Multistart
	}
	addStats(&later.Stats, earlier.Stats, 1)
	return later
}

// addStats adds sign times the costs that all methods share.
func addStats(total *core.Stats, part core.Stats, sign int64) {
	total.Seconds += float64(sign) * part.Seconds
	total.Iterations += sign * part.Iterations
	total.Evaluations += sign * part.Evaluations
	total.Boxes += sign * part.Boxes
}

// pointOf returns the point that a result offers as a start, or nil.
func pointOf(result *core.Result) []float64 {
	switch {
	case len(result.X) > 0:
		return result.X
	case len(result.Roots) > 0:
		return result.Roots[0].X
	}
	return nil
}
