package config

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/yamldoc"
)

const (
	// withX begins a problem; each case adds keys at its indentation.
	withX   = "problem:\n  variables: {x: {size: 2}, rate: {}}\n  "
	goal    = withX + "minimize: rate\n  "
	fitting = withX + "data: d.csv\n  "
)

func variable(keys string) string { return "problem:\n  minimize: 1\n  variables:\n    " + keys }

// mistakes marks with § the place at which each error must point.
var mistakes = []struct{ config, cause string }{
	{"§", "the file is empty"},
	{"§[1, 2]", "must be a mapping"},
	{"§problme: {}", `unknown key "problme"; did you mean "problem"?`},
	{"§variables: {}", `it belongs under "problem"`},
	{"§method: bvls", `"problem" is missing`},
	{"§experiment: {}", "kaiho run"},
	{"format: §2", "reads format 1"},
	{goal + "§method: bvls", `beside "problem"`},
	{goal + "§minimize: 2", `duplicate key "minimize"; the first is on line 3`},
	{goal + "§equations: rate", "not both"},
	{goal + "§sigma: 1", `goes with "fit" or "residuals"`},
	{withX + "§minimise: rate", `did you mean "minimize"?`},
	{"§problem: {variables: {x: {}}}", "asks nothing"},
	{"§problem: {minimize: 1}", `no "variables"`},

	{withX + "minimize: 2*§rat", `unknown symbol "rat"; did you mean "rate"?`},
	{withX + "minimize: §sqr(rate)", "written with ^"},
	{withX + "minimize: 1 + §cosine(rate)", `unknown function "cosine"`},
	{withX + "minimize: x[§3]", "index 3 is out of range"},
	{withX + "minimize: §[rate]", "must be a number or a formula, not a list"},
	{withX + "minimize: sum(rate for i in 1..§1e12)", "too large"},
	{withX + "equations: [max§(rate, 1)]", "YAML splits a formula at its commas"},
	{withX + "equations: [x§[1] = 0]", "put quotes around a formula that has an index"},
	{withX + "equations: §rate <= 1", `goes under "constraints"`},
	{withX + "§equations: []", "at least one formula"},
	{withX + "equations: rate\n  constraints: §x[1] = 0", `goes under "equations"`},
	{goal + "constraints: §rate + 1", "needs <=, >= or ="},
	{goal + "constraints: rate §< 1", "write <="},
	{goal + "constraints: §2 <= rate <= 1", "is above its upper bound"},
	{goal + "constraints: [a: rate <= 1, §a: rate <= 2]", `two constraints are named "a"`},

	{goal + "functions:\n    f(v): 1 + g(v)\n    g(v): 2*§f(v)", "cannot be recursive"},
	{goal + "functions:\n    unused(v): v + §w", `unknown symbol "w"`},
	{goal + "functions:\n    f(v): v +§", "found the end of the formula"},
	{goal + "functions:\n    §f(1): 2", "not a name"},
	{goal + "functions: {§f(a, b): a}", "put quotes around the name"},
	{goal + "constants: {a: b, b: 1 + §a}", "cannot be recursive"},
	{goal + "constants: {a: §2*rate}", "depends on a variable"},
	{goal + "constants: {a: 1§/0}", "divides by zero"},
	{goal + "constants: {a: §exp(1000)}", "outside the range"},
	{goal + "constants: {§pi: 3}", "reserved"},
	{goal + "constants: {m: [[1, 2], §[3]]}", "ragged"},
	{"problem:\n  constants: {x: 1}\n  variables: {§x: {}}\n  minimize: x", `"x" is already defined`},

	{variable("x: {lower: §2, upper: 1}"), "the lower bound of x, 2, is above its upper bound, 1"},
	{variable("x: {size: 2, lower: [0, §2], upper: 1}"), "lower bound of x[2]"},
	{variable("x: {§lowr: 2}"), `did you mean "lower"?`},
	{variable("x: {§lower:2}"), "a space after a key's colon"},
	{variable("x: {start: 1,§5}"), "write decimals with a point"},
	{variable("x: §3"), "must be a mapping with the keys size"},
	{variable("x: {lower: §.inf}"), "cannot be +inf"},
	{variable("x: {start: §inf}"), "finite"},
	{variable("x: {size: §2.5}"), "whole number"},
	{variable("x: {size: §1e9}"), "limit"},
	{variable("x: {start: §[1, 2]}"), `add "size: 2"`},
	{variable("x: {size: 3, start: §[1]}"), "has 1 values, but the size"},
	{variable("x: {fixed: §true}"), "has none"},
	{variable("x: {fixed: §3, upper: 1}"), "outside its bounds"},
	{variable("x: {}\n    y: {upper: §x}"), "must be a constant"},
	{variable("§2x: {}"), "is not a name"},

	{"problem:\n  linear:\n    matrix: [[1, 2], §[3]]\n    rhs: [1, 2]", "ragged: row 2 has 1 values and row 1 has 2"},
	{"problem:\n  linear: {matrix: [[1]], rhs: §[1, 2]}", "the matrix has 1 rows"},
	{"problem:\n  linear: {matrix: [§1], rhs: [1]}", "a row such as"},
	{"problem:\n  linear: {matrix: §[], rhs: []}", "empty"},
	{"problem:\n  linear: {matrix: [[§1e999]], rhs: [1]}", "outside the range"},
	{"problem:\n  linear: {matrix: [[1]], rhs: [1], ridge: §-1}", "cannot be negative"},
	{"problem:\n  linear: {matrix: §none.csv, rhs: [1]}", "none.csv"},
	{withX + "linear: {§matrix: a.csv, rhs: b.csv}", "the matrix has 2 columns"},

	{withX + "§fit: y = rate", `needs "data"`},
	{fitting + "fit: y = rate*§tt", `did you mean "t"?`},
	{fitting + "fit: §rate*t", "observed = model"},
	{fitting + "fit: y = rate*§t[1]", "takes no index"},
	{fitting + "residuals: [y - rate, §rate]", "uses no data column"},
	{fitting + "fit: y = rate\n  sigma: §rate", "not on variables"},
	{fitting + "fit: y = rate\n  sigma: §0", "must be positive"},
	{fitting + "fit: y = rate\n  sigma: §[1, 2]", "go in a data column"},
	{fitting + "fit: y = rate\n  constraints: §rate <= t", "cannot use a data column"},
	{fitting + "fit: y = rate\n  loss: §soft_l1", `did you mean "soft-l1"?`},
	{fitting + "fit: y = rate\n  §loss_scale: 2", `needs a "loss"`},
	{fitting + "fit: y = rate*§t\n  constants: {t: 1}", "ambiguous"},
	{withX + "fit: y = rate\n  data: {columns: {y: [1], t: §[1, 2]}}", "has 2 values"},
	{withX + "fit: y = rate\n  data: {columns: {y: [1, §null]}}", `row 2 of column "y" has no number`},
	{withX + "fit: log(y) = rate\n  data: {columns: {y: [1, §-1]}}", "log(y) is undefined in this row"},
	{withX + "fit: y = rate\n  data: {file: d.csv, missing: §drop}", "error or skip"},

	{goal + "\nmethod: §./solver", "never an executable"},
	{goal + "\nmethod: §[a, b]", `"then"`},
	{goal + "\nmethod: {name: a, §option: {}}", `did you mean "options"?`},
	{goal + "\nmethod: {name: a, then: §{starts: 2}}", `no "name"`},
	{goal + "\nmethod: {name: a, starts: §0}", "from 1 to"},
	{goal + "\nmethod: {name: a, sha256: §abc}", "64 hexadecimal digits"},
}

