package nl

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
)

// model writes a file with the given sizes, whose body has "|" between lines.
func model(variables, constraints, objectives, defined, jacobian int, body string) string {
	return fmt.Sprintf("g3 1 1 0\t# problem\n %d %d %d 0 0\n 0 0\n 0 0\n 0 0 0\n 0 0 0 1\n 0 0 0 0 0\n %d 0\n 0 0\n %d 0 0 0 0\n%s\n",
		variables, constraints, objectives, jacobian, defined, strings.ReplaceAll(body, "|", "\n"))
}

// full has every kind of segment and bound. With d = 3x + xy it maximizes d + 2y,
// under 1 ≤ d² ≤ 9 and x − y = 0.5.
var full = model(3, 3, 2, 1, 3, "S4 1 scaling_factor|0 2.5|V3 1 0 #d|0 3|o2|v0|v1|C0|o5|v3|n2|C1|n0|C2|v2|O0 1|v3|O1 0|n7|"+
	"d1|0 1|x1|1 -1.5|r|0 1 9|4 0.5|3|b|1 4|2 -2|0 -Infinity inf|k2|2|3|G0 1|1 2|J0 1|0 0|J1 2|0 1|1 -1")

func evaluate(t *testing.T, problem core.Problem, err error, x ...float64) *core.Values {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	values := core.NewValues(problem.Spec())
	if err := problem.Evaluate(x, values); err != nil {
		t.Fatal(err)
	}
	return values
}

func mustParse(t *testing.T, text string) *Model {
	t.Helper()
	m, err := parse("m", text)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func writeFiles(t *testing.T, files map[string]string) string {
	folder := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(folder, "m.nl")
}

func TestRead(t *testing.T) {
	problem, warnings, err := Read(writeFiles(t, map[string]string{
		"m.nl": strings.ReplaceAll(full, "\n", "\r\n"), "m.col": "x\ny['a b']\nz\n", "m.row": "size\ngap\nfree\nprofit\ncost\n",
	}))
	values := evaluate(t, problem, err, 2, 5, 1)
	spec := problem.Spec()
	got := fmt.Sprint(spec.Maximize, spec.Variables, spec.Constraints, *values)
	want := "true [{x -Inf 4 0} {y['a b'] -2 +Inf -1.5} {z -Inf +Inf 0}] [{size 1 9} {gap 0.5 0.5} {free -Inf +Inf}] {26 [256 -3 1] []}"
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], "2 objectives; the first is used") {
		t.Errorf("warnings %q", warnings)
	}
}

func TestNamesOfAnotherModelAreNotUsed(t *testing.T) {
	problem, warnings, err := Read(writeFiles(t, map[string]string{"m.nl": full, "m.col": "a\nb\n"}))
	if err != nil || problem.Spec().Variables[0].Name != "x[1]" || !strings.Contains(fmt.Sprint(warnings), "2 names where the model has 3") {
		t.Errorf("got %v, %v", warnings, err)
	}
}

func TestOperators(t *testing.T) {
	const x, y = 0.5, 3.0
	for body, want := range map[string]float64{
		"o0|v0|v1": x + y, "o1|v0|v1": x - y, "o2|v0|v1": x * y, "o3|v0|v1": x / y, "o5|v0|v1": 0.125,
		"o6|v0|v1": 0, "o6|v1|v0": y - x, "o11|3|v1|v0|n1": x, "o12|3|v0|v1|n1": y, "o15|o16|v0": x, "o16|v0": -x,
		"o37|v0": math.Tanh(x), "o38|v0": math.Tan(x), "o39|v0": math.Sqrt(x), "o40|v0": math.Sinh(x), "o41|v0": math.Sin(x),
		"o42|v0": math.Log10(x), "o43|v0": math.Log(x), "o44|v0": math.Exp(x), "o45|v0": math.Cosh(x), "o46|v0": math.Cos(x),
		"o47|v0": math.Atanh(x), "o49|v0": math.Atan(x), "o50|v0": math.Asinh(x), "o51|v0": math.Asin(x), "o52|v1": math.Acosh(y),
		"o53|v0": math.Acos(x), "o54|3|v0|o54|1|v1|s2": 5.5, "o76|v1|l2": 9, "o77|v1": 9, "o78|n2|v1": 8, "o5|o16|v1|n3.0": -27,
		strings.Repeat("o0|v1|", 50_000) + "v0": 150_000.5,
	} {
		problem, err := mustParse(t, model(2, 0, 1, 0, 0, "b|3|3|O0 0|"+body)).Design()
		if got := evaluate(t, problem, err, x, y).Objective; !(math.Abs(got-want) <= 1e-14) {
			t.Errorf("%.30s = %v, want %v", body, got, want)
		}
	}
}

