package methodtest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/kaiho-opt/kaiho/core"
)

// maxLateEvaluations is how often a cancelled method may still evaluate a small
// problem: enough to finish a line search or a generation.
const maxLateEvaluations = 200

func (s *suite) checkExample(e example) (string, error) {
	problem, limit := e.build(), smallLimit
	if e.level == large {
		limit = largeLimit
	}
	result, err := s.honestResult(s.ctx, e, problem, limit)
	if err != nil {
		return "", err
	}
	if e.level == easy {
		if err := e.checkProgress(problem, result); err != nil {
			return "", err
		}
		s.solved = append(s.solved, problem.Spec().Kind)
	}
	return string(result.Status), nil
}

// honestResult solves the example's problem, and checks all that the method says.
func (s *suite) honestResult(ctx context.Context, e example, problem core.Problem, limit time.Duration) (*core.Result, error) {
	a, err := s.solve(ctx, problem, s.config.Options, limit)
	if err != nil {
		return nil, skipRefusal(err)
	}
	if a.result.Message == "" && !a.result.Status.Answered() {
		return nil, fmt.Errorf("the result is %q, but has no message to say why", a.result.Status)
	}
	if wrapped, ok := problem.(code); ok {
		problem = code{Problem: wrapped.Problem}
	}
	if err := e.checkClaims(problem, a.result); err != nil {
		return nil, err
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, best := range a.bests {
		best.Status = core.StatusStopped // As a host takes it.
		if err := e.checkClaims(problem, best); err != nil {
			return nil, fmt.Errorf("in a best result reported on the way: %w", err)
		}
	}
	return a.result, nil
}

func (s *suite) checkSolvesAny(kind core.Kind) (string, error) {
	if !slices.Contains(s.solved, kind) {
		return "", fmt.Errorf("it claims the kind %s, but solved none of the easy problems", kind)
	}
	return "yes", nil
}

func (s *suite) checkEarlyCancel(kind core.Kind) (string, error) {
	e := examples[kind][0]
	return statusOf(s.honestResult(s.ctx, e, e.build(), 0))
}

func (s *suite) checkLateCancel(kind core.Kind) (string, error) {
	e := laborious[kind]
	return statusOf(s.honestResult(s.ctx, e, e.build(), briefLimit))
}

func statusOf(result *core.Result, err error) (string, error) {
	if err != nil {
		return "", err
	}
	return string(result.Status), nil
}

// checkCancelInCode counts evaluations, and so catches a method that ignores its
// context even if it is fast.
func (s *suite) checkCancelInCode(kind core.Kind) (string, error) {
	const early = 3
	ctx, cancel := context.WithCancel(s.ctx)
	defer cancel()
	var count atomic.Int64
	e := valleys[kind]
	status, err := statusOf(s.honestResult(ctx, e, code{e.build(), func() error {
		n := count.Add(1)
		if n == early {
			cancel()
		}
		// The pauses let the cancel reach a plugin, even on a busy machine.
		if n >= early && n <= early+maxLateEvaluations {
			time.Sleep(5 * time.Millisecond)
		}
		return nil
	}}, smallLimit))
	if late := count.Load() - early; err == nil && late > maxLateEvaluations {
		return "", fmt.Errorf("it evaluated the problem %d times after it was cancelled, and the limit is %d: check ctx at every iteration", late, maxLateEvaluations)
	}
	return status, err
}

func (s *suite) checkFailingCode(kind core.Kind) (string, error) {
	failure := errors.New("the simulation broke down")
	var count atomic.Int64
	_, err := s.solve(s.ctx, code{valleys[kind].build(), func() error {
		if count.Add(1) > 1 {
			return failure
		}
		return nil
	}}, s.config.Options, smallLimit)
	switch {
	case errors.Is(err, failure):
		return "the error came back", nil
	case err == nil && count.Load() <= 1:
		return "", skip("it did not evaluate the problem twice")
	case err == nil:
		return "", errors.New("the problem's Evaluate returned an error, and Solve did not pass it on")
	}
	return "", skipRefusal(err)
}

// checkConcurrency solves the easy problems at once, which shows state that is
// kept outside a solve.
func (s *suite) checkConcurrency() (string, error) {
	var solves sync.WaitGroup
	faults := make([]error, len(examples[s.description.Kinds[0]]))
	for i, e := range examples[s.description.Kinds[0]] {
		if e.level == easy {
			solves.Go(func() {
				_, err := s.honestResult(s.ctx, e, e.build(), smallLimit)
				if _, skipped := errors.AsType[skip](err); err != nil && !skipped {
					faults[i] = fmt.Errorf("%s: %w", e.name, err)
				}
			})
		}
	}
	solves.Wait()
	return "all honest", errors.Join(faults...)
}
