package penalty_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/plugins/bvls"
	"github.com/kaiho-opt/kaiho/plugins/internal/linear/lineartest"
	"github.com/kaiho-opt/kaiho/plugins/penalty"
)

func solve(t testing.TB, c lineartest.Case, options core.Options) *core.Result {
	t.Helper()
	return lineartest.Solve(t, penalty.Method{}, core.Request{Problem: c.Problem(t), Options: options}, core.StatusFeasible)
}

func TestTable2(t *testing.T) {
	for _, c := range []struct {
		b, eliminated, corrected []float64
		steps                    int64
	}{
		{[]float64{101, 142, 166, 164}, []float64{-136, 85, 41, -12}, []float64{0, 3, 6, 9}, 4000},
		{[]float64{100, 143, 166, 162}, []float64{-265, 163, 74, -32}, []float64{0.006, 3.217, 5.8, 8.92}, 7794},
	} {
		system := lineartest.Wilson(c.b...)
		result := solve(t, system, core.Options{"step": 1e-3, "tolerance": 1e-10})
		lineartest.RequireNear(t, result.X, c.corrected, 1e-9)
		if result.Stats.Iterations != c.steps {
			t.Errorf("%d steps, want %d", result.Stats.Iterations, c.steps)
		}
		unbounded := lineartest.Boxed(system.A, system.B, math.Inf(-1), math.Inf(1))
		lineartest.RequireNear(t, solve(t, unbounded, nil).X, c.eliminated, 1e-9)
	}
}

func TestTable3(t *testing.T) {
	system := lineartest.PenaltyFilter()
	result := solve(t, system, core.Options{"step": 1e-5, "tolerance": 1e-20})
	lineartest.RequireNear(t, result.X, []float64{0, 0.248, 0.458, 0.429, 0.119, 0.021}, 0.002)
	unbounded := lineartest.Boxed(system.A, system.B, math.Inf(-1), math.Inf(1))
	lineartest.RequireNear(t, solve(t, unbounded, nil).X, []float64{-0.244, 0.470, 0.688, -0.024, 0.510, -0.127}, 0.001)
}

func TestTheAnswerIsNotTheOptimumAndTheHostSaysSo(t *testing.T) {
	result := solve(t, lineartest.Wilson(101, 142, 166, 164), core.Options{"step": 1e-3, "tolerance": 1e-10})
	if math.Abs(float64(*result.Objective)-4) > 1e-9 || !strings.Contains(strings.Join(result.Warnings, ""), "2.76307") {
		t.Errorf("objective %v, warnings %q", *result.Objective, result.Warnings)
	}
}

func TestAStepThatIsTooLongShrinks(t *testing.T) {
	c := lineartest.Boxed([][]float64{{2}}, []float64{3}, 1, 1.001)
	result := solve(t, c, core.Options{"step": 100})
	lineartest.RequireNear(t, result.X, []float64{1.0005}, 0.00051)
	if result.Stats.Counts["step_reductions"] == 0 {
		t.Error("δ was never reduced")
	}
}

// With orthonormal columns, the optimum is the unconstrained solution, clipped.
// Normal equations would give corrections in other units, and another count of steps.
func TestTallSystemsKeepTheUnitsOfTheData(t *testing.T) {
	c := lineartest.Boxed([][]float64{{30, 0}, {40, 0}, {0, 50}}, []float64{-0.6, -0.8, 100}, 0, 5)
	result := solve(t, c, core.Options{"step": 0.01, "tolerance": 1e-20})
	lineartest.RequireNear(t, result.X, []float64{0, 2}, 1e-12)
	if result.Stats.Iterations != 100 {
		t.Errorf("%d steps of 0.01 made a correction of 1", result.Stats.Iterations)
	}
}

func TestRandomSystemsEndNearTheOptimum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		n := 1 + random.IntN(8)
		c := lineartest.Random(random, n+random.IntN(4), n)
		best := *lineartest.Solve(t, bvls.Method{}, core.Request{Problem: c.Problem(t)}, core.StatusOptimal).Objective
		// Each Δⱼ grows while it helps, so ΣΔ² can be about n times the least.
		if got := *solve(t, c, nil).Objective; got < best*(1-1e-12) || got > core.Number(n+1)*best+1e-20 {
			t.Fatalf("%v: sum of squares %v, and the optimum's is %v", c, got, best)
		}
	}
}

func TestSingularSystemsAreRefused(t *testing.T) {
	for want, c := range map[string]lineartest.Case{
		"not 1 for 2": lineartest.Boxed([][]float64{{1, 2}}, []float64{1}, 0, 1),
		"dependent":   lineartest.Boxed([][]float64{{0.1, 0.3}, {0.2, 0.6}, {0.7, 2.1}}, []float64{1, 1, 1}, 0, 1),
		"other units": lineartest.Boxed([][]float64{{1e-300}}, []float64{1e300}, 0, 1),
	} {
		_, err := penalty.Method{}.Solve(t.Context(), core.Request{Problem: c.Problem(t)})
		if refusal, ok := errors.AsType[*core.Refusal](err); !ok || !strings.Contains(refusal.Reason, want) {
			t.Errorf("got %v, want a refusal with %q", err, want)
		}
	}
}

func TestFixedAndUnusedVariablesAreSetAside(t *testing.T) {
	c := lineartest.Case{A: [][]float64{{2, 1, 0}}, B: []float64{7}, Lower: []float64{0, 3, 1}, Upper: []float64{9, 3, 2}}
	lineartest.RequireNear(t, solve(t, c, nil).X, []float64{2, 3, 1}, 1e-15)
}

func TestDefaultsDoNotDependOnUnits(t *testing.T) {
	lineartest.RequireUnitFree(t, penalty.Method{}, lineartest.PenaltyFilter(), 1e-9)
	lineartest.RequireUnitFree(t, penalty.Method{}, lineartest.Wilson(100, 143, 166, 162), 1e-9)
}

func TestStops(t *testing.T) {
	lineartest.RequireStops(t, penalty.Method{}, lineartest.PenaltyFilter())
}

func BenchmarkWilson(b *testing.B) {
	request := core.Request{Problem: lineartest.Wilson(100, 143, 166, 162).Problem(b), Options: core.Options{"step": 1e-3, "tolerance": 1e-10}}
	for b.Loop() {
		_, _ = penalty.Method{}.Solve(b.Context(), request)
	}
}

func TestExtremeNumbers(t *testing.T) { lineartest.RequireSurvivesExtremes(t, penalty.Method{}) }
