package bvls_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/verify"
	"github.com/kaiho-opt/kaiho/plugins/bvls"
	"github.com/kaiho-opt/kaiho/plugins/internal/linear/lineartest"
)

func solve(t *testing.T, c lineartest.Case, start []float64) *core.Result {
	t.Helper()
	return lineartest.Solve(t, bvls.Method{}, core.Request{Problem: c.Problem(t), Start: start}, core.StatusOptimal)
}

func check(t testing.TB, c lineartest.Case, result *core.Result) {
	t.Helper()
	if err := verify.Check(c.Problem(t), result); err != nil {
		t.Fatal(err)
	}
}

func lorentzian(width float64) func(float64) float64 {
	return func(d float64) float64 { return 1 / (1 + d*d/(width*width)) }
}

func TestKnownOptima(t *testing.T) {
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		system    lineartest.Case
		x         []float64
		tolerance float64
	}{
		"Wilson":              {lineartest.Wilson(101, 142, 166, 164), []float64{0, 2.85957573947, 6.84762473857, 8.25575141918}, 1e-10},
		"Wilson, exact data":  {lineartest.Wilson(102, 141, 165, 165), []float64{0, 3, 6, 9}, 0},
		"filter":              {lineartest.PenaltyFilter(), []float64{0, 0.208089018731, 0.539863971698, 0.347584726132, 0.178973980532, 0}, 1e-11},
		"five unknowns":       {lineartest.FiveUnknowns(), []float64{9, 7, 5, 3, 1}, 0},
		"not the clipped one": {lineartest.Boxed([][]float64{{1, 1}, {3, 2}}, []float64{2, 3}, 0, inf), []float64{0, 1.6}, 1e-15},
		"zero matrix":         {lineartest.Boxed([][]float64{{0, 0}}, []float64{1}, 2, 3), []float64{2, 2}, 0},
		"zero data":           {lineartest.Boxed([][]float64{{1, 2}, {3, 4}}, []float64{0, 0}, -inf, inf), []float64{0, 0}, 0},
		"all fixed":           {lineartest.Boxed([][]float64{{1, 2}}, []float64{1}, 4, 4), []float64{4, 4}, 0},
		"blocks far apart":    {lineartest.Boxed([][]float64{{3, 0}, {0, 2}}, []float64{3e20, 1}, 0, inf), []float64{1e20, 0.5}, 0},
		"huge":                {lineartest.Boxed([][]float64{{1e300, 1e300}, {0, 1e300}}, []float64{3e300, 1e300}, 0, inf), []float64{2, 1}, 1e-15},
		"subnormal":           {lineartest.Boxed([][]float64{{0x1p-1060, 0x1p-1060}, {0, 0x1p-1060}}, []float64{0x3p-1060, 0x1p-1060}, 0, inf), []float64{2, 1}, 0},
		"widest bounds":       {lineartest.Boxed([][]float64{{8, 8}, {0, 8}}, []float64{3, 1}, -math.MaxFloat64, math.MaxFloat64), []float64{0.25, 0.125}, 0},
	} {
		t.Run(name, func(t *testing.T) { lineartest.RequireNear(t, solve(t, c.system, nil).X, c.x, c.tolerance) })
	}
}

func TestASolutionOutOfRangeFails(t *testing.T) {
	c := lineartest.Boxed([][]float64{{1e-300}}, []float64{1e300}, 0, math.Inf(1))
	lineartest.Solve(t, bvls.Method{}, core.Request{Problem: c.Problem(t)}, core.StatusFailed)
}

func TestWarmStartSavesThePivots(t *testing.T) {
	c := lineartest.Deconvolution(200, 100, 0.01, lorentzian(0.04))
	cold := solve(t, c, nil)
	warm := solve(t, c, cold.X)
	lineartest.RequireNear(t, warm.X, cold.X, 1e-14)
	if cold.Stats.Iterations < 30 || warm.Stats.Iterations != 0 || cold.Stats.Counts["qr_factorizations"] != 0 {
		t.Errorf("cold %+v, warm %+v", cold.Stats, warm.Stats)
	}
}

