package methodtest

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"time"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/protocol"
)

const (
	// A solve is cancelled after one of these. That is no failure by itself, so a
	// method that runs until it is stopped conforms.
	smallLimit = 3 * time.Second
	largeLimit = 6 * time.Second
	briefLimit = 100 * time.Millisecond
	// grace is how long a cancelled solve has to end: what a host gives by default.
	grace = 3 * time.Second
	// keptReports is how many of a solve's best results so far are checked.
	keptReports = 4
)

var errHung = errors.New("the solve did not end after it was cancelled")

// An attempt is one solve, with what the method reported on the way.
type attempt struct {
	result *core.Result
	mu     sync.Mutex
	// reports counts them; bests holds copies from the 1st, the 4th, the 16th and the 64th.
	reports int
	bests   []*core.Result
}

func (a *attempt) hear(p core.Progress) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.reports++
	if p.Best != nil && len(a.bests) < keptReports && a.reports >= 1<<(2*len(a.bests)) {
		if best := p.Best(); best != nil {
			a.bests = append(a.bests, clone(best))
		}
	}
}

// clone returns the part of a result that makes claims, in new memory.
func clone(r *core.Result) *core.Result {
	var copied core.Result
	// These fields hold only text and core's numbers, which JSON always can.
	text, _ := json.Marshal(core.Result{Status: r.Status, X: r.X, Objective: r.Objective, Constraints: r.Constraints, Roots: r.Roots, Undecided: r.Undecided})
	_ = json.Unmarshal(text, &copied)
	return &copied
}

// solve runs the method, and cancels it at the limit. It survives a panic or a hang.
func (s *suite) solve(ctx context.Context, problem core.Problem, options core.Options, limit time.Duration) (*attempt, error) {
	before, _ := protocol.MarshalProblem(problem) // Go code has no bytes to compare.
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	a, done := &attempt{}, make(chan error, 1)
	go func() {
		done <- guard(func() (err error) {
			a.result, err = s.method.Solve(ctx, core.Request{Problem: problem, Options: options, Progress: a.hear})
			return err
		})
	}()
	if err := s.await(ctx, done); err != nil {
		return nil, err
	}
	if a.result == nil {
		return nil, errors.New("the method returned neither a result nor an error")
	}
	if after, _ := protocol.MarshalProblem(problem); !bytes.Equal(before, after) {
		return nil, errors.New("the method changed the problem, which other solves may share")
	}
	return a, nil
}

func (s *suite) await(ctx context.Context, done <-chan error) error {
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
	}
	// A plugin's host keeps the time itself, and ends a solve that outlasts it.
	deadline, overdue := time.Now().Add(grace), time.After(grace)
	if s.executable != "" {
		overdue = nil
	}
	select {
	case <-overdue:
		return fmt.Errorf("%w: check ctx at every iteration", errHung)
	case err := <-done:
		switch {
		case errors.Is(err, ctx.Err()):
			return fmt.Errorf("a cancelled solve must return its best result as stopped, not the error: %w", err)
		case err != nil && time.Until(deadline) < grace/10:
			return fmt.Errorf("%w: %w", errHung, err)
		}
		return err
	}
}

// guard returns a panic as an error.
func guard(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the method panicked: %v\n%s", cause, debug.Stack())
		}
	}()
	return f()
}

// skipRefusal turns a refusal into a skip.
func skipRefusal(err error) error {
	refusal, ok := errors.AsType[*core.Refusal](err)
	switch {
	case !ok:
		return err
	case refusal.Reason == "":
		return errors.New("the method refused the problem without saying why")
	}
	return skip("refused: " + refusal.Reason)
}
