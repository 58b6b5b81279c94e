package protocol

import (
	"context"
	"errors"
	"fmt"
	"net"
	"reflect"
	"slices"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/test/bufconn"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/eval"
	"github.com/kaiho-opt/kaiho/core/protocol/internal/pb"
	"github.com/kaiho-opt/kaiho/core/verify"
)

// patience is a grace period that no honest method in these tests can use up.
const patience = time.Minute

func dial(t *testing.T, service pb.MethodServer, grace time.Duration) (*Client, error) {
	listener, server := bufconn.Listen(1<<16), grpc.NewServer(ServerOptions()...)
	pb.RegisterMethodServer(server, service)
	go func() { _ = server.Serve(listener) }()
	conn := must(grpc.NewClient("passthrough:", append(DialOptions(), grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithContextDialer(func(context.Context, string) (net.Conn, error) { return listener.Dial() }))...))
	t.Cleanup(func() {
		_ = conn.Close()
		server.Stop()
	})
	return NewClient(t.Context(), conn, grace, verify.Check)
}

// A methodFunc is a method that takes every kind.
type methodFunc func(context.Context, core.Request) (*core.Result, error)

func (methodFunc) Describe() core.Description {
	return core.Description{
		Name: "test", Version: "2", Summary: "a test",
		Kinds: []core.Kind{core.KindLinear, core.KindConstrainedLeastSquares},
		Options: []core.Option{
			{Name: "on", Type: core.OptionBool, Default: false, Doc: "a switch"},
			{Name: "count", Type: core.OptionInt, Default: int64(1<<62 + 1), Min: new(0.0)},
			{Name: "step", Type: core.OptionFloat, Default: 0.0, Max: new(4.0)},
			{Name: "mode", Type: core.OptionString, Default: "a", Choices: []string{"a", "b"}},
			{Name: "weights", Type: core.OptionFloats, Default: []float64{}},
		},
	}
}

func (f methodFunc) Solve(ctx context.Context, request core.Request) (*core.Result, error) {
	return f(ctx, request)
}

func serve(t *testing.T, method methodFunc) *Client {
	return must(dial(t, &server{method: method}, patience))
}

// valuesOnly and withDerivatives hide a problem's formulas, as Go code has none.
type (
	valuesOnly      struct{ core.Problem }
	withDerivatives struct{ core.Differentiable }
)

var stopped = &core.Result{Status: core.StatusStopped}

