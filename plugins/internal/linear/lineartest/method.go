package lineartest

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/verify"
)

// RequireUnitFree requires the method's answer, with default options, to be the same
// to within tolerance when the data and the variables are in other units.
func RequireUnitFree(t *testing.T, method core.Method, c Case, tolerance float64) {
	t.Helper()
	want := Solve(t, method, core.Request{Problem: c.Problem(t)}, core.StatusFeasible)
	random := rand.New(rand.NewPCG(1, 1))
	for _, data := range []float64{1e-100, 1e-12, 1e12, 1e100} {
		units := make([]float64, len(c.Lower))
		for j := range units {
			units[j] = math.Pow(1e12, float64(random.IntN(3)-1))
		}
		got := Solve(t, method, core.Request{Problem: c.InUnits(data, units).Problem(t)}, core.StatusFeasible)
		for j, unit := range units {
			got.X[j] /= unit
		}
		RequireNear(t, got.X, want.X, tolerance)
	}
}

// RequireStops requires a result that is stopped and passes the check: at a limit on
// iterations, when cancelled before or during the solve, and from a progress report.
func RequireStops(t *testing.T, method core.Method, c Case) {
	t.Helper()
	problem := c.Problem(t)
	limited := Solve(t, method, core.Request{Problem: problem, Options: core.Options{"max_iterations": 5}}, core.StatusStopped)
	if limited.Stats.Iterations != 5 {
		t.Errorf("%d iterations under a limit of 5", limited.Stats.Iterations)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var reported *core.Result
	request := core.Request{Problem: problem, Progress: func(p core.Progress) {
		reported = p.Best()
		cancel()
	}}
	during, duringErr := method.Solve(ctx, request)
	before, beforeErr := method.Solve(ctx, core.Request{Problem: problem})
	results := []*core.Result{reported, during, before}
	if slices.Contains(results, nil) {
		t.Fatalf("a result is missing; errors: %v, %v", duringErr, beforeErr)
	}
	for _, result := range results {
		if err := verify.Check(problem, result); err != nil || result.Status != core.StatusStopped || !result.Check.Passed || result.X == nil {
			t.Errorf("error %v, result %+v", err, result)
		}
	}
}
