package minibex

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
)

// testSteps is a limit that tests can reach in little time.
const testSteps = 300_000

func mustParse(t *testing.T, text string) (core.Symbolic, string) {
	t.Helper()
	problem, warnings, err := parse("m", text, testSteps)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return problem.(core.Symbolic), strings.Join(warnings, "\n")
}

func valuesAt(t *testing.T, problem core.Problem, x ...float64) *core.Values {
	t.Helper()
	values := core.NewValues(problem.Spec())
	if err := problem.Evaluate(x, values); err != nil {
		t.Fatal(err)
	}
	return values
}

const preamble = `Constants
  n = 2; a in 0.5; *b = -a; // a comment
  v[2] = (10; 20); M[2][3] = ((1, 2, 3); (4, 5, 6)); ones[n] in 1; r = [1, 3];
function square(t) return t^2 end
VARIABLES x[n] in [-9, 9], y; /* over
two lines */
Function f(p[2], y) s = p(1) + a; s = s*y; Return square(s) + p(2); End
constraints `

// Each case is evaluated at x = (2, 3), y = 4.
func TestStatements(t *testing.T) {
	for text, want := range map[string][]float64{
		"x(1) + x(2)*y - 1/y = b":                           {14.25},
		"-y^2 = 2*-x(1)":                                    {-12},
		"y^-1 = 0; y - -1 - 2 = 0; 12/y/3 = +0":             {0.25, 3, 1},
		"x[0] = 0; x(n) = 0; M[1][2] = y; M(1,2) = y":       {2, 3, 2, -2},
		"x = v; x = 1; x' = (1, 1)":                         {-8, -17, 1, 2, 1, 2},
		"v'*x = 0; M'*x = 0; 2*x - x/2 = ones":              {80, 14, 19, 24, 2, 3.5},
		"M(:,2)'*x = 0; M(2,2:3)*x = 0; (x; y)(3) = 0":      {19, 28, 4},
		"(x, v)(2,1) = 0":                                   {3},
		"for i=1:n; for j=i:2; x(i) = j end end; y = 0":     {1, 0, 1, 4},
		"for i=2:1; y = 1; end y = 2":                       {2},
		"sum(i=1:n, i*x(i)) = sum(i=1:0, y)":                {8},
		"t = y + 1; for i=1:2; u = i*t; u = 0; end":         {5, 10},
		"f(x, y) = 0":                                       {103},
		"((x(1) + 1)*y = 0); (y) = 1; y in 3":               {12, 3, 1},
		"min(x(1), y, 1) + max(y, 5) + abs(-y) = sqrt(y)":   {8},
		"sqr(y) + pow(y, 3) + LN(exp(y - 4)) = cos(Pi*0*y)": {79},
		"y = inf(r) + 10*mid(r) + 100*sup(r)":               {-317},
		"y = 1.e1 + .5E+1 + #4000000000000000":              {-13},
	} {
		problem, warnings := mustParse(t, preamble+text+" end")
		if got := valuesAt(t, problem, 2, 3, 4).Residuals; !slices.Equal(got, want) || warnings != "" {
			t.Errorf("%s: got %v, want %v; %s", text, got, want, warnings)
		}
	}
}

func TestSurprisesAreReadAsInIBEXWithAWarning(t *testing.T) {
	for _, c := range []struct {
		text, warning string
		want          float64
	}{
		{"y^x(1)^3 = 0", "(a^b)^c", 4096},
		{"16/-y*2 = 0", "whole product", -2},
		{"y^-1*2 = 0", "whole product", 0.0625},
		{"y = 0; y < 5", "<= and >=", 4},
		{"yy = 1; y = 0", `"yy" is not a variable`, 4},
		{"y = r", "interval constant", 2},
		{"y = <2, 1>", "interval constant", 2},
	} {
		problem, warnings := mustParse(t, preamble+c.text+" end")
		if got := valuesAt(t, problem, 2, 3, 4).Residuals[0]; got != c.want || !strings.Contains(warnings, c.warning) {
			t.Errorf("%s: got %v and %q, want %v and %q", c.text, got, warnings, c.want, c.warning)
		}
	}
}

