package expr_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core/expr"
)

// formulaPoint holds x, then v[1], v[2] and v[3].
var formulaPoint = []float64{-2, 3, 5, 7}

func newFormulaScope(t testing.TB) (*expr.Graph, *expr.Scope) {
	g := expr.NewGraph()
	s := expr.NewScope(g)
	v := []expr.ID{g.Var(1), g.Var(2), g.Var(3)}
	err := errors.Join(
		s.Define("x", g.Var(0)), s.DefineArray("v", v), s.DefineArray("m", slices.Concat(v, v), 2, 3),
		s.DefineFunction("twice(x)", "2*x"), s.DefineFunction("upto(k, w)", "sum(w*v[i] for i in 1..k)"),
		s.DefineFunction("size", "later + 1"), s.Define("later", g.Float(2)),
	)
	if err != nil {
		t.Fatal(err)
	}
	return g, s
}

func formulaValue(g *expr.Graph, id expr.ID) float64 {
	point := g.Compile(id).NewPoint()
	point.Eval(formulaPoint)
	return point.Value(0)
}

func TestFormulaValues(t *testing.T) {
	g, s := newFormulaScope(t)
	for text, want := range map[string]float64{
		"1 - 2 - 3": -4, "8/4/2": 1, "1 + 2*3": 7, "-x^2": -4, "2^3^2": 512, "2**-1": 0.5, "2^-x^2": 0.0625,
		"x^3": -8, "x^(6/2)": -8, "x^-2": 0.25, "x^2.0": 4, "- -x": -2, "2*-x": 4, "+x": -2, "1/2*x": -1,
		".5 + 1. + 1e1 + 2.5E-1": 11.75, "1e9*(0.1 + 0.2 - 0.3)": 0, "3 × x − 1": -7, "cos(π) + cos(pi)": -2, "`x`": -2,
		"min(v[2], x, 0)": -2, "max(v[i] for i in 1..size)": 7, "abs(x) + sqrt(4) + log10(1000) + log(exp(1))": 8,
		"m[2, 1] + m[1][3]": 10, "twice(twice(v[1]))": 12, "upto(2, 1) + upto(3, 1) + upto(1, x)": 17,
		"sum(x for i in 3..1)": 0, "prod(x for i in 1..0)": 1, "prod(v[i] for i in 1..3)": 105, "sum(x for x in -1..3)": 5,
		"sum(i*j for i in 1..3 for j in 1..i)":                       25,
		"sum(sum(v[j] for j in i..3) for i in 1..3)":                 34,
		"sum(sum(sum(i for k in 1..2) for j in 1..2) for i in 1..3)": 24,
		"sum(sum(j for j in 1..sum(i for k in 1..2)) for i in 1..2)": 13,
		strings.Repeat("x + ", 100_000) + "x":                        -200_002,
	} {
		id, err := s.Parse(text)
		if err != nil {
			t.Errorf("%.60s: %v", text, err)
		} else if got := formulaValue(g, id); !(math.Abs(got-want) <= 1e-14*math.Abs(want)) {
			t.Errorf("%.60s = %v, want %v", text, got, want)
		}
	}
}