func TestMistakesAreLocated(t *testing.T) {
	for _, test := range mistakes {
		before, after, _ := strings.Cut(test.config, "§")
		place := fmt.Sprintf("c.yaml:%d:%d: ", strings.Count(before, "\n")+1, utf8.RuneCountInString(before[strings.LastIndex(before, "\n")+1:])+1)
		if before+after == "" {
			place = "c.yaml: "
		}
		_, err := load(t, before+after)
		if err == nil || !strings.HasPrefix(err.Error(), place) || !strings.Contains(err.Error(), test.cause) {
			t.Errorf("%s\n got %v\nwant %s%s", test.config, err, place, test.cause)
		}
	}
}

func TestABadSigmaNamesItsLine(t *testing.T) {
	_, err := load(t, withX+"data: {file: gaps.csv, missing: skip}\n  fit: y = rate\n  sigma: s")
	if err == nil || !strings.HasPrefix(err.Error(), "gaps.csv:4") || !strings.Contains(err.Error(), "sigma is 0") {
		t.Error(err)
	}
}

func TestMistypedOverrides(t *testing.T) {
	for set, want := range map[string]string{
		"problem.constants.N=5":           `--set problem.constants.N: problem.constants has no "N"; did you mean "n"?`,
		"problem.constant.n=5":            `--set problem.constant.n: unknown key "constant"; did you mean "constants"?`,
		"problem.variables.y.lower=0":     `problem.variables has no "y"; choose from x`,
		"problem.variables.x.lowr=0":      `--set problem.variables.x.lowr: unknown key "lowr"`,
		"problem.constants.n.value=1":     "is a single value",
		"problem.equations.2=x":           "numbered from 1 to 1",
		"problem.constants.n=2*m":         `--set problem.constants.n: unknown symbol "m"`,
		"problem.constants.n=[1":          "--set problem.constants.n: invalid YAML",
		"problem.constants.n=":            "the value is empty",
		"problem.constants.n":             "expected PATH=VALUE",
		"problem..n=1":                    "expected PATH=VALUE",
		"n=5":                             `--set n: unknown key "n"`,
		"problem.constraints.1=x[1] >= 0": "problem.constraints",
	} {
		if _, err := load(t, diodes, set); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s:\n got %v\nwant %s", set, err, want)
		}
	}
}