func TestDescriptionCrosses(t *testing.T) {
	if got, want := serve(t, nil).Describe(), methodFunc(nil).Describe(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestRequestCrosses(t *testing.T) {
	requests := make(chan core.Request, 1)
	client := serve(t, func(_ context.Context, request core.Request) (*core.Result, error) {
		requests <- request
		return stopped, nil
	})
	wantOptions := core.Options{"on": true, "count": int64(1<<62 + 1), "step": 0.25, "mode": "a", "weights": []float64{1, 2}}
	for _, problem := range []core.Problem{linearProblem(1), linearProblem(chunkNumbers), fitProblem(10*chunkNumbers + 1)} {
		result := must(client.Solve(t.Context(), core.Request{
			Problem: problem, Start: []float64{9, 2}, Threads: 3, Options: core.Options{"on": "true", "step": "0.25", "weights": "[1, 2]"},
		}))
		got := <-requests
		if !reflect.DeepEqual(contents(got.Problem), contents(problem)) {
			t.Errorf("a problem of kind %s changed on the way", problem.Spec().Kind)
		}
		if !slices.Equal(got.Start, []float64{3, 2}) || got.Threads != 3 || !reflect.DeepEqual(got.Options, wantOptions) {
			t.Errorf("got start %v, threads %d, options %v", got.Start, got.Threads, got.Options)
		}
		if want := (core.MethodInfo{Name: "test", Version: "2", Options: wantOptions}); !reflect.DeepEqual(result.Method, want) {
			t.Errorf("got %+v, want %+v", result.Method, want)
		}
	}
}

func TestResultCrossesWithoutTheHostsPart(t *testing.T) {
	want := core.Result{
		Format: core.ResultFormat, Status: core.StatusIncomplete, Message: "why", X: core.Vector{1, 2}, Objective: new(core.Number(0)),
		Constraints: []core.ConstraintResult{{Multiplier: -4}},
		Roots:       []core.Root{{Lower: core.Vector{1}, Upper: core.Vector{3}, X: core.Vector{2}}},
		Undecided:   []core.Region{{Lower: core.Vector{4}, Upper: core.Vector{5}, Reason: "a pole"}},
		Warnings:    []string{" [2J \uFFFD"},
		Stats:       core.Stats{Iterations: 1, Evaluations: 2, Boxes: 3, Counts: map[string]int64{"pivots": 4}},
	}
	sent := want
	sent.Check.Passed, sent.Stderr, sent.Warnings = true, core.Vector{1, 1}, []string{"\x1b[2J\n\xff"}
	got := must(serve(t, func(context.Context, core.Request) (*core.Result, error) { return &sent, nil }).
		Solve(t.Context(), core.Request{Problem: linearProblem(1)}))
	if got.Stats.Seconds < 0 {
		t.Errorf("the solve took %v s", got.Stats.Seconds)
	}
	if got.Method, got.Stats.Seconds = (core.MethodInfo{}), 0; !reflect.DeepEqual(*got, want) {
		t.Errorf("got %+v, want %+v", *got, want)
	}
}

func TestRefusalsAndOptionErrorsKeepTheirTypes(t *testing.T) {
	for _, want := range []error{core.Refuse("not square"), &core.OptionError{Name: "step", Cause: "is 0"}} {
		_, got := serve(t, func(context.Context, core.Request) (*core.Result, error) { return nil, fmt.Errorf("wrapped: %w", want) }).
			Solve(t.Context(), core.Request{Problem: linearProblem(1)})
		if !reflect.DeepEqual(got, want) {
			t.Errorf("got %#v, want %#v", got, want)
		}
	}
}

func TestGoCodeIsEvaluatedByTheHost(t *testing.T) {
	type findings struct {
		exact bool
		*core.Values
		*core.Derivatives
	}
	probe := func(problem core.Problem) (findings, error) {
		f := findings{Values: core.NewValues(problem.Spec()), Derivatives: core.NewDerivatives(problem.Spec())}
		_, f.exact = problem.(core.Differentiable)
		x := []float64{2, 0.25}
		return f, errors.Join(problem.Evaluate(x, f.Values), eval.Differentiate(problem, x, f.Derivatives))
	}
	found := make(chan findings, 1)
	client := serve(t, func(_ context.Context, request core.Request) (*core.Result, error) {
		f, err := probe(request.Problem)
		found <- f
		return stopped, err
	})
	for _, problem := range []core.Problem{valuesOnly{fitProblem(3)}, withDerivatives{fitProblem(3).(core.Differentiable)}} {
		must(client.Solve(t.Context(), core.Request{Problem: problem}))
		if got, want := <-found, must(probe(problem)); !reflect.DeepEqual(got, want) {
			t.Errorf("%T: got %+v, want %+v", problem, got, want)
		}
	}
}

// A hooked problem calls a function in place of evaluating.
type hooked struct {
	core.Problem
	hook func() error
}

func (h hooked) Evaluate([]float64, *core.Values) error { return h.hook() }

func evaluateOnce(request core.Request) error {
	return request.Problem.Evaluate(request.StartPoint(), core.NewValues(request.Problem.Spec()))
}

func TestTheProblemsErrorComesBackEvenIfThePluginDropsIt(t *testing.T) {
	want := errors.New("the simulator has no licence")
	client := serve(t, func(_ context.Context, request core.Request) (*core.Result, error) {
		if evaluateOnce(request) == nil {
			t.Error("the plugin saw no error")
		}
		return stopped, nil
	})
	if result, err := client.Solve(t.Context(), core.Request{Problem: hooked{fitProblem(1), func() error { return want }}}); result != nil || !errors.Is(err, want) {
		t.Errorf("got %v and %v", result, err)
	}
}

func TestCancelReachesTheMethodAndItsResultComesBack(t *testing.T) {
	client := serve(t, func(ctx context.Context, request core.Request) (*core.Result, error) {
		message := fmt.Sprint("at first: ", ctx.Err())
		request.Report(core.Progress{Iterations: 1})
		<-ctx.Done()
		return &core.Result{Status: core.StatusStopped, Message: message}, nil
	})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for _, want := range []string{"at first: <nil>", "at first: context canceled"} {
		result := must(client.Solve(ctx, core.Request{Problem: linearProblem(1), Progress: func(core.Progress) { cancel() }}))
		if result.Message != want {
			t.Errorf("got %q, want %q", result.Message, want)
		}
	}
}

func TestASlowProblemDoesNotUseUpThePluginsGrace(t *testing.T) {
	const grace = time.Second
	ctx, cancel := context.WithCancel(t.Context())
	client := must(dial(t, &server{method: methodFunc(func(_ context.Context, request core.Request) (*core.Result, error) {
		return stopped, evaluateOnce(request)
	})}, grace))
	slow := hooked{fitProblem(1), func() error {
		cancel()
		time.Sleep(grace * 3 / 2)
		return nil
	}}
	if _, err := client.Solve(ctx, core.Request{Problem: slow}); err != nil {
		t.Error(err)
	}
}

func TestReportsAreThinnedAndTheBestIsACopy(t *testing.T) {
	const reports = 200_000
	heard := 0
	client := serve(t, func(_ context.Context, request core.Request) (*core.Result, error) {
		x := core.Vector{0}
		for i := range int64(reports) {
			x[0] = float64(i)
			request.Report(core.Progress{Iterations: i, Objective: new(core.Number(-x[0])), Best: func() *core.Result {
				return &core.Result{X: x, Stats: core.Stats{Iterations: i}}
			}})
		}
		return stopped, nil
	})
	result := must(client.Solve(t.Context(), core.Request{Problem: linearProblem(1), Progress: func(p core.Progress) {
		if best := p.Best(); best.X[0] != float64(best.Stats.Iterations) || heard == 0 && best.X[0] != 0 {
			t.Errorf("message %d has the best result %+v", heard, best)
		}
		heard++
	}}))
	if heard == 0 || float64(heard) > 8+result.Stats.Seconds/lastDelay.Seconds() {
		t.Errorf("%d messages came in %v s", heard, result.Stats.Seconds)
	}
	h := result.History
	if len(h) < maxSamples/2 || len(h) > maxSamples || h[0].Iterations != 0 || h[len(h)-1].Iterations != reports-1 {
		t.Fatalf("the history is %+v", h)
	}
	for i, sample := range h[:len(h)-1] {
		if sample.Iterations != int64(i)*h[1].Iterations || *sample.Objective != core.Number(-sample.Iterations) {
			t.Errorf("sample %d is %+v", i, sample)
		}
	}
}

func BenchmarkReport(b *testing.B) {
	r := newReporter(func(*pb.PluginMessage) error { return nil })
	defer r.close()
	progress := core.Progress{Objective: new(core.Number(1)), Best: func() *core.Result { return stopped }}
	for b.Loop() {
		r.report(progress)
	}
}