func TestFormulaErrors(t *testing.T) {
	for marked, cause := range map[string]string{
		"§": "found the end", "x +§": "found the end", "2§x": "written with *", "§x(2)": "written with *", "(x)§(x)": "written with *",
		"§(x": "never closed", "x§)": "closes nothing", "v§[1": "never closed", "x §$ 1": "no meaning", "1§,5": "with a point",
		"§`x": "never closed", "x §= 1": "expected an operator", "§1e400": "outside the range", "1.2§.3": "expected an operator",
		"§X": `did you mean "x"?`, "§e^x": "exp(1)", "§ln(x)": `"log"`, "§twise(x)": `did you mean "twice"?`, "§sin + 1": "is a function",
		"§sin(x, x)": "takes 1 argument", "§max(x)": "two or more", "§sum(x)": "takes a range", "§twice": "takes 1 argument",
		"§v": "takes one index", "§v(1)": "square brackets", "§x[1]": "not a vector", "§m[1]": "takes 2 indices",
		"v[§0]": "from 1 to 3", "v[§3/2]": "whole number", "v[§x]": "must be a constant", "v[§sqrt(2)^2]": "whole number",
		"sum(v[§i + 1] for i in 1..3)": "index 4", "sum(§y for i in 1..0)": "unknown symbol", "sum(x for i §1..2)": `expected "in"`,
		"sum(x for i in 1§)": `expected ".."`, "sin(x §for i in 1..2)": "may follow only", "min(x §for i in 1..0)": "is empty",
		"sum(x for i in 1..2 §for i in 1..2)": "already a counter", "sum(i for i in 1..2) + §i": "unknown symbol",
		"x§/(1 - 1)": "divides by zero", "x + §log(-1)": "undefined", "(-8)§^(1/3)": "undefined",
	} {
		_, s := newFormulaScope(t)
		before, after, _ := strings.Cut(marked, "§")
		_, err := s.Parse(before + after)
		if fault, ok := errors.AsType[*expr.FormulaError](err); !ok || fault.Offset != len(before) || fault.Function != "" || !strings.Contains(fault.Cause, cause) {
			t.Errorf("%s: got %v, want %q", marked, err, cause)
		}
	}
}

func TestFormulaErrorNamesItsFunction(t *testing.T) {
	_, s := newFormulaScope(t)
	_, err := s.Parse("twice(upto(4, 1))")
	if fault, ok := errors.AsType[*expr.FormulaError](err); !ok || fault.Function != "upto(k, w)" || fault.Offset != len("sum(w*v[") {
		t.Error(err)
	}
}

func TestFormulaColumnsAreNumberedByUse(t *testing.T) {
	g, s := newFormulaScope(t)
	for k, name := range []string{"unused", "t", "y (m)", "x"} {
		s.DefineColumn(name, k)
	}
	id, err := s.Parse("`y (m)` - t*t")
	if err != nil || !slices.Equal(s.Columns(), []int{2, 1}) || id != g.Binary(expr.OpSub, g.Column(0), g.PowInt(g.Column(1), 2)) {
		t.Errorf("columns %v, error %v", s.Columns(), err)
	}
	if _, err := s.Parse("x"); err == nil || !strings.Contains(err.Error(), "ambiguous") {
		t.Errorf("a name of both a column and a variable: %v", err)
	}
}

