package config

import (
	"math"
	"math/big"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
)

const repository = "../../../.."

var inf = math.Inf(1)

// tables stand beside every config of these tests.
var tables = map[string]string{
	"d.csv":    "t,y,s,note\n0,1,0.5,first\n1,3,2,second\n",
	"gaps.csv": "t,y,s\n0,1,1\n1,,1\n2,5,0\n",
	"a.csv":    "1,2\n3,4\n5,6\n",
	"b.csv":    "7\n8\n9\n",
}

// everyForm uses each key in each of its forms.
var everyForm = []string{`
format: 1
problem:
  constants: {b: 2*a, a: 1.5, n: 2, w: [1, 2], m: [[1, 2], [3, 4]], ramp: i/n for i in 1..n}
  functions:
    f(u, v): u*v
    total: sum(w[i]*x[i] for i in 1..n)
  variables:
    x: {size: n, lower: [0, -inf], upper: b, start: "ramp[i] for i in 1..n", fixed: [false, true]}
    y:
    z: {fixed: 2}
  maximize: f(total, y) + m[2, 1]*z
  constraints:
    - cap: 0 <= x[i] <= 1 for i in 1..n
    - y = z
method: {name: a, options: {}, starts: 3, seed: 1, then: {name: b, then: c}}`, `
problem:
  variables: {a: {}, b: {}}
  data: {file: d.csv, delimiter: ",", decimal: ".", encoding: utf-8, header: true, skip: 0, names: [u, v, s, note], missing: skip}
  fit: [v = a*u, s = b]
  sigma: [s, 2]
  relative_sigma: true
  loss: {name: cauchy, scale: 2}
  constraints: {order: a <= b}`, `
problem:
  variables: {a: {}}
  data: {columns: {t: [1, null, 1/3]}, missing: skip}
  residuals: a - t
  loss: huber
  loss_scale: 3`, `
problem:
  linear: {matrix: a.csv, rhs: {file: b.csv}, ridge: 1e-3, smooth: 0}`, `
problem:
  variables: {x: &range {lower: -1, upper: 1}, y: {<<: *range, upper: 2}}
  equations: [x = y, x^2 - 0.5]
  constraints: x >= 0.1`,
}

// open writes a config and the tables into a new working folder.
func open(t testing.TB, config string, sets ...string) (*Document, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	write(t, "c.yaml", config)
	for name, text := range tables {
		write(t, name, text)
	}
	return Open("c.yaml", sets)
}

