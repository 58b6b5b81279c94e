package protocol

import (
	"errors"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/protocol/internal/pb"
)

// verdictOn returns the answer that a plugin gets to its check, and the solve's error.
func verdictOn(t *testing.T, problem core.Problem, claim *pb.Result) (*pb.Verdict, error) {
	verdicts := make(chan *pb.Verdict, 1)
	client := must(dial(t, foreign{solve: func(_ *pb.Start, stream pb.Method_SolveServer) error {
		asked := stream.Send(&pb.PluginMessage{Message: &pb.PluginMessage_Check{Check: claim}})
		verdicts <- must(stream.Recv()).GetVerdict()
		return errors.Join(asked, stream.Send(&pb.PluginMessage{Message: &pb.PluginMessage_Result{Result: &pb.Result{Status: "failed"}}}))
	}}, patience))
	_, err := client.Solve(t.Context(), core.Request{Problem: problem})
	return <-verdicts, err
}

func TestAPluginMayAskForTheHostsVerdict(t *testing.T) {
	for _, c := range []struct {
		claim *pb.Result
		want  string
	}{
		{&pb.Result{Status: "stopped", X: []float64{1, 2}}, ""},
		{&pb.Result{Status: "optimal"}, "has no point"},
		{&pb.Result{Status: "optimal", X: []float64{1}}, "x has 1 values for 2 variables"},
		{&pb.Result{}, "is unknown"},
	} {
		verdict, err := verdictOn(t, fitProblem(3), c.claim)
		got := strings.Join(verdict.GetFailures(), "; ")
		if err != nil || verdict == nil || !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%v: got the verdict %v and the error %v, want %q", c.claim, verdict, err, c.want)
		}
	}
}

func TestAnErrorOfTheProblemInACheckEndsTheSolve(t *testing.T) {
	failure := errors.New("the simulation broke down")
	verdict, err := verdictOn(t, hooked{fitProblem(3), func() error { return failure }}, &pb.Result{Status: "optimal", X: []float64{1, 2}})
	if !errors.Is(err, failure) || !strings.Contains(verdict.GetError(), failure.Error()) {
		t.Errorf("got the verdict %v and the error %v", verdict, err)
	}
}