func TestUndefinedSymbols(t *testing.T) {
	_, s := newFormulaScope(t)
	if err := s.DefineFunction("f(u)", "u*t + f(u)"); err != nil {
		t.Fatal(err)
	}
	got := s.Undefined("log(y) = f(x)*pi + sum(v[j]*`a b` for j in 1..i) for i in 1..2", "y + (", "log*y")
	if want := []string{"y", "a b", "log", "t"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// The graph's size shows that a refusal came early, on a machine of any speed.
func TestFormulaLimitsRefuseEarly(t *testing.T) {
	for text, cause := range map[string]string{
		"sum(x for i in 1..1e12)": "too large",
		"sum(x for i in 1..1e8)":  "too large",
		"sum(sum(sum(x*i*j*k for i in 1..1000) for j in 1..1000) for k in 1..1000)": "too large",
		"sum(x*i*j for i in 1..20000 for j in 1..20000)":                            "too large",
		"sum(sin(x*i + j) for i in 1..3000 for j in 1..3000)":                       "too large",
		"sum(x*i*j for i in 1..100000 for j in 1..i)":                               "too large",
		"sum(f14(x + i/7) for i in 1..10000)":                                       "too large",
		"f60(x)":                                                                    "calls of functions",
		"g40(x)":                                                                    "too large",
		"x <= i for i in 1..3000000":                                                "at most 2000000 items",
		"x <= i for i in 1..2000 for j in 1..2000":                                  "at most 2000000 items",
		strings.Repeat("(", 100_000):                                                "nested",
		strings.Repeat("-", 100_000):                                                "nested",
		strings.Repeat("x^", 100_000):                                               "nested",
		"h30000":                                                                    "nested",
	} {
		g, s := newFormulaScope(t)
		err := errors.Join(s.DefineFunction("f0(u)", "sin(u)"), s.DefineFunction("g0(u)", "sin(u)"), s.DefineFunction("h0", "x"))
		for i := range 60 {
			err = errors.Join(err,
				s.DefineFunction(fmt.Sprintf("f%d(u)", i+1), fmt.Sprintf("f%d(u + 1) * f%[1]d(2*u)", i)),
				s.DefineFunction(fmt.Sprintf("g%d(u)", i+1), fmt.Sprintf("sum(g%d(u*3 + k) for k in 1..2)", i)))
		}
		for i := 0; text[0] == 'h' && i < 30000; i++ {
			err = errors.Join(err, s.DefineFunction(fmt.Sprint("h", i+1), fmt.Sprint("h", i)))
		}
		if err != nil {
			t.Fatal(err)
		}
		if _, err := s.ParseStatements(text); err == nil || !strings.Contains(err.Error(), cause) || g.Len() > 1_000_000 {
			t.Errorf("%.60s: %d nodes, and the error %v", text, g.Len(), err)
		}
	}
}

// The exact total is costly at first, which must not be taken for the cost of every term.
func TestALongSumOfFractionsIsNotRefused(t *testing.T) {
	const n, eulerGamma = 200_000, 0.5772156649015329
	g, s := newFormulaScope(t)
	id, err := s.Parse(fmt.Sprintf("sum(1/i for i in 1..%d)", n))
	if err != nil {
		t.Fatal(err)
	}
	if got, want := formulaValue(g, id), math.Log(n)+eulerGamma+0.5/n; math.Abs(got-want) > 1e-9 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func ExampleScope() {
	g := expr.NewGraph()
	s := expr.NewScope(g)
	_ = s.DefineArray("x", []expr.ID{g.Var(0), g.Var(1)})
	_ = s.DefineFunction("g(v)", "v^3 - v")
	equations, err := s.ParseStatements("g(x[i]) + sum(x[j] for j in 1..2) = i for i in 1..2")
	if err != nil {
		fmt.Println(err)
		return
	}
	model := &expr.Model{Graph: g}
	for _, e := range equations {
		model.Residuals = append(model.Residuals, g.Binary(expr.OpSub, e.Sides[0], e.Sides[1]))
	}
	point := g.Compile(model.Residuals...).NewPoint()
	point.Eval([]float64{2, 3})
	fmt.Println(point.Value(0), point.Value(1))
	// Output: 10 27
}

func FuzzFormula(f *testing.F) {
	for _, text := range []string{"-x^2 + sin(pi*v[1])/3e-2", "0 <= upto(i, x) <= m[1, i] for i in 1..size", "max(f(v[j]) for j in 1..3)**0.5"} {
		f.Add(text, "u*twice(u)")
	}
	f.Fuzz(func(t *testing.T, text, body string) {
		g, s := newFormulaScope(t)
		_ = s.DefineFunction("f(u)", body)
		statements, err := s.ParseStatements(text)
		if fault, ok := errors.AsType[*expr.FormulaError](err); err != nil && (!ok || fault.Offset < 0 || fault.Function == "" && fault.Offset > len(text)) {
			t.Fatalf("an error with no place in the text: %v", err)
		}
		model := expr.Model{Graph: g}
		for _, statement := range statements {
			model.Residuals = append(model.Residuals, statement.Sides...)
		}
		if _, err := expr.FromNodes(g.Nodes(), g.Constants()); err != nil {
			t.Fatal(err)
		}
		if err := model.Validate(len(formulaPoint)); err != nil {
			t.Fatal(err)
		}
	})
}
