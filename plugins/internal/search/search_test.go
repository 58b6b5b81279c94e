package search

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/contract"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/lanes"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/searchtest"
)

type testSystem = searchtest.System

var (
	cube    = searchtest.Cube
	inf     = math.Inf(1)
	strong  = Recipe{contract.Shave, contract.LinearHull}
	recipes = map[string]Recipe{"strong": strong, "newton": {contract.Newton}}
)

func equations(bounds [][2]float64, formulas ...string) testSystem {
	return testSystem{Bounds: bounds, Equations: formulas}
}

// economy takes thousands of boxes.
var economy = equations(cube(8, -100, 100),
	"(x[k] + sum(x[i]*x[i+k] for i in 1..7-k)) - k*x[8] for k in 1..6", "x[7] - 7*x[8]", "sum(x[i] for i in 1..7) + 1")

func solve(t testing.TB, system testSystem, recipe Recipe, settings Settings, threads int) *core.Result {
	t.Helper()
	result, err := Solve(t.Context(), core.Request{Problem: system.Problem(t), Threads: threads}, recipe, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func inside(point, lower, upper []float64, slack float64) bool {
	for j, x := range point {
		if x < lower[j]-slack || x > upper[j]+slack {
			return false
		}
	}
	return true
}

// holders counts the roots' boxes and the regions that hold a point.
func holders(result *core.Result, point []float64, slack float64) (roots, regions int) {
	for _, root := range result.Roots {
		if inside(point, root.Lower, root.Upper, slack) {
			roots++
		}
	}
	for _, region := range result.Undecided {
		if inside(point, region.Lower, region.Upper, slack) {
			regions++
		}
	}
	return roots, regions
}

func TestCompleteSearches(t *testing.T) {
	type points = [][]float64
	for name, c := range map[string]struct {
		system testSystem
		count  int
		roots  points
	}{
		"no root":          {equations(cube(2, -3, 3), "b - a^2 - 1e-9", "b + a^2"), 0, nil},
		"close pair":       {equations(cube(1, -10, 10), "(a - 1)^2 - 1e-20"), 2, points{{1 - 1e-10}, {1 + 1e-10}}},
		"on cuts":          {equations(cube(2, -5, 5), "cos(a)*sin(b)", "sin(a)*cos(b)"), 25, points{{0, 0}, {math.Pi, 0}}},
		"on the first cut": {equations(cube(1, 0, 100), "sin(a - 49)*(2 + cos(a))"), 32, points{{49}}},
		"on faces":         {equations(cube(2, 0, 1), "a*(a - 1)", "b*(b - 1) + a*(a - 1)"), 4, points{{0, 0}, {1, 0}, {1, 1}}},
		"poles":            {equations(cube(1, 1, 10), "tan(a) - a"), 2, points{{4.493409457909064}}},
		"partly undefined": {equations(cube(1, -10, 10), "0*sqrt(a) + a^2 - 4"), 1, points{{2}}},
		"cancelled log":    {equations(cube(1, -10, 10), "log(a) - log(a) + a + 1"), 0, nil},
		"nowhere defined":  {equations(cube(1, -10, -1), "sqrt(a) - 1"), 0, nil},
		"constant":         {equations(cube(1, -1, 1), "a - a + 1"), 0, nil},
		"kinks":            {equations(cube(1, -10, 10), "abs(a - 1) + abs(a + 1) - 3"), 2, points{{-1.5}, {1.5}}},
		"unbounded":        {equations(cube(2, -inf, inf), "a^2 + b^2 - 25", "a - b - 1"), 2, points{{4, 3}, {-3, -4}}},
		"far out":          {equations(cube(1, -inf, inf), "(a - 1e30)*(a - 2)"), 2, points{{2}}},
		"tiny":             {equations(cube(1, 0, 1e-20), "(a - 1e-21)*(a - 2e-21)"), 2, nil},
		"huge equations":   {equations(cube(2, -30, 30), "1e100*(a^2 + b^2 - 25)", "1e250*(a - b - 1)"), 2, points{{4, 3}, {-3, -4}}},
		"tiny equations":   {equations(cube(2, -30, 30), "1e-200*(a^2 + b^2 - 25)", "1e-280*(a - b - 1)"), 2, points{{4, 3}, {-3, -4}}},
		"unbounded linear": {equations(cube(30, -inf, inf), "sum(x[j]/(1 + abs(i - j)) for j in 1..30) + sin(x[i])/9 - i for i in 1..30"), 1, nil},
		"fixed":            {equations([][2]float64{{-9, 9}, {4, 4}, {-9, 9}}, "a^2 - b", "c - a*b"), 2, points{{2, 4, 8}, {-2, 4, -8}}},
		"inequalities":     {testSystem{Bounds: cube(2, -9, 9), Equations: []string{"a^2 - 4", "b^2 - 9"}, Constraints: []string{"a*b", "-log(a)"}}, 1, points{{2, -3}}},
		"wilkinson":        {equations(cube(1, 0, 30), "prod(a - i for i in 1..20)"), 20, points{{15}}},
		"blocks":           {equations(cube(6, -9, 9), "x[1]^2 - 2", "(x[i] - x[i-1])^2 - 1 for i in 2..6"), 64, nil},
		"diodes":           {searchtest.Diodes(100, -10, 10), 9, nil},
	} {
		for method, recipe := range recipes {
			t.Run(name+"/"+method, func(t *testing.T) {
				result := solve(t, c.system, recipe, Defaults, 2)
				if result.Status != core.StatusComplete || len(result.Roots) != c.count || len(result.Undecided) > 0 {
					t.Fatalf("%s, want %d roots; undecided: %v", result.Message, c.count, result.Undecided)
				}
				for _, point := range c.roots {
					if roots, _ := holders(result, point, 1e-14); roots != 1 {
						t.Errorf("%v is in %d boxes", point, roots)
					}
				}
				if !slices.IsSortedFunc(result.Roots, func(a, b core.Root) int { return slices.Compare(a.X, b.X) }) {
					t.Error("the roots are not sorted")
				}
			})
		}
	}
}

func TestUndecidedRegionsAreFewAndSayWhy(t *testing.T) {
	type points = [][]float64
	const maxBoxes = 100_000
	sphere := "(a^2 + b^2 + c^2 - 1)"
	for name, c := range map[string]struct {
		system         testSystem
		roots, regions int
		reason         string
		covers         points
	}{
		"fourfold":  {equations(cube(1, -10, 10), "(a^2 - 1)^4*(a^2 - 4)^4"), 0, 4, reasonSingular, points{{-2}, {-1}, {1}, {2}}},
		"expanded":  {equations(cube(1, -10, 10), "a^3 - 3*a^2 + 3*a - 1"), 0, 1, reasonSingular, points{{1}}},
		"tangent":   {equations(cube(2, -10, 10), "b - a^2", "b"), 0, 1, reasonSingular, points{{0, 0}}},
		"edge":      {equations(cube(1, -1, 4), "sqrt(a)*(a - 1)"), 1, 1, reasonNotSmooth, points{{0}}},
		"removable": {equations(cube(1, -10, 10), "(a^2 - 1)/(a - 1) - 2"), 0, 1, reasonNotSmooth, nil},
		"circle":    {equations(cube(2, -10, 10), "a^2 + b^2 - 25", "2*a^2 + 2*b^2 - 50"), 0, 1, reasonExtended, points{{3, 4}, {-5, 0}, {0, -5}}},
		"sphere":    {equations(cube(3, -9, 9), sphere, sphere+"*a", sphere+"*(b + 3)"), 0, 1, reasonExtended, points{{0, 0, 1}, {-1, 0, 0}}},
		"identity":  {equations(cube(2, -10, 10), "a - a", "b - b"), 0, 1, reasonExtended, points{{-10, 10}, {10, -10}}},
		"beside":    {equations(cube(2, -10, 10), "(a - b)*(a - 3)", "(a - b)*(b + 2)"), 1, 1, reasonExtended, points{{-10, -10}, {10, 10}}},
		"endless":   {equations(cube(2, -inf, inf), "a - b", "2*a - 2*b"), 0, 1, "", points{{-1e300, -1e300}, {1e300, 1e300}}},
		"overflow":  {equations(cube(1, -inf, inf), "a/1e300 - 1e9"), 0, 1, reasonUnbounded, nil},
		"on a constraint": {
			testSystem{Bounds: cube(1, -9, 9), Equations: []string{"(a^2 - 2)*(a - 1)"}, Constraints: []string{"a^4 - 4"}},
			1, 2, `the root cannot be placed on one side of the constraint "limit 1"`, points{{math.Sqrt2}},
		},
	} {
		t.Run(name, func(t *testing.T) {
			result := solve(t, c.system, strong, Settings{Tolerance: Defaults.Tolerance, MaxBoxes: maxBoxes}, 2)
			t.Log(result.Stats.Boxes, "boxes")
			if result.Status != core.StatusIncomplete || len(result.Roots) != c.roots || len(result.Undecided) != c.regions {
				t.Fatalf("%s; want %d roots and %d regions", result.Message, c.roots, c.regions)
			}
			if got := result.Undecided[0].Reason; got == "" || c.reason != "" && got != c.reason {
				t.Errorf("the reason is %q, want %q", got, c.reason)
			}
			for _, point := range c.covers {
				if _, regions := holders(result, point, 0); regions != 1 {
					t.Errorf("%v is in %d of the regions %v", point, regions, result.Undecided)
				}
			}
		})
	}
}

func TestRootsNearTheOriginSurviveAFailureAtInfinity(t *testing.T) {
	result := solve(t, equations(cube(1, -inf, inf), "sin(a) - 0.5"), strong, Defaults, 2)
	for k := -15.0; k <= 15; k++ {
		if roots, _ := holders(result, []float64{math.Pi/6 + 2*math.Pi*k}, 1e-12); roots != 1 {
			t.Errorf("root %v is in %d boxes", k, roots)
		}
	}
	if result.Status.Answered() {
		t.Errorf("the status is %s", result.Status)
	}
}

func TestPlantedRootsAreNeverLost(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	const trials = 300
	proved := 0
	for trial := range trials {
		system, point := searchtest.Planted(r, 1+trial%6)
		settings := Settings{Tolerance: Defaults.Tolerance, MaxBoxes: 2000}
		result, other := solve(t, system, strong, settings, 1), solve(t, system, recipes["newton"], settings, 1)
		for _, result := range []*core.Result{result, other} {
			roots, regions := holders(result, point, 0)
			if roots > 1 || roots+regions == 0 {
				t.Fatalf("%v: %v is in %d boxes and %d regions", system, point, roots, regions)
			}
			proved += roots
		}
		if result.Status.Answered() && other.Status.Answered() && len(result.Roots) != len(other.Roots) {
			t.Fatalf("%v: the recipes prove %d and %d roots", system, len(result.Roots), len(other.Roots))
		}
	}
	if proved < 2*trials*9/10 {
		t.Errorf("only %d of %d planted roots were proved", proved, 2*trials)
	}
}

func TestPortableCodeFindsTheSameRoots(t *testing.T) {
	system := searchtest.Diodes(20, -10, 10)
	want := solve(t, system, strong, Defaults, 2)
	defer func(was bool) { lanes.Supported = was }(lanes.Supported)
	lanes.Supported = false
	got := solve(t, system, strong, Defaults, 2)
	if got.Status != core.StatusComplete || len(got.Roots) != len(want.Roots) || got.Stats.Counts["sweeps"] != 0 {
		t.Fatalf("%s, after %d sweeps; want: %s", got.Message, got.Stats.Counts["sweeps"], want.Message)
	}
	for _, root := range want.Roots {
		if roots, _ := holders(got, root.X, 1e-12); roots != 1 {
			t.Errorf("%v is in %d boxes", root.X, roots)
		}
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	for _, c := range []struct {
		system   testSystem
		maxBoxes int64
	}{
		{economy, 0},
		{economy, 777},
		{searchtest.Diodes(20, -10, 10), 0},
		{equations(cube(2, -10, 10), "(a - b)*(a - 3)", "(a - b)*(b + 2)"), 0},
	} {
		settings := Settings{Tolerance: Defaults.Tolerance, MaxBoxes: c.maxBoxes}
		want := solve(t, c.system, strong, settings, 1)
		if got := solve(t, c.system, strong, settings, 5); !reflect.DeepEqual(got, want) {
			t.Errorf("%v: %s %v, but with one thread: %s %v", c.system.Equations, got.Message, got.Stats, want.Message, want.Stats)
		}
	}
}

func TestAStoppedSearchStillCoversEveryRoot(t *testing.T) {
	whole := solve(t, economy, strong, Defaults, 2)
	check := func(how string, result *core.Result) {
		t.Helper()
		if result.Status != core.StatusStopped || len(result.Undecided) == 0 || len(result.Undecided) > maxRegions {
			t.Fatalf("%s: %s: %s", how, result.Status, result.Message)
		}
		if reason := result.Undecided[0].Reason; reason != reasonUnsearched {
			t.Errorf("%s: the reason is %q", how, reason)
		}
		for _, root := range whole.Roots {
			if roots, regions := holders(result, root.X, 1e-12); roots+regions == 0 {
				t.Errorf("%s: %v is lost", how, root.X)
			}
		}
	}
	limited := solve(t, economy, strong, Settings{MaxBoxes: 500}, 2)
	if check("max_boxes", limited); limited.Stats.Boxes != 500 {
		t.Errorf("%d boxes were searched, want 500", limited.Stats.Boxes)
	}
	check("max_roots", solve(t, economy, strong, Settings{MaxRoots: 1}, 2))
	for _, after := range []int64{0, 1, 300} {
		ctx, cancel := context.WithCancel(t.Context())
		if after == 0 {
			cancel()
		}
		request := core.Request{Problem: economy.Problem(t), Progress: func(p core.Progress) {
			if p.Boxes >= after && ctx.Err() == nil {
				check("progress", p.Best())
				cancel()
			}
		}}
		result, err := Solve(ctx, request, strong, Defaults)
		if cancel(); err != nil {
			t.Fatal(err)
		}
		check("cancelled", result)
	}
}

func TestASystemThatIsNotSquareIsRefused(t *testing.T) {
	request := core.Request{Problem: equations([][2]float64{{0, 1}, {0, 1}, {2, 2}}, "a + b - c").Problem(t)}
	_, err := Solve(t.Context(), request, strong, Defaults)
	if refusal := new(core.Refusal); !errors.As(err, &refusal) || !strings.Contains(refusal.Reason, "1 equation and 2 unknowns, not counting 1 variable fixed") {
		t.Errorf("got %v", err)
	}
}

// boxRunner returns a function that searches a system from the top for a number of boxes.
func boxRunner(t testing.TB, system testSystem, recipe Recipe) func(boxes int) {
	s, err := newSearch(system.Problem(t), recipe, Defaults)
	if err != nil {
		t.Fatal(err)
	}
	w, task := newWorker(s), &task{}
	return func(boxes int) {
		for range boxes {
			if len(task.stack) == 0 {
				task.stack = append(task.stack, s.wholeBox())
			}
			w.run(task, 1)
		}
	}
}

// rootless keeps the search busy, and needs no memory for roots.
var rootless = testSystem{Bounds: economy.Bounds, Equations: economy.Equations, Constraints: []string{"30 - x[1]^2 - x[2]^2"}}

func TestABoxAllocatesNothing(t *testing.T) {
	for name, recipe := range recipes {
		run := boxRunner(t, rootless, recipe)
		run(3000)
		if allocations := testing.AllocsPerRun(5, func() { run(200) }); allocations != 0 {
			t.Errorf("%s: %v allocations in 200 boxes", name, allocations)
		}
	}
}

func BenchmarkBox(b *testing.B) {
	for name, recipe := range recipes {
		b.Run(name, func(b *testing.B) {
			run := boxRunner(b, rootless, recipe)
			run(3000)
			b.ReportAllocs()
			for b.Loop() {
				run(1)
			}
		})
	}
}

func BenchmarkSearch(b *testing.B) {
	systems := map[string]testSystem{"economy": economy}
	for _, n := range []int{6, 100, 1000} {
		systems[fmt.Sprint("diodes-", n)] = searchtest.Diodes(n, -10, 10)
	}
	for name, system := range systems {
		b.Run(name, func(b *testing.B) {
			request := core.Request{Problem: system.Problem(b)}
			b.ReportAllocs()
			for b.Loop() {
				result, err := Solve(b.Context(), request, strong, Defaults)
				if err != nil || result.Status != core.StatusComplete {
					b.Fatal(result, err)
				}
				b.ReportMetric(float64(result.Stats.Boxes), "boxes/op")
			}
		})
	}
}
