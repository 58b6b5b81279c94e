package report

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/config"
	"github.com/kaiho-opt/kaiho/core"
)

const (
	line      = "variables: {a: {}, b: {}}, data: {columns: {t: [0, 1, 2], u: [1, 0, 1], y: [1, 3, 6]}}, "
	design    = "variables: {a: {lower: 0, upper: 4}, b: {}}, minimize: a, constraints: [low: a + b >= 2, high: a <= 0]"
	linear    = "variables: {x: {size: 2, lower: 0}}, linear: {matrix: [[1, 2], [3, 4]], rhs: [1, 2], ridge: 1}"
	parabola  = "variables: {a: {}}, equations: a^2 = 4"
	threeWays = "variables: {a: {}, b: {}, c: {}}, equations: [a, b, c]"
)

func write(t *testing.T, title, problem string, result core.Result) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "c.yaml")
	if err := os.WriteFile(path, []byte("problem: {"+problem+"}"), 0o600); err != nil {
		t.Fatal(err)
	}
	document, err := config.Open(path, nil)
	if err != nil {
		t.Fatal(err)
	}
	loaded, err := document.Load()
	if err != nil {
		t.Fatal(err)
	}
	var html strings.Builder
	if err := Solve(&html, title, loaded, &result); err != nil {
		t.Fatal(err)
	}
	return html.String()
}

func root(x ...float64) core.Root { return core.Root{X: x, Lower: x, Upper: x} }

func TestEachKindShowsWhatSuitsIt(t *testing.T) {
	fit := core.Result{X: core.Vector{1.25, 2.5}, Stderr: core.Vector{0.125, math.NaN()}, Fit: &core.FitStatistics{
		Lower95: core.Vector{1, math.NaN()}, Upper95: core.Vector{1.5, math.NaN()}, Correlation: []core.Vector{{1, -0.99}, {-0.99, 1}},
	}}
	for _, test := range []struct {
		problem string
		result  core.Result
		want    []string
	}{
		{line + "fit: y = a + b*t, sigma: 2", fit, []string{">1.25<", ">0.125<", ">1 to 1.5<", ">unknown<", "-0.990", "Data and model: y", ">t</text>", "data ± σ", "Residuals"}},
		{line + "fit: log(y) = a*t + b*u", fit, []string{"model of log(y)", "data = model"}},
		{linear, core.Result{X: core.Vector{0, 0.5}, ActiveBounds: []core.ActiveBound{{Variable: "x[1]", Side: "lower"}}, Conditioning: &core.Conditioning{Condition: 14.93}},
			[]string{"at lower", "14.93", "The solution, with bounds", "The right-hand side and Ax"}},
		{design, core.Result{X: core.Vector{1, 1}, Constraints: []core.ConstraintResult{{Value: 2, Active: true, Multiplier: 0.75}, {Value: 1, Violation: 1}}},
			[]string{">low<", ">0.75<", ">active<", ">violated<", "The constraints, with bounds"}},
		{parabola, core.Result{Roots: []core.Root{root(2)}, Undecided: []core.Region{{Lower: core.Vector{math.Inf(-1)}, Upper: core.Vector{-1}, Reason: "not searched"}}},
			[]string{"The equation and its roots", ">undecided<", "a from -∞ to -1", "not searched"}},
		{parabola, core.Result{Status: core.StatusComplete, Check: core.Check{Passed: true}}, []string{"There is no root", `"badge good"`}},
		{parabola, core.Result{Status: core.StatusComplete, Check: core.Check{Failures: []string{"false root"}}}, []string{"complete, not confirmed", "false root", "No root was proved"}},
		{threeWays, core.Result{Roots: []core.Root{root(0, 1, 2), root(9, 1, 7)}}, []string{"In the plane of a and c", "root 2"}},
	} {
		html := write(t, "title", test.problem, test.result)
		for _, want := range test.want {
			if !strings.Contains(html, want) {
				t.Errorf("%s: the page lacks %q", test.problem, want)
			}
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const text = `</title><img src=x>`
	quoted := strconv.Quote(text)
	problem := "variables: {a: {}}, data: {columns: {" + quoted + ": [1, 2]}}, fit: '2*`" + text + "` = a*`" + text + "`', constraints: [" + quoted + ": a <= 1, a >= 0]"
	html := write(t, text, problem, core.Result{
		Status: text, Message: text, Warnings: []string{text}, X: core.Vector{1}, Constraints: make([]core.ConstraintResult, 2),
		Method: core.MethodInfo{Name: text, Version: text, Options: core.Options{text: text}}, Check: core.Check{Checked: []string{text}},
	})
	for _, markup := range []string{"<img", "<script", "href=", "url("} {
		if strings.Contains(html, markup) {
			t.Errorf("the page holds %q", markup)
		}
	}
	if !strings.Contains(html, "<h1>&lt;/title&gt;&lt;img src=x&gt;") {
		t.Error("the title is lost")
	}
}

func TestMalformedResultsStillGiveAPage(t *testing.T) {
	nan := math.NaN()
	for _, problem := range []string{line + "fit: y = a + b*t", design, linear, parabola, threeWays} {
		for _, result := range []core.Result{
			{},
			{X: core.Vector{nan, math.Inf(1)}, Fit: &core.FitStatistics{Correlation: []core.Vector{{}, {}}}, Constraints: make([]core.ConstraintResult, 1)},
			{Roots: []core.Root{{}, root(nan, 1, 2, 3)}, Undecided: []core.Region{{}}, Multistart: &core.Multistart{Optima: []core.Optimum{{}}}},
		} {
			if html := write(t, "title", problem, result); strings.Contains(html, "NaN") || !strings.HasSuffix(html, "</html>\n") {
				t.Errorf("%s: a broken page for %+v", problem, result)
			}
		}
	}
}

func TestLongTablesPutActiveConstraintsFirst(t *testing.T) {
	constraints := make([]core.ConstraintResult, 20000)
	constraints[15000].Active = true
	html := write(t, "title", "variables: {a: {}}, minimize: a, constraints: [c: a <= k for k in 1..20000]", core.Result{X: core.Vector{0}, Constraints: constraints})
	if !strings.Contains(html, "c[15001]") || !strings.Contains(html, "1000 of 20000 rows") || len(html) > 1<<20 {
		t.Errorf("a page of %d bytes that hides the active constraint or the cut", len(html))
	}
}
