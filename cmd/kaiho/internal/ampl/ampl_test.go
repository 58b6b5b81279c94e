package ampl

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/kaihotest"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/nl"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
)

func TestParseCall(t *testing.T) {
	for _, c := range []struct{ args, environment, want string }{
		{"a.b|-AMPL", "", "{a.b.nl a.b.sol []}"},
		{"-AMPL|m.nl", ` a=1 b = 'x y'  c "z"`, "{m.nl m.sol [{a 1 kaiho_options} {b x y kaiho_options} {c z kaiho_options}]}"},
		{`m|-AMPL|a="x"|b=y z`, "a=1", "{m.nl m.sol [{a 1 kaiho_options} {a x -AMPL} {b y z -AMPL}]}"},
		{"m|-AMPL|quiet", "", `-AMPL: "quiet" is not of the form NAME=VALUE`},
		{"m|-AMPL", "quiet a=1", `kaiho_options: "quiet a=1" does not begin with NAME=VALUE`},
		{"-AMPL", "", "the model is not named; usage: kaiho STUB -AMPL [NAME=VALUE ...]"},
	} {
		call, err := ParseCall(strings.Split(c.args, "|"), c.environment)
		got := fmt.Sprint(call)
		if err != nil {
			got = err.Error()
		}
		if got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
}

// No outcome short of an answer may get a code that callers read as optimal.
func TestOnlyAnswersAreSolved(t *testing.T) {
	g := expr.NewGraph()
	problem, err := core.NewSymbolic(core.Spec{Kind: core.KindDesign, Variables: []core.Variable{{Name: "x"}}}, &expr.Model{Graph: g, Objective: g.Var(0)})
	if err != nil {
		t.Fatal(err)
	}
	header := nl.Header{Variables: 1, Options: []int{1, 3, 0}, BoundTolerance: "1e-6"}
	for status, code := range map[core.Status]int{
		core.StatusFeasible: 401, core.StatusStopped: 400, core.StatusFailed: 500, core.StatusInfeasible: 200,
		core.StatusUnbounded: 300, core.StatusComplete: 201, core.StatusIncomplete: 501,
	} {
		result := &core.Result{Status: status, Message: "a\n\nOptions\n", X: []float64{0.1}}
		_, got, _ := strings.Cut(string(NewSolution(header, problem, result).Text()), "\n")
		if want := fmt.Sprintf("\nOptions\n5\n1\n3\n0\n0\n0\n1\n1\n1e-6\n0.1\nobjno 0 %d\n", code); got != want {
			t.Errorf("%s: got %q, want %q", status, got, want)
		}
	}
}

const header = "g3 1 1 0|2 %d 1 0 0|0 0|0 0|0 0 0|0 0 0 1|0 0 0 0 0|0 0|0 0|0 0 0 0 0|"

var (
	// x² + y² with x + y ≥ b = 4 and x ≥ l = 3 is least at l² + (b − l)², whose slopes are 2 in b and 4 in l.
	bowl = fmt.Sprintf(header, 1) + "b|2 3|3|r|2 4|C0|o0|v0|v1|O0 0|o0|o77|v0|o77|v1"
	dome = strings.Replace(bowl, "O0 0", "O0 1|o16", 1)
	// x² = 4 and y = 1.
	system = fmt.Sprintf(header, 2) + "b|0 -9 9|0 -9 9|r|4 4|4 1|C0|o77|v0|C1|v1|O0 0|n0"
)

func TestCommand(t *testing.T) {
	kaiho := filepath.Join(kaihotest.Bin(t), "kaiho")
	for _, c := range []struct{ model, environment, argument, want, fault string }{
		{model: bowl, want: "3 1 1 0  1 1 2 2  2  3 1  objno 0 0  suffix 4 1 18 0 0 lower_bound_duals 0 4"},
		{model: dome, environment: "starts=3 seed=1", want: "3 1 1 0  1 1 2 2  -2  3 1  objno 0 0  suffix 4 1 18 0 0 lower_bound_duals 0 -4"},
		{model: system, environment: "method=none", argument: `method="krawczyk"`, want: "3 1 1 0  2 0 2 2  -2 1  objno 0 2"},
		{model: bowl, environment: "tolerancy=1", fault: `kaiho_options: option "tolerancy"`},
		{model: bowl, argument: "timeout=soon", fault: "not a duration"},
		{model: strings.Replace(bowl, "o77", "o14", 1), fault: `"ceil"`},
	} {
		stub := filepath.Join(t.TempDir(), "model")
		if err := os.WriteFile(stub+".nl", []byte(strings.ReplaceAll(c.model, "|", "\n")), 0o600); err != nil {
			t.Fatal(err)
		}
		command := exec.CommandContext(t.Context(), kaiho, append([]string{stub, "-AMPL"}, strings.Fields(c.argument)...)...)
		command.Env = append(os.Environ(), OptionsVariable+"="+c.environment)
		output, err := command.CombinedOutput()
		solution, missing := os.ReadFile(stub + ".sol")
		if c.fault != "" {
			if command.ProcessState.ExitCode() != 2 || missing == nil || !strings.Contains(string(output), c.fault) {
				t.Errorf("got %v, %s; want exit 2, no .sol file and %q", err, output, c.fault)
			}
			continue
		}
		if _, got, _ := strings.Cut(string(solution), "\n\nOptions\n"); err != nil || !sameFields(got, c.want) {
			t.Errorf("%v, %s: got %q, want %q", err, output, got, c.want)
		}
	}
	// Pyomo takes a solver to be available if -v prints a version.
	if output, err := exec.CommandContext(t.Context(), kaiho, "-v").Output(); err != nil || !strings.Contains(string(output), core.Version) {
		t.Errorf("-v: %s, %v", output, err)
	}
}

// sameFields compares two texts word by word, and numbers to seven decimals.
func sameFields(a, b string) bool {
	rounded := func(text string) string {
		fields := strings.Fields(text)
		for i, field := range fields {
			if v, err := strconv.ParseFloat(field, 64); err == nil {
				fields[i] = fmt.Sprint(math.Round(v * 1e7))
			}
		}
		return strings.Join(fields, " ")
	}
	return rounded(a) == rounded(b)
}
