package protocol

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/protocol/internal/pb"
)

const (
	// graceTicks is the number of steps in which the grace period is counted.
	// Counting steps, not time, forgives a pause of the whole machine.
	graceTicks = 30
	// lateEvaluations is how many evaluations a cancelled plugin may ask for to
	// finish its step. The host's time on them is not counted against it.
	lateEvaluations = 64
)

// A solve is the host's end of one stream.
type solve struct {
	request core.Request
	grace   time.Duration
	check   Checker
	began   time.Time

	stream  pb.Method_SolveClient
	sending sync.Mutex
	// evaluations counts those begun, and hostBusy is set while the plugin waits for the host.
	evaluations atomic.Int64
	hostBusy    atomic.Bool

	history history
	best    *pb.Result
}

// run returns the plugin's result or, with an [*Error], its best so far.
func (s *solve) run(ctx context.Context, rpc pb.MethodClient, start *pb.Start, data [][]float64) (*pb.Result, error) {
	// The stream outlives ctx, since a cancelled plugin still has a result to send.
	open, end := context.WithCancelCause(context.Background())
	defer end(nil)
	defer context.AfterFunc(ctx, func() { s.enforceGrace(open, end) })()

	var err error
	if s.stream, err = rpc.Solve(open); err != nil {
		return nil, streamError(open, err)
	}
	start.Cancelled = ctx.Err() != nil
	s.send(&pb.HostMessage{Message: &pb.HostMessage_Start{Start: start}})
	for _, block := range data {
		for chunk := range slices.Chunk(block, chunkNumbers) {
			s.send(&pb.HostMessage{Message: &pb.HostMessage_Data{Data: &pb.Numbers{Values: chunk}}})
		}
	}
	defer context.AfterFunc(ctx, func() {
		s.send(&pb.HostMessage{Message: &pb.HostMessage_Cancel{Cancel: &pb.Cancel{}}})
	})()

	result, err := s.converse(open)
	if _, ok := errors.AsType[*Error](err); ok {
		return s.best, err
	}
	return result, err
}

// send drops its error, because the next Recv gives the cause.
func (s *solve) send(m *pb.HostMessage) {
	s.sending.Lock()
	defer s.sending.Unlock()
	_ = s.stream.Send(m)
}

// converse serves the plugin's messages until its last.
func (s *solve) converse(open context.Context) (*pb.Result, error) {
	var problemErr error
	for {
		m, err := s.stream.Recv()
		s.hostBusy.Store(m.GetEvaluate() != nil || m.GetCheck() != nil)
		switch {
		case err != nil:
			return nil, streamError(open, err)
		case m.GetProgress() != nil:
			s.hear(m.GetProgress())
		case m.GetEvaluate() != nil:
			points, err := checkQuestion(s.request.Problem.Spec(), m.GetEvaluate())
			if err != nil {
				return nil, violation(err.Error())
			}
			if problemErr != nil {
				return nil, problemErr
			}
			problemErr = s.evaluate(m.GetEvaluate(), points)
		case problemErr != nil:
			return nil, problemErr
		case m.GetCheck() != nil:
			problemErr = s.judge(decodeResult(m.GetCheck()))
		case m.GetResult() != nil:
			return m.GetResult(), nil
		case m.GetFailure() != nil:
			return nil, decodeFailure(m.GetFailure())
		default:
			return nil, violation("it sent a message of no known kind")
		}
	}
}

// evaluate answers the plugin, and returns the problem's own error if it has one.
func (s *solve) evaluate(question *pb.Evaluate, points int) error {
	s.evaluations.Add(1)
	evaluation, err := answer(s.request.Problem, question, points)
	s.hostBusy.Store(false)
	if err != nil {
		evaluation = &pb.Evaluation{Error: encodeProblemError(err)}
	}
	s.send(&pb.HostMessage{Message: &pb.HostMessage_Evaluation{Evaluation: evaluation}})
	return err
}

// judge tells the plugin what the check says of a result. Like evaluate, it
// counts as an evaluation, and returns the problem's own error.
func (s *solve) judge(result *core.Result) error {
	s.evaluations.Add(1)
	err := s.check(s.request.Problem, result)
	s.hostBusy.Store(false)
	verdict := &pb.Verdict{Failures: mapped(result.Check.Failures, encodeText)}
	if err != nil {
		verdict = &pb.Verdict{Error: encodeProblemError(err)}
	}
	s.send(&pb.HostMessage{Message: &pb.HostMessage_Verdict{Verdict: verdict}})
	return err
}

func encodeProblemError(err error) string {
	return "the problem cannot be evaluated: " + encodeText(err.Error())
}

func (s *solve) hear(m *pb.Progress) {
	progress := core.Progress{
		Iterations: m.Iterations, Objective: decodeNumber(m.Objective),
		Boxes: m.Boxes, Roots: m.Roots, Fraction: within(m.Fraction, 1),
	}
	if m.Best != nil {
		s.best = m.Best
	}
	if best := s.best; best != nil {
		progress.Best = func() *core.Result { return decodeResult(best) }
	}
	s.history.add(time.Since(s.began), progress)
	s.request.Report(progress)
}

// enforceGrace ends the stream of a cancelled solve whose plugin takes too long.
func (s *solve) enforceGrace(open context.Context, end context.CancelCauseFunc) {
	ticker := time.NewTicker(max(s.grace/graceTicks, time.Millisecond))
	defer ticker.Stop()
	forgiven := s.evaluations.Load() + lateEvaluations
	for ticks := 0; ticks < graceTicks; {
		select {
		case <-open.Done():
			return
		case <-ticker.C:
			if !s.hostBusy.Load() || s.evaluations.Load() > forgiven {
				ticks++
			}
		}
	}
	end(&Error{Cause: fmt.Sprintf("hung: it ignored the request to stop for %v", s.grace)})
}

func streamError(open context.Context, err error) error {
	switch {
	case open.Err() != nil:
		return context.Cause(open)
	case errors.Is(err, io.EOF):
		return violation("it ended the solve without a result")
	}
	return transportError(err)
}

func decodeFailure(m *pb.Failure) error {
	message := decodeLine(m.Message)
	switch m.Kind {
	case pb.Failure_KIND_REFUSAL:
		return &core.Refusal{Reason: message}
	case pb.Failure_KIND_OPTION:
		return &core.OptionError{Name: m.Option, Cause: message}
	case pb.Failure_KIND_PANIC:
		return &Error{Cause: "panicked: " + message, Detail: m.Detail}
	}
	return &Error{Cause: "failed: " + message, Detail: m.Detail}
}
