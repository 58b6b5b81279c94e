package verify

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
)

func checkedRoots(t testing.TB, problem core.Problem, status core.Status, roots ...core.Root) *core.Result {
	t.Helper()
	result := &core.Result{Status: status, Roots: slices.Clone(roots)}
	if err := Check(problem, result); err != nil {
		t.Fatal(err)
	}
	return result
}

// claimAround returns the box of the given radius about x.
func claimAround(radius float64, x ...float64) core.Root {
	root := core.Root{X: x}
	for _, v := range x {
		root.Lower, root.Upper = append(root.Lower, v-radius), append(root.Upper, v+radius)
	}
	return root
}

// saysOfRoots reports whether a list has the phrase, or is empty if the phrase is.
func saysOfRoots(list []string, phrase string) bool {
	return (len(list) == 0) == (phrase == "") && strings.Contains(strings.Join(list, "\n"), phrase)
}

func TestCheckOfClaimedRoots(t *testing.T) {
	type claims = []core.Root
	around := claimAround
	circle := []string{"x^2 + y^2 = 25", "x - y = 1"}
	for _, c := range []struct {
		name             string
		statements       []string
		roots            claims
		failure, warning string
	}{
		{"true", circle, claims{around(1e-9, 4, 3), around(1e-9, -3, -4)}, "", ""},
		{"exact points", circle, claims{around(0, 4, 3)}, "", ""},
		{"wide", circle, claims{around(6, 5, 4)}, "", ""},
		{"wide and overlapping", circle, claims{around(5, 4, 3), around(5, -3, -4)}, "", ""},
		{"wide, singular at its centre", []string{"x^3 - 3*x = 3"}, claims{around(4, 1)}, "", ""},
		{"wide, leading Newton away", []string{"sin(x) = 0"}, claims{around(1.6, 1.62)}, "", ""},
		{"wide, with a pole", []string{"tan(x) = 1"}, claims{around(0.9, 0.9)}, "", "narrowed"},
		{"wide, with a double root", []string{"(x - 1)*(x^2 - 0.1)^2 = 0"}, claims{around(0.9, 0.9)}, "", "narrowed"},
		{"wide, with a forbidden root", []string{"x^2 = 1", "x <= 0"}, claims{around(3, 0.5)}, "", "narrowed"},
		{"too tight", []string{"x^2 = 2"}, claims{around(0, math.Sqrt2)}, "", "widened"},
		{"on a bound", []string{"log(x) = log(100)"}, claims{around(1e-9, 100)}, "", "straddles a bound of v[1]"},
		{"on a constraint", []string{"x^2 = 2", "x <= sqrt(2)"}, claims{around(1e-9, math.Sqrt2)}, "", "cannot be placed"},
		{"fixed variable", []string{"x = y"}, claims{around(1e-9, 2, 2)}, "", ""},

		{"no root", circle, claims{around(1e-9, 1, 1)}, "holds no root", ""},
		{"near miss", []string{"x^2 = 2"}, claims{around(1e-14, math.Sqrt2+1e-13)}, "holds no root", ""},
		{"curves that miss", []string{"y = x^2 + 1e-9", "y = -x^2"}, claims{around(1e-3, 0, 0)}, "no root", ""},
		{"pole", []string{"tan(x) = 0"}, claims{around(1e-9, math.Pi/2)}, "no root", ""},
		{"undefined", []string{"x + 0*log(x - 1) = 0"}, claims{around(1e-9, 0)}, "holds no root", ""},
		{"double root", []string{"(x - 1)^2 = 0"}, claims{around(1e-9, 1)}, "no root could be proved", ""},
		{"curve of roots", []string{"x = y", "2*x = 2*y"}, claims{around(1e-9, 1, 1)}, "no root could be proved", ""},
		{"two roots", circle, claims{around(8, 4, 3)}, "more than one root", ""},
		{"two close roots", []string{"(x - 1)^2 = 1e-20"}, claims{around(1e-9, 1+1e-10)}, "more than one root", ""},
		{"twice", circle, claims{around(1e-9, 4, 3), around(1e-9, -3, -4), around(1e-9, 4, 3)}, "roots 2 and 3 are the same", ""},
		{"twice, in different boxes", circle, claims{around(1e-9, 4, 3), around(1, 4.5, 2.5)}, "same root", ""},
		{"box outside", []string{"x = 101"}, claims{around(1e-9, 101)}, "outside its bounds", ""},
		{"root outside", []string{"x = 101"}, claims{around(5, 99)}, "outside its bounds", ""},
		{"wrong fixed value", []string{"x = y"}, claims{around(1e-9, 3, 3)}, "outside its bounds", ""},
		{"breaks a constraint", []string{"x^2 = 2", "x <= 0"}, claims{around(1e-9, math.Sqrt2)}, `breaks the constraint "x <= 0"`, ""},
		{"not square", []string{"x = 1", "2*x = 2"}, claims{around(1e-9, 1)}, "as many equations", ""},
		{"reversed", circle, claims{around(-1, 4, 3)}, "malformed", ""},
		{"NaN", circle, claims{around(1, 4, math.NaN())}, "malformed", ""},
		{"unbounded", circle, claims{around(math.Inf(1), 4, 3)}, "not bounded", ""},
		{"short", circle, claims{{X: core.Vector{4, 3}}}, "0 lower and 0 upper", ""},
		{"x outside", circle, claims{{X: core.Vector{4, 4}, Lower: core.Vector{4, 3}, Upper: core.Vector{4, 3}}}, "x is not in its box", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			problem := rootProblem(t, len(c.roots[0].X), c.statements...)
			result := checkedRoots(t, problem, core.StatusComplete, c.roots...)
			if result.Check.Passed != (c.failure == "") || !saysOfRoots(result.Check.Failures, c.failure) || !saysOfRoots(result.Warnings, c.warning) {
				t.Fatalf("failures %q, warnings %q; want %q and %q", result.Check.Failures, result.Warnings, c.failure, c.warning)
			}
			if c.failure != "" {
				return
			}
			if !saysOfRoots(result.Check.Unchecked, "no root is missing") {
				t.Errorf("unchecked: %q", result.Check.Unchecked)
			}
			if again := checkedRoots(t, problem, core.StatusComplete, result.Roots...); !again.Check.Passed || !reflect.DeepEqual(again.Roots, result.Roots) {
				t.Errorf("checked again, %v became %v: %q", result.Roots, again.Roots, again.Check.Failures)
			}
		})
	}
}

