package protocol

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/protocol/internal/pb"
)

// A foreign plugin speaks the protocol itself, as one in another language does.
type foreign struct {
	pb.UnimplementedMethodServer
	options []*pb.Option
	solve   func(*pb.Start, pb.Method_SolveServer) error
}

func (f foreign) Describe(context.Context, *pb.DescribeRequest) (*pb.Description, error) {
	return &pb.Description{Name: "foreign", Kinds: []string{string(core.KindConstrainedLeastSquares)}, Options: f.options}, nil
}

func (f foreign) Solve(stream pb.Method_SolveServer) error {
	return f.solve(must(stream.Recv()).GetStart(), stream)
}

func evaluateMessage(question *pb.Evaluate) *pb.PluginMessage {
	return &pb.PluginMessage{Message: &pb.PluginMessage_Evaluate{Evaluate: question}}
}

func TestAPluginThatReadsNoFormulasEvaluatesBatches(t *testing.T) {
	problem, points := fitProblem(3).(core.Differentiable), []float64{1, 2, 3, 4}
	answers := make(chan *pb.Evaluation, 1)
	client := must(dial(t, foreign{solve: func(start *pb.Start, stream pb.Method_SolveServer) error {
		if start.Problem.Functions != nil || !start.Problem.ExactDerivatives {
			t.Errorf("the problem is %v", start.Problem)
		}
		sent := stream.Send(evaluateMessage(&pb.Evaluate{Points: points, Values: true, Derivatives: true}))
		answers <- must(stream.Recv()).GetEvaluation()
		return errors.Join(sent,
			stream.Send(&pb.PluginMessage{Message: &pb.PluginMessage_Progress{Progress: &pb.Progress{Iterations: 7, Fraction: math.NaN()}}}),
			stream.Send(&pb.PluginMessage{Message: &pb.PluginMessage_Result{Result: &pb.Result{Stats: &pb.Stats{Seconds: math.Inf(1)}}}}))
	}}, patience))
	result := must(client.Solve(t.Context(), core.Request{Problem: problem}))
	if h := result.History; len(h) != 1 || h[0].Iterations != 7 || h[0].Fraction != 0 || math.IsInf(result.Stats.Seconds, 0) {
		t.Errorf("got the history %+v and %v s", h, result.Stats.Seconds)
	}
	var want [6][]float64
	for x := range slices.Chunk(points, 2) {
		v, d := core.NewValues(problem.Spec()), core.NewDerivatives(problem.Spec())
		if err := errors.Join(problem.Evaluate(x, v), problem.Differentiate(x, d)); err != nil {
			t.Fatal(err)
		}
		for i, part := range [][]float64{{v.Objective}, v.Constraints, v.Residuals, d.Objective, d.Constraints, d.Residuals} {
			want[i] = append(want[i], part...)
		}
	}
	a := <-answers
	got := [][]float64{a.Objective, a.Constraints, a.Residuals, a.ObjectiveGradient, a.ConstraintJacobian, a.ResidualJacobian}
	if !slices.EqualFunc(got, want[:], slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if _, ok := errors.AsType[*Error](err); !ok || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an *Error with %q", err, want)
	}
}

func TestViolationsAreNamedAndKeepTheBest(t *testing.T) {
	best := &pb.PluginMessage{Message: &pb.PluginMessage_Progress{Progress: &pb.Progress{Best: &pb.Result{Status: "optimal", X: []float64{1, 2}}}}}
	for want, last := range map[string]*pb.PluginMessage{
		"ended the solve without a result": best,
		"no known kind":                    {},
		"not points of 2 variables":        evaluateMessage(&pb.Evaluate{Points: []float64{1, 2, 3}}),
		"and the limit is":                 evaluateMessage(&pb.Evaluate{Points: make([]float64, 100_000), Derivatives: true}),
	} {
		client := must(dial(t, foreign{solve: func(_ *pb.Start, stream pb.Method_SolveServer) error {
			return errors.Join(stream.Send(best), stream.Send(last))
		}}, patience))
		result, err := client.Solve(t.Context(), core.Request{Problem: fitProblem(1000)})
		wantError(t, err, want)
		if result == nil || result.Status != core.StatusStopped || !slices.Equal(result.X, []float64{1, 2}) {
			t.Errorf("%s: the best result is %+v", want, result)
		}
	}
}

func TestAPluginCannotOutlastACancelByEvaluating(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	client := must(dial(t, &server{method: methodFunc(func(_ context.Context, request core.Request) (*core.Result, error) {
		for {
			if err := evaluateOnce(request); err != nil {
				return nil, err
			}
		}
	})}, 100*time.Millisecond))
	_, err := client.Solve(ctx, core.Request{Problem: hooked{fitProblem(1), func() error {
		cancel()
		time.Sleep(2 * time.Millisecond)
		return nil
	}}})
	wantError(t, err, "ignored the request to stop")
}

func TestFaultyDescriptionsAreRefused(t *testing.T) {
	one := encodeValue(1.0)
	for want, options := range map[string][]*pb.Option{
		"has no default":  {{Name: "a"}},
		"listed twice":    {{Name: "a", DefaultValue: one}, {Name: "a", DefaultValue: one}},
		"is not finite":   {{Name: "a", DefaultValue: one, Max: new(math.Inf(1))}},
		"below the least": {{Name: "a", DefaultValue: one, Min: new(2.0)}},
	} {
		_, err := dial(t, foreign{options: options}, patience)
		wantError(t, err, want)
	}
}