func write(t testing.TB, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func load(t testing.TB, config string, sets ...string) (*Loaded, error) {
	t.Helper()
	document, err := open(t, config, sets...)
	if err != nil {
		return nil, err
	}
	return document.Load()
}

func mustLoad(t testing.TB, config string, sets ...string) *Loaded {
	t.Helper()
	loaded, err := load(t, config, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return loaded
}

func evaluate(t *testing.T, loaded *Loaded, x ...float64) *core.Values {
	t.Helper()
	values := core.NewValues(loaded.Problem.Spec())
	if err := loaded.Problem.Evaluate(x, values); err != nil {
		t.Fatal(err)
	}
	return values
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

func TestExamplesAndSharedCasesLoad(t *testing.T) {
	for name, pattern := range map[string]string{"examples": "configs/*.yaml", "shared": "../shared/cases/*/*.yaml"} {
		t.Run(name, func(t *testing.T) {
			paths, _ := filepath.Glob(filepath.Join(repository, pattern))
			if len(paths) == 0 {
				t.Skip(pattern + " is absent")
			}
			for _, path := range paths {
				document, err := Open(path, nil)
				if err == nil {
					_, err = document.Load()
				}
				if err != nil {
					t.Error(err)
				}
			}
		})
	}
}

func TestDesign(t *testing.T) {
	loaded := mustLoad(t, everyForm[0])
	equal(t, "spec", loaded.Problem.Spec(), &core.Spec{
		Kind: core.KindDesign, Maximize: true,
		Variables: []core.Variable{
			{Name: "x[1]", Lower: 0, Upper: 3, Start: 0.5}, {Name: "x[2]", Lower: 1, Upper: 1, Start: 1},
			{Name: "y", Lower: -inf, Upper: inf}, {Name: "z", Lower: 2, Upper: 2, Start: 2},
		},
		Constraints: []core.Constraint{{Name: "cap[1]", Upper: 1}, {Name: "cap[2]", Upper: 1}, {Name: "y = z"}},
	})
	equal(t, "values", evaluate(t, loaded, 3, 1, 7, 2), &core.Values{Objective: 41, Constraints: []float64{3, 1, 5}, Residuals: []float64{}})
}

func TestConstraintsKeepTheirBoundsAndGetNames(t *testing.T) {
	loaded := mustLoad(t, `
problem:
  variables: {x: {}, y: {}}
  minimize: x
  constraints:
    - 2 <= x
    - 2 <= x
    - 5 >= x*y >= -0.1
    - order: 0 <= x <= y
    - x <= i + j for i in 1..2 for j in 2..i
    - x + x + x + x + x + x + x + x + x + x + y = 3
    - x <= i for i in 1..0`)
	equal(t, "constraints", loaded.Problem.Spec().Constraints, []core.Constraint{
		{Name: "2 <= x", Lower: 2, Upper: inf},
		{Name: "constraint 2", Lower: 2, Upper: inf},
		{Name: "5 >= x*y >= -0.1", Lower: -0.1, Upper: 5},
		{Name: "order (part 1)", Lower: 0, Upper: inf},
		{Name: "order (part 2)", Lower: -inf, Upper: 0},
		{Name: "x <= i + j for i = 2, j = 2", Lower: -inf, Upper: 4},
		{Name: "constraint 6", Lower: 3, Upper: 3},
	})
	equal(t, "values", evaluate(t, loaded, 2, 5).Constraints, []float64{2, 2, 10, 2, -3, 2, 25})
}

func TestEquationsLoseNothingToRounding(t *testing.T) {
	loaded := mustLoad(t, `
problem:
  variables: {x: {lower: 0.1, upper: 0.3}, p: {fixed: 0.1}, q: {lower: 0.2, upper: 0.2}}
  equations: x = 1e9*(p + q - 0.3)
  constraints: [0.1 <= x <= 0.25]`)
	spec := loaded.Problem.Spec()
	if x := spec.Variables[0]; new(big.Rat).SetFloat64(x.Lower).Cmp(big.NewRat(1, 10)) > 0 || new(big.Rat).SetFloat64(x.Upper).Cmp(big.NewRat(3, 10)) < 0 {
		t.Errorf("the bounds %v and %v do not enclose 0.1 and 0.3", x.Lower, x.Upper)
	}
	equal(t, "free variables", spec.Free(), []int{0})
	equal(t, "bounds", []float64{spec.Constraints[0].Upper, spec.Constraints[1].Upper}, []float64{0, 0.25})
	equal(t, "residual", evaluate(t, loaded, 0, 0.1, 0.2).Residuals, []float64{0})
}

func TestFit(t *testing.T) {
	loaded := mustLoad(t, "problem: {variables: {a: {}}, data: d.csv, fit: a*t = 2*y, sigma: s}")
	equal(t, "columns", loaded.Columns, []string{"t", "y", "s"})
	equal(t, "files", loaded.Files, []string{"c.yaml", "d.csv"})
	equal(t, "label", loaded.Curves[0].Label, "2*y")
	equal(t, "sigma", loaded.Problem.Spec().Sigma, core.SigmaAbsolute)
	equal(t, "residuals", evaluate(t, loaded, 10).Residuals, []float64{-4, 2})

	loaded = mustLoad(t, everyForm[1])
	spec := loaded.Problem.Spec()
	equal(t, "spec", []any{spec.Kind, spec.Sigma, spec.Loss}, []any{core.KindConstrainedLeastSquares, core.SigmaRelative, core.Loss{Name: core.LossCauchy, Scale: 2}})
	equal(t, "residuals", evaluate(t, loaded, 5, 1).Residuals, []float64{-2, 1, 0.25, -0.5})
}

func TestDroppedRowsAreReported(t *testing.T) {
	for _, config := range []string{everyForm[2], "problem: {variables: {a: {}}, data: {file: gaps.csv, missing: skip}, fit: y = a*t}"} {
		loaded := mustLoad(t, config)
		if loaded.Problem.Spec().Residuals != 2 || len(loaded.Warnings) != 1 || !strings.Contains(loaded.Warnings[0], "dropped 1 ") {
			t.Errorf("%d rows, with the warnings %q", loaded.Problem.Spec().Residuals, loaded.Warnings)
		}
	}
}

func TestRegularizers(t *testing.T) {
	const linear = "linear: {matrix: [[1, 1, 1, 1/2]], rhs: [2], ridge: 4, smooth: 9}"
	squares := func(loaded *Loaded) (sum float64) {
		for _, r := range evaluate(t, loaded, 1, 2, 5, 2).Residuals {
			sum += r * r
		}
		return sum
	}
	const data, ridge = 7 * 7, 4 * (1 + 4 + 25 + 4)
	loaded := mustLoad(t, "problem: {"+linear+"}")
	equal(t, "regularizers", loaded.Problem.(core.Linear).LinearSystem().Regularizers, 6)
	equal(t, "one vector", squares(loaded), data+ridge+9*(4+36))
	equal(t, "a vector and an offset", squares(mustLoad(t, "problem: {variables: {x: {size: 3}, c: {}}, "+linear+"}")), data+ridge+9*4)

	loaded = mustLoad(t, "problem: {"+linear+", constraints: 'x[1] + x[3] <= 1'}")
	equal(t, "kind", loaded.Problem.Spec().Kind, core.KindConstrainedLeastSquares)
	equal(t, "with constraints", squares(loaded), data+ridge+9*(4+36))
}

func TestLinearFromFiles(t *testing.T) {
	loaded := mustLoad(t, everyForm[3], "problem.linear.ridge=0")
	equal(t, "system", loaded.Problem.(core.Linear).LinearSystem(), &core.LinearSystem{Rows: 3, Columns: 2, A: []float64{1, 2, 3, 4, 5, 6}, B: []float64{7, 8, 9}})
	equal(t, "files", loaded.Files, []string{"c.yaml", "a.csv", "b.csv"})
}

func TestOverrides(t *testing.T) {
	pin := strings.Repeat("aB", 32)
	base, err := open(t, everyForm[4]+"\nmethod: first")
	if err != nil {
		t.Fatal(err)
	}
	before := base.Resolved()
	document, err := base.With([]string{
		"problem.variables.x.lower=-pi", "problem.equations[2]=y = 3", "method.options.plane=[1, 2e3]",
		"method.then=second", "method.then.starts=1e2", "method.then.seed=-7", "method.sha256=" + pin,
	})
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "the first document", base.Resolved(), before)
	steps := document.Methods()
	equal(t, "first", []any{steps[0].Name, steps[0].Options, steps[0].SHA256}, []any{"first", core.Options{"plane": []any{"1", "2e3"}}, strings.ToLower(pin)})
	equal(t, "second", []any{steps[1].Name, steps[1].Starts, steps[1].Seed}, []any{"second", 100, int64(-7)})
	equal(t, "position", steps[0].OptionPositions["plane"].String(), "--set method.options.plane")

	loaded := mustLoad(t, document.Resolved())
	if variables := loaded.Problem.Spec().Variables; variables[0].Lower > -math.Pi || variables[1].Lower != -1 {
		t.Errorf("an override should change x and not its alias y: %v", variables)
	}
	equal(t, "residuals", evaluate(t, loaded, 1, 5).Residuals, []float64{-4, 2})
}

func TestEncodingsAndLineEndings(t *testing.T) {
	const config = "# °\nproblem:\n  variables: {x: {}}\n  minimize: >\n    x +\n    2*y\n"
	utf16 := "\xff\xfe"
	for _, r := range config {
		utf16 += string([]byte{byte(r), 0})
	}
	for name, text := range map[string]string{
		"mark": "\ufeff" + config, "CRLF": strings.ReplaceAll(config, "\n", "\r\n"), "CR": strings.ReplaceAll(config, "\n", "\r"), "UTF-16": utf16,
		"Windows-1252": strings.ReplaceAll(config, "°", "\xb0"), "Shift-JIS": strings.ReplaceAll(config, "°", "\x89\xf0\x96\x40"),
	} {
		equal(t, name, evaluate(t, mustLoad(t, strings.Replace(text, "y", "x", 1)), 2).Objective, 6)
		if _, err := load(t, text); err == nil || !strings.HasPrefix(err.Error(), "c.yaml:6:7: ") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

const (
	diodes = `
problem:
  constants: {n: 1000}
  functions:
    g(v): 2.5*v^3 - 10.5*v^2 + 11.8*v
  variables:
    x: {size: n, lower: -10, upper: 10}
  equations:
    - g(x[i]) + sum(x[j] for j in 1..n) = i for i in 1..n`
	polygon = `
problem:
  constants: {m: 20000}
  variables: {x: {}, y: {}}
  maximize: 2*x + y
  constraints:
    - x*cos(pi*k/(2*m)) + y*sin(pi*k/(2*m)) <= 1 for k in 1..m`
)

// Written out for each equation, this sum would pass the limit on steps many times over.
func TestASharedSumIsBuiltOnce(t *testing.T) {
	const n = 30000
	loaded := mustLoad(t, diodes, "problem.constants.n=30000")
	if nodes := loaded.Problem.(core.Symbolic).Model().Graph.Len(); nodes > 13*n {
		t.Errorf("%d nodes for %d diodes", nodes, n)
	}
	if got := evaluate(t, loaded, slices.Repeat([]float64{2}, n)...).Residuals[9]; math.Abs(got-(1.6+2*n-10)) > 1e-9 {
		t.Errorf("residual 10 is %v", got)
	}
}

func BenchmarkLoad(b *testing.B) {
	for name, config := range map[string]string{"1000-diodes": diodes, "20000-constraints": polygon} {
		b.Run(name, func(b *testing.B) {
			document, err := open(b, config)
			for err == nil && b.Loop() {
				_, err = document.Load()
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}

func TestTheReferencesExamplesLoad(t *testing.T) {
	text, err := os.ReadFile(filepath.Join(repository, "docs", "config.md"))
	if err != nil {
		t.Fatal(err)
	}
	blocks := strings.Split(strings.ReplaceAll(string(text), "\r", ""), "```yaml\n")[1:]
	if len(blocks) == 0 {
		t.Fatal("the reference has no examples")
	}
	for _, block := range blocks {
		config, _, _ := strings.Cut(block, "```")
		mustLoad(t, config)
	}
}