func TestCheckOfUndecidedRegions(t *testing.T) {
	problem := rootProblem(t, 1, "x^2 = 0")
	region := func(lo, hi float64) []core.Region {
		return []core.Region{{Lower: core.Vector{lo}, Upper: core.Vector{hi}}}
	}
	for _, c := range []struct {
		status    core.Status
		undecided []core.Region
		failure   string
	}{
		{core.StatusIncomplete, region(-1, 1), ""},
		{core.StatusStopped, region(math.Inf(-1), 1), ""},
		{core.StatusComplete, region(-1, 1), "called complete"},
		{core.StatusIncomplete, nil, "called incomplete"},
		{core.StatusIncomplete, region(1, -1), "malformed"},
		{core.StatusIncomplete, []core.Region{{}}, "malformed"},
	} {
		result := &core.Result{Status: c.status, Undecided: c.undecided}
		if err := Check(problem, result); err != nil || !saysOfRoots(result.Check.Failures, c.failure) {
			t.Errorf("%s with %v: %v, %q; want %q", c.status, c.undecided, err, result.Check.Failures, c.failure)
		}
	}
}

func TestManyRootsAreSorted(t *testing.T) {
	problem := rootProblem(t, 2, "sin(x) = 0", "sin(y) = 0")
	var roots []core.Root
	for i := 20; i >= -20; i-- {
		for j := -20; j <= 20; j++ {
			roots = append(roots, claimAround(1e-9, float64(j)*math.Pi, float64(i)*math.Pi))
		}
	}
	result := checkedRoots(t, problem, core.StatusComplete, roots...)
	sorted := slices.IsSortedFunc(result.Roots, func(a, b core.Root) int { return slices.Compare(a.X, b.X) })
	if !result.Check.Passed || !sorted || len(result.Roots) != len(roots) {
		t.Errorf("%d roots, sorted: %v, failures: %q", len(result.Roots), sorted, result.Check.Failures)
	}
}

func TestRootsOfGoCodeAreNotCalledProved(t *testing.T) {
	problem := struct{ core.Problem }{rootProblem(t, 1, "x = 1")}
	root := claimAround(1e-9, 1)
	if check := checkedRoots(t, problem, core.StatusFeasible, root).Check; !check.Passed || len(check.Checked) > 0 || !saysOfRoots(check.Unchecked, "not formulas") {
		t.Errorf("one root: %+v", check)
	}
	if check := checkedRoots(t, problem, core.StatusFeasible, root, root).Check; !saysOfRoots(check.Failures, "overlap") {
		t.Errorf("the same root twice: %+v", check)
	}
}