func TestEquationsLoseNoRoot(t *testing.T) {
	problem, _ := mustParse(t, `constants d = [-0.1, 0.3];
		variables x in [0.1, 0.3]; y in -d; z[1][2] in ([-oo, 1], [0, +oo]); w in [0.1, 0.1]; M[2][2];
		constraints 10*w - 1 = 0; x <= 0.1; 2 <= y; x in [1, oo]; x <= oo; end`)
	spec, model, inf := problem.Spec(), problem.Model(), math.Inf(1)
	// The float 0.1 is above a tenth, and 0.3 is below three tenths.
	want := [][2]float64{{interval.Down(0.1), interval.Up(0.3)}, {-interval.Up(0.3), 0.1}, {-inf, 1}, {0, inf}, {0.1, 0.1}, {-inf, inf}}
	for j, bounds := range want {
		if v := spec.Variables[j]; [2]float64{v.Lower, v.Upper} != bounds {
			t.Errorf("%s is in [%v, %v], want %v", v.Name, v.Lower, v.Upper, bounds)
		}
	}
	if got := strings.Join(spec.Names(), " "); got != "x y z[1] z[2] w M[1,1] M[1,2] M[2,1] M[2,2]" {
		t.Errorf("names %s", got)
	}
	if model.Residuals[0] != expr.Zero {
		t.Error("the fixed variable is not exactly a tenth")
	}
	if got := fmt.Sprint(spec.Constraints); got != "[{c1 (line 3) -Inf 0} {c2 (line 3) 2 +Inf} {c3 (line 3) 1 +Inf}]" {
		t.Errorf("constraints %s", got)
	}
	if got := valuesAt(t, problem, make([]float64, 9)...).Constraints[0]; got != -0.1 {
		t.Errorf("the inexact bound is not in the formula: %v", got)
	}
}

func TestDesign(t *testing.T) {
	problem, _ := mustParse(t, "variables x in [0.1, 0.3]; y in [0, oo]; minimize x*y; constraints x + y = 0.7; x >= y; end")
	spec, values := problem.Spec(), valuesAt(t, problem, 2, 3)
	got := fmt.Sprint(spec.Kind, spec.Variables, spec.Constraints, *values)
	if want := "design[{x 0.1 0.3 0.2} {y 0 +Inf 1}] [{c1 (line 1) 0.7 0.7} {c2 (line 1) 0 +Inf}] {6 [5 -1] []}"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	mustParse(t, "variables x; minimize x^2")
}

// doubling defines f0 to f39, each of which calls the one before at x and at a second argument.
func doubling(second string) string {
	text := "function f0(x) return x+1 end "
	for i := 1; i < 40; i++ {
		text += fmt.Sprintf("function f%d(x) return f%d(x) + f%d(%s) end ", i, i-1, i-1, strings.ReplaceAll(second, "i", fmt.Sprint(i)))
	}
	return text
}

func TestEqualCallsAreExpandedOnce(t *testing.T) {
	problem, _ := mustParse(t, doubling("x")+"variables x; minimize f39(x) + f0(2*x)")
	if got := valuesAt(t, problem, 1).Objective; got != 1<<40+3 {
		t.Errorf("got %v", got)
	}
}