func TestAHugeStartInTheNullSpaceDoesNoHarm(t *testing.T) {
	c := lineartest.Boxed([][]float64{{1, 1}, {2, 2}}, []float64{0.1, 0.2}, math.Inf(-1), math.Inf(1))
	if result := solve(t, c, []float64{1e17, -1e17}); *result.Objective > 1e-30 {
		t.Errorf("x = %v leaves %v", result.X, *result.Objective)
	}
}

func TestThreadsChangeNoBit(t *testing.T) {
	problem := lineartest.Deconvolution(500, 300, 0, lorentzian(0.02)).Problem(t)
	one := lineartest.Solve(t, bvls.Method{}, core.Request{Problem: problem, Threads: 1}, core.StatusOptimal)
	five := lineartest.Solve(t, bvls.Method{}, core.Request{Problem: problem, Threads: 5}, core.StatusOptimal)
	if !slices.Equal(one.X, five.X) {
		t.Error("the answers differ")
	}
}

func TestStopsWithTheBestPointSoFar(t *testing.T) {
	c := lineartest.Deconvolution(200, 100, 0.01, lorentzian(0.04))
	start := &core.Result{Status: core.StatusStopped, X: make([]float64, 100)}
	check(t, c, start)
	limited := lineartest.Solve(t, bvls.Method{}, core.Request{Problem: c.Problem(t), Options: core.Options{"max_iterations": solve(t, c, nil).Stats.Iterations - 5}}, core.StatusStopped)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var reported *core.Result
	cancelled, err := bvls.Method{}.Solve(ctx, core.Request{Problem: c.Problem(t), Progress: func(p core.Progress) {
		if reported = p.Best(); p.Iterations > 0 {
			cancel()
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	for _, result := range []*core.Result{limited, reported, cancelled} {
		if check(t, c, result); result.Status != core.StatusStopped || !result.Check.Passed || *result.Objective >= *start.Objective {
			t.Errorf("status %s, check %+v, objective %v from %v", result.Status, result.Check, *result.Objective, *start.Objective)
		}
	}
}

func BenchmarkSystems(b *testing.B) {
	blurred := func(rows, columns int, noise float64, kernel func(float64) float64) func() lineartest.Case {
		return func() lineartest.Case { return lineartest.Deconvolution(rows, columns, noise, kernel) }
	}
	for _, c := range []struct {
		name   string
		system func() lineartest.Case
	}{
		{"deconvolution", blurred(2000, 1000, 0.01, lorentzian(0.004))},
		{"noiseless", blurred(2000, 1000, 0, lorentzian(0.004))},
		{"singular", blurred(2000, 1000, 0.01, func(d float64) float64 { return math.Exp(-1e4 * d * d) })},
		{"wide", blurred(300, 5000, 0.01, lorentzian(0.004))},
		{"random", func() lineartest.Case { return lineartest.Random(rand.New(rand.NewPCG(1, 1)), 2000, 1000) }},
		{"filter", lineartest.PenaltyFilter},
	} {
		b.Run(c.name, func(b *testing.B) { benchmark(b, core.Request{Problem: c.system().Problem(b)}) })
	}
}

func benchmark(b *testing.B, request core.Request) {
	result := lineartest.Solve(b, bvls.Method{}, request, core.StatusOptimal)
	b.Run("solve", func(b *testing.B) {
		for b.Loop() {
			_, _ = bvls.Method{}.Solve(b.Context(), request)
		}
		b.ReportMetric(float64(result.Stats.Iterations), "pivots")
	})
	b.Run("check", func(b *testing.B) {
		for b.Loop() {
			_ = verify.Check(request.Problem, result)
		}
	})
}

func TestExtremeNumbers(t *testing.T) { lineartest.RequireSurvivesExtremes(t, bvls.Method{}) }
