package lineartest

import (
	"context"
	"errors"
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

// RequireSurvivesExtremes requires a refusal, or a result that passes the check, on
// small systems made of numbers from all over the range of float64.
func RequireSurvivesExtremes(t *testing.T, method core.Method) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 1))
	magnitudes := []float64{0, 0, 1, 1, 1, 3, 5e-324, 1e-300, 1e-160, 1e-20, 1e20, 1e160, 1e300, math.MaxFloat64}
	for range 2000 {
		c := Random(random, 1+random.IntN(3), 1+random.IntN(3))
		for _, values := range append([][]float64{c.B, c.Lower, c.Upper}, c.A...) {
			for i, v := range values {
				if !math.IsInf(v, 0) && random.IntN(2) == 0 {
					values[i] = math.Copysign(magnitudes[random.IntN(len(magnitudes))], v)
				}
			}
		}
		for j, lower := range c.Lower {
			c.Lower[j], c.Upper[j] = min(lower, c.Upper[j]), max(lower, c.Upper[j])
		}
		problem := c.Problem(t)
		result, err := method.Solve(t.Context(), core.Request{Problem: problem, Options: core.Options{"max_iterations": 3000}})
		if _, refused := errors.AsType[*core.Refusal](err); refused {
			continue
		}
		if err != nil || verify.Check(problem, result) != nil || !result.Check.Passed {
			t.Errorf("%v: error %v, result %+v", c, err, result)
		}
	}
}