func TestEquations(t *testing.T) {
	m := mustParse(t, model(2, 3, 0, 0, 0, "b|0 0.1 0.3|4 0.1|r|4 1|4 2|0 0.1 0.2|C0|o2|n10|v1|C1|o5|v0|n2|C2|v0"))
	problem, err := m.Equations()
	values := evaluate(t, problem, err, 3, 99)
	if got := fmt.Sprint(*values); got != "{0 [2.9 2.8] [0 7]}" || problem.(core.Symbolic).Model().Residuals[0] != expr.Zero {
		t.Errorf("values %s", got)
	}
	variables := problem.Spec().Variables
	if v := variables[0]; v.Lower != interval.Down(0.1) || v.Upper != interval.Up(0.3) || !variables[1].Fixed() {
		t.Errorf("variables %v", variables)
	}
	design, err := m.Design()
	if got := fmt.Sprint(*evaluate(t, design, err, 3, 1)); got != "{0 [10 9 3] []}" {
		t.Errorf("as a design: %s", got)
	}
	if _, err := mustParse(t, full).Equations(); err == nil {
		t.Error("a model with an objective became equations")
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"g3", "b3", "m.nl:1: binary .nl files are not supported"},
		{"g3", "var x;", "not a text .nl file"},
		{"\n 0 0 0 0 0\n", "\n 1 0 0 0 2\n", "m.nl:7: integer and binary variables are not supported, and the model has 3"},
		{" 0 0 0 1\n", " 0 1 0 1\n", "m.nl:6: imported functions"},
		{" 2 0 0\n 0 0\n", " 2 0 0\n 0 0 1 0\n", "m.nl:3: complementarity"},
		{" 2 0 0\n", " 2 0 0 1\n", "m.nl:2: logical constraints"},
		{" 3 3 2", " 2000000000 3 2", "too few lines"},
		{" 3 3 2", " 0 3 2", "no variables"},
		{"scaling_factor", "sosno", "special ordered sets"},
		{"o2", "o13", `m.nl:15: the operator "floor" (o13) is not supported`},
		{"o2", "o35", "if-then-else"},
		{"o2", "o99", "unknown operator o99"},
		{"4 0.5", "5 1 1", "complementarity"},
		{"4 0.5", "4 0,5", `"0,5" is not a number`},
		{"0 1 9", "0 9 1", "the lower bound 9 is above the upper bound 1"},
		{"0 1 9", "0 1 9 000", `unexpected "000"`},
		{"n2", "nNaN", "not a number"},
		{"v1", "v4", "there is no variable 4"},
		{"v1", "v3", "used before its V segment"},
		{"C1", "C0", "constraint 0 is given twice"},
		{"C1\nn0\n", "", "constraint 1 is missing"},
	} {
		_, _, err := Read(writeFiles(t, map[string]string{"m.nl": strings.Replace(full, c.old, c.new, 1)}))
		if _, ok := errors.AsType[*source.Error](err); !ok || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: error %v, want %q", c.new, err, c.want)
		}
	}
}

func TestEveryCutIsNoticed(t *testing.T) {
	for end := range len(full) - 1 {
		if _, err := parse("m", full[:end]); err == nil {
			t.Errorf("a file cut after %q was read", full[max(0, end-20):end])
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(full)
	f.Add(model(1, 1, 0, 0, 0, "b|4 1|r|4 1|C0|o54|2|o50|v0|o3|n1|n0"))
	f.Fuzz(func(t *testing.T, text string) {
		m, err := parse("m", text)
		if err != nil {
			if _, placed := errors.AsType[*source.Error](err); !placed {
				t.Fatalf("the error %v has no place", err)
			}
			return
		}
		for _, convert := range []func() (core.Problem, error){m.Design, m.Equations} {
			if problem, err := convert(); err == nil {
				evaluate(t, problem, nil, make([]float64, m.Header.Variables)...)
			}
		}
	})
}
