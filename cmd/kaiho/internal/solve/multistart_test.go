package solve

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/config"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
)

// stayer calls each start feasible, and breaks down after `lasts` of them.
type stayer struct {
	starts [][]float64
	lasts  int
}

func (*stayer) Describe() core.Description { return core.Description{Name: "stayer"} }

func (s *stayer) Solve(_ context.Context, request core.Request) (*core.Result, error) {
	if s.starts = append(s.starts, request.Start); len(s.starts) > s.lasts {
		return nil, errors.New("broke down")
	}
	return &core.Result{Status: core.StatusFeasible, X: request.StartPoint(), Stats: core.Stats{Iterations: 1}}, nil
}

// maximizeFirst runs a multistart on maximizing the first of three unlike variables.
func maximizeFirst(t *testing.T, method *stayer, starts int, seed int64) (*core.Result, error) {
	t.Helper()
	g := expr.NewGraph()
	problem, err := core.NewSymbolic(core.Spec{Kind: core.KindDesign, Maximize: true, Variables: []core.Variable{
		{Name: "a", Lower: -1, Upper: 1}, {Name: "b", Lower: 1e-9, Upper: 1e3}, {Name: "c", Lower: 5, Upper: math.Inf(1)},
	}}, &expr.Model{Graph: g, Objective: g.Var(0)})
	if err != nil {
		t.Fatal(err)
	}
	return runChain(t.Context(), Job{Problem: problem, Steps: []config.Step{{Starts: starts, Seed: seed}}}, []core.Method{method})
}

func TestStartsFollowTheSeedAndKeepTheBounds(t *testing.T) {
	short, long, other := &stayer{lasts: 99}, &stayer{lasts: 99}, &stayer{lasts: 99}
	_, err1 := maximizeFirst(t, short, 10, 7)
	_, err2 := maximizeFirst(t, other, 10, 8)
	result, err3 := maximizeFirst(t, long, 40, 7)
	if err := errors.Join(err1, err2, err3); err != nil {
		t.Fatal(err)
	}
	if !slices.EqualFunc(short.starts, long.starts[:10], slices.Equal) || slices.Equal(short.starts[1], other.starts[1]) {
		t.Error("the starts do not follow from the seed alone")
	}
	best, tiny := 0.0, 0
	for _, x := range long.starts[1:] {
		if best = max(best, x[0]); x[1] < 1e-3 {
			tiny++
		}
		if math.Abs(x[0]) > 1 || x[1] < 1e-9 || x[1] > 1e3 || x[2] < 5 {
			t.Errorf("the start %v is out of bounds", x)
		}
	}
	if m := result.Multistart; result.X[0] != best || float64(m.Optima[0].Objective) != best || len(m.Optima) != 40 || result.Stats.Iterations != 40 || tiny == 0 {
		t.Errorf("best %v, %d tiny starts; got %+v", best, tiny, result)
	}
}

func TestABreakdownKeepsTheBestEarlierStart(t *testing.T) {
	result, err := maximizeFirst(t, &stayer{lasts: 5}, 10, 1)
	if err == nil || result.Status != core.StatusFailed || len(result.X) != 3 || result.Multistart.Starts != 5 {
		t.Errorf("got %+v, %v", result, err)
	}
}