func FuzzConfig(f *testing.F) {
	for _, config := range everyForm {
		f.Add(config, "problem.constants.n=3")
	}
	for _, test := range mistakes {
		f.Add(strings.Replace(test.config, "§", "", 1), "")
	}
	f.Fuzz(func(t *testing.T, text, set string) {
		root, err := yamldoc.Parse("c.yaml", text)
		document := &Document{path: "c.yaml", root: root}
		if err == nil {
			document, err = document.With(strings.Fields(set))
		}
		if err == nil {
			if again, err := yamldoc.Parse("resolved", document.Resolved()); err != nil || again.YAML() != document.Resolved() {
				t.Fatalf("the resolved config does not read back: %v", err)
			}
			if namesFile(document.root.Get("problem")) {
				return
			}
			_, err = document.Load()
		}
		if fault, ok := errors.AsType[*source.Error](err); err != nil && (!ok || fault.Position.File == "") {
			t.Fatalf("an error without a place: %v", err)
		}
	})
}

// namesFile keeps the fuzzer from opening paths that it made up.
func namesFile(problem *yamldoc.Node) bool {
	for _, node := range []*yamldoc.Node{problem.Get("data"), problem.Get("linear").Get("matrix"), problem.Get("linear").Get("rhs")} {
		if node != nil && longForm(node, "file").Get("file") != nil {
			return true
		}
	}
	return false
}

func TestLinesThatRunTogetherAreFlagged(t *testing.T) {
	for equations, want := range map[string]int{"|\n    x[1] = 1\n    -x[2] = 2": 1, "|\n    x[1] = x[2] = 2\n": 0, "x[1] =\n    1": 0} {
		if warnings := mustLoad(t, withX+"equations: "+equations).Warnings; len(warnings) != want {
			t.Errorf("%q: the warnings are %q", equations, warnings)
		}
	}
}
