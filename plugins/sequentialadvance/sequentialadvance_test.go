package sequentialadvance_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/plugins/bvls"
	"github.com/kaiho-opt/kaiho/plugins/internal/linear/lineartest"
	"github.com/kaiho-opt/kaiho/plugins/sequentialadvance"
)

var method sequentialadvance.Method

func solve(t *testing.T, c lineartest.Case, options core.Options) *core.Result {
	t.Helper()
	return lineartest.Solve(t, method, core.Request{Problem: c.Problem(t), Options: options}, core.StatusFeasible)
}

func optimum(t *testing.T, c lineartest.Case) *core.Result {
	t.Helper()
	return lineartest.Solve(t, bvls.Method{}, core.Request{Problem: c.Problem(t)}, core.StatusOptimal)
}

func TestFiveUnknowns(t *testing.T) {
	for _, options := range []core.Options{nil, {"seed": 2}, {"seed": 3, "scale": false, "extrapolate": false}} {
		result := solve(t, lineartest.FiveUnknowns(), options)
		lineartest.RequireNear(t, result.X, []float64{9, 7, 5, 3, 1}, 4e-4)
		if len(result.Warnings) > 0 || result.Stats.Counts["descent_steps"] != 15*500 {
			t.Errorf("%v: warnings %q, counts %v", options, result.Warnings, result.Stats.Counts)
		}
	}
}

// The optimum, 7.83688e-6, is near the plane and not on it.
func TestFilter(t *testing.T) {
	result := solve(t, lineartest.AdvanceFilter(), nil)
	if got := *result.Objective; got < 7.8369e-6 || got > 7.8375e-6 || len(result.Warnings) > 0 {
		t.Errorf("sum of squares %v, warnings %q", got, result.Warnings)
	}
}

func TestExtrapolationReachesTheSamePointSooner(t *testing.T) {
	c := lineartest.PenaltyFilter()
	fast, plain := solve(t, c, nil), solve(t, c, core.Options{"extrapolate": false})
	lineartest.RequireNear(t, fast.X, plain.X, 1e-4)
	if 10*fast.Stats.Iterations > plain.Stats.Iterations {
		t.Errorf("%d moves with it and %d without", fast.Stats.Iterations, plain.Stats.Iterations)
	}
}

func TestAGivenPlaneIsFollowedToItsBestPoint(t *testing.T) {
	for name, plane := range map[string][]float64{
		"the paper's (35)":      {-0.145, -0.313, -0.483, -0.763, -1, 9.201},
		"some coefficients 0":   {0, 1, 0, -1, 0, -3.5},
		"only one that isn't 0": {0, 0, 2, 0, 0, -9},
	} {
		t.Run(name, func(t *testing.T) {
			c := lineartest.FiveUnknowns()
			result := solve(t, c, core.Options{"plane": plane})
			if height := floats.Dot(plane[:5], result.X) + plane[5]; math.Abs(height) > 1e-9 || result.Stats.Counts["descent_steps"] != 0 {
				t.Errorf("the answer is %v off the plane; counts %v", height, result.Stats.Counts)
			}
			const weight = 1e7 // makes the plane, as one more row, a constraint
			c.A, c.B = append(c.A, floats.ScaleTo(make([]float64, 5), weight, plane[:5])), append(c.B, -weight*plane[5])
			lineartest.RequireNear(t, result.X, optimum(t, c).X, 1e-3)
		})
	}
}

func TestAGivenPlaneCountsFixedVariables(t *testing.T) {
	c := lineartest.Case{A: [][]float64{{1, 0, 1}, {0, 1, 1}}, B: []float64{1, 1}, Lower: []float64{0, 0, 1}, Upper: []float64{9, 9, 1}}
	lineartest.RequireNear(t, solve(t, c, core.Options{"plane": []float64{1, 1, 2, -6}}).X, []float64{2, 2, 1}, 1e-7)
}

func TestBadOptionsAreNamed(t *testing.T) {
	for want, options := range map[string]core.Options{
		"need 6 numbers":      {"plane": []float64{1, 2}},
		"all zero":            {"plane": []float64{0, 0, 0, 0, 0, 1}},
		"no point within":     {"plane": []float64{1, 1, 1, 1, 1, -50.001}},
		"3 points cannot fix": {"descents": 3},
	} {
		_, err := method.Solve(t.Context(), core.Request{Problem: lineartest.FiveUnknowns().Problem(t), Options: options})
		if bad, ok := errors.AsType[*core.OptionError](err); !ok || !strings.Contains(bad.Cause, want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAPlaneOfNoUseIsLeft(t *testing.T) {
	five := lineartest.FiveUnknowns()
	for _, c := range []struct {
		system  lineartest.Case
		warning string
	}{
		{lineartest.Boxed([][]float64{{4, 1}, {1, 3}}, []float64{1, 2}, 0, 1), "too close together"},
		{lineartest.Boxed([][]float64{{4, 1}, {1, 3}}, []float64{-1, 2}, 0, 1), "too close together"},
		{lineartest.Boxed([][]float64{{2}}, []float64{1}, 0, 1), "too close together"},
		{lineartest.Boxed([][]float64{{1, 1, 1}}, []float64{10}, 0, 1), "misses the bounds"},
		{lineartest.Case{A: five.A, B: five.B, Lower: []float64{0, 0, 0, 0, 3.3}, Upper: []float64{99, 99, 99, 99, 99}}, "not near the optimum"},
	} {
		result, best := solve(t, c.system, nil), optimum(t, c.system)
		if !strings.Contains(strings.Join(result.Warnings, ""), c.warning) || *result.Objective > *best.Objective*(1+1e-6)+1e-14 {
			t.Errorf("sum of squares %v for the optimum's %v; warnings %q, want %q", *result.Objective, *best.Objective, result.Warnings, c.warning)
		}
	}
}

func TestAnyShapeRankAndBounds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 150 {
		c := lineartest.Random(random, 1+random.IntN(7), 1+random.IntN(7))
		if trial%3 == 0 {
			for _, row := range c.A {
				row[0] = float64(trial%2) * row[len(row)-1]
			}
		}
		if got, best := *solve(t, c, nil).Objective, *optimum(t, c).Objective; got > 1.05*best+1e-9 {
			t.Errorf("system %d: sum of squares %v, and the optimum's is %v", trial, got, best)
		}
	}
}

func TestTheSeedFixesTheAnswer(t *testing.T) {
	c := lineartest.Wilson(101, 142, 166, 164)
	first, again, other := solve(t, c, core.Options{"seed": 5}), solve(t, c, core.Options{"seed": 5}), solve(t, c, core.Options{"seed": 6})
	if !slices.Equal(first.X, again.X) || slices.Equal(first.X, other.X) {
		t.Errorf("seed 5 gave %v and %v, and seed 6 gave %v", first.X, again.X, other.X)
	}
}

func TestDefaultsDoNotDependOnUnits(t *testing.T) {
	lineartest.RequireUnitFree(t, method, lineartest.Wilson(101, 142, 166, 164), 1e-5)
}

func TestStops(t *testing.T) { lineartest.RequireStops(t, method, lineartest.FiveUnknowns()) }

func BenchmarkFiveUnknowns(b *testing.B) {
	request := core.Request{Problem: lineartest.FiveUnknowns().Problem(b)}
	for b.Loop() {
		_, _ = method.Solve(b.Context(), request)
	}
}

func TestExtremeNumbers(t *testing.T) { lineartest.RequireSurvivesExtremes(t, method) }