func TestErrors(t *testing.T) {
	const head = "variables speed[2]; y;\nconstraints\n"
	for text, want := range map[string]string{
		"":                                    `m:1:1: expected "variables", found the end of the file`,
		head + "y = 1;":                       `m:3:7: expected "end"`,
		head + "y = 1\ny = 2 end":             `m:4:1: expected ";"`,
		head + "y = 1; end y = 2;":            "m:3:12: expected the end of the file",
		head + "y = sped(1) end":              `m:3:5: unknown function or vector "sped"; did you mean "speed"?`,
		head + "y = 2*Y end":                  `m:3:7: unknown symbol "Y"; did you mean "y"?`,
		head + "y = speed(3) end":             `m:3:11: index 3 of "speed" is out of the range 1 to 2`,
		head + "y = speed[2] end":             "square brackets count from 0",
		head + "y = speed(1.5) end":           "expected an integer",
		head + "y = speed(y) end":             "depends on a variable",
		head + "y = sin(speed) end":           "expected a scalar, found a column of 2",
		head + "y = speed*speed end":          "* does not apply to a column of 2 and a column of 2",
		head + "y = (speed, 1) end":           "a scalar does not fit",
		head + "y = (1 + 2 end":               "close the bracket at line 3, column 5",
		head + "y = atan2(y, 1) end":          `m:3:5: the function "atan2" is not supported`,
		head + "y = sign(y) end":              `"sign" is not supported`,
		head + "integer(y) end":               "m:3:1: integer constraints are not supported",
		head + "y = oo end":                   "infinite constant",
		head + "y = 1e999 end":                "outside the range",
		head + "y = 1 ? end":                  "m:3:7: unexpected character '?'",
		head + "y = 1 /* end":                 "no closing */",
		head + "y <= 1 end":                   "no equations",
		head + "for y=1:2; end end":           `"y" is already defined`,
		head + "y = sum(i=1:1e9, y) end":      "longer than the limit",
		head + "y = sum(i=1:1e12, y) end":     "beyond the limit",
		head + strings.Repeat("(", 5000):      "nesting is deeper",
		head + strings.Repeat("-", 5000):      "nesting is deeper",
		head + "y" + strings.Repeat("'", 5e3): "nesting is deeper",

		"variables x in [2, 1]; minimize x":                             "m:1:16: the interval's lower end 2 is above its upper end 1",
		"variables x in oo; minimize x":                                 "no finite number",
		"variables x[0]; minimize 1":                                    "at least 1",
		"variables x[1e5][1e5]; minimize 1":                             "limit of 1000000 variables",
		"variables x[2][2][2]; minimize 1":                              "three dimensions",
		"variables x[3] in ([0,1]; [0,2]); minimize 1":                  "expected a column of 3, found a column of 2",
		"variables x; parameters p; minimize x":                         "a parameters section is not supported",
		"variables x; maximize x":                                       "no maximize",
		"constants c = sqrt(-1); variables x; minimize x":               "undefined",
		"variables x; function f(t) return f(t) end minimize f(x)":      "calls itself",
		"variables x; function f(t) return t*x end minimize f(x)":       `unknown symbol "x"`,
		"variables x; function f(t[2]) return t(1) end minimize f(x)":   "is a column of 2, not a scalar",
		"variables x; function f(t) return t end minimize f(x, x)":      "given 2 arguments but takes 1",
		doubling("x + i") + "variables x; minimize f39(x)":              "limit of 300000 operations",
		"variables x; minimize sum(i=1:1e5, sum(j=1:1e5, x^(i + j/3)))": "more than the limit",
	} {
		_, _, err := parse("m", text, testSteps)
		if _, ok := errors.AsType[*source.Error](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80q: error %v, want %q", text, err, want)
		}
	}
}

func TestLongSumsAreNotNested(t *testing.T) {
	problem, _ := mustParse(t, "variables x; minimize x"+strings.Repeat(" - 2*x", 20_000))
	if got := valuesAt(t, problem, 1).Objective; got != -39_999 {
		t.Errorf("got %v", got)
	}
}

func TestSharedSystemsAreSquare(t *testing.T) {
	paths, _ := filepath.Glob("../../../../../shared/cases/systems/*.bch")
	if len(paths) == 0 {
		t.Skip("../shared is absent")
	}
	for _, path := range paths {
		problem, warnings, err := Read(path)
		if err != nil || warnings != nil || problem.Spec().Residuals != len(problem.Spec().Variables) {
			t.Errorf("%s: %v %v", path, err, warnings)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(preamble + "for i=1:n; t = M(i,:)'; t'*t + f(x, y) in r; end (y^-2 = <1,2>); end")
	f.Add("variables x[2] in ([-oo,1];[0,pi]); minimize sum(i=1:2, asinh(x(i))) constraints x[0] >= inf([1,2]*2) end")
	f.Fuzz(func(t *testing.T, text string) {
		problem, _, err := parse("m", text, testSteps)
		if _, placed := errors.AsType[*source.Error](err); err != nil && !placed {
			t.Fatalf("the error %v has no place", err)
		}
		if err == nil {
			valuesAt(t, problem, make([]float64, len(problem.Spec().Variables))...)
		}
	})
}
