//go:build unix

package plugintest

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/kaihotest"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/host"
)

func pythonPath(t *testing.T, name string) string {
	return filepath.Join(kaihotest.Root(t), "sdk", "python", name)
}

func scipyPlugin(t *testing.T) string { return pythonPath(t, host.Prefix+"scipy") }

// needPython returns an interpreter with the plugin's modules. Without one it skips
// the test, unless KAIHO_PYTHON names one that should have them.
func needPython(t *testing.T) string {
	t.Helper()
	t.Parallel()
	if python := os.Getenv("KAIHO_PYTHON"); python != "" {
		return python
	}
	const probe = `import importlib.util as u, sys
assert sys.version_info >= (3, 9) and all(u.find_spec(m) for m in ("grpc", "google.protobuf", "scipy"))
print(sys.executable, end="")`
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if path, err := exec.Command(python, "-c", probe).Output(); err == nil {
			return string(path)
		}
	}
	t.Skip("no Python has grpcio, protobuf and scipy; see docs/python.md")
	return ""
}

// withPython prepares kaiho to find the Python plugin, and to run it under python.
func withPython(t *testing.T, python, dir string, args ...string) *process {
	p := kaiho(t, dir, append(args, "--plugin-dir", pythonPath(t, ""))...)
	p.Env = append(p.Env, "KAIHO_PYTHON="+python)
	return p
}

// summaryOf returns each row of an experiment's summary.csv, by column name.
func summaryOf(dir string) (rows []map[string]string) {
	records := must(csv.NewReader(bytes.NewReader(must(os.ReadFile(filepath.Join(dir, "summary.csv"))))).ReadAll())
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, name := range records[0] {
			row[name] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func TestSciPyConforms(t *testing.T) {
	withPython(t, needPython(t), t.TempDir(), "plugin", "test", "scipy").expect(t, 0, " 0 failed",
		"linear/active bound: optimal", "least-squares/robust loss: optimal", "constrained-least-squares/equality: optimal",
		"design/inequality: optimal", "design/undefined in places: optimal", "design/no feasible point: failed",
		"equations/two roots: feasible", "equations/no root: failed", "design/cancelled in Go code: stopped")
}

func TestSciPyAgreesWithOurMethodsInAnExperiment(t *testing.T) {
	python, out := needPython(t), t.TempDir()
	withPython(t, python, out, "run", pythonPath(t, "examples/compare.yaml"), "--out", out).expect(t, 0, "9 runs recorded")
	optima := map[string][]float64{}
	for _, row := range summaryOf(out) {
		if row["check_passed"] != "true" {
			t.Errorf("a claim is false: %q", row)
		}
		if problem := filepath.Base(row["problem"]); row["status"] == "optimal" {
			optima[problem] = append(optima[problem], must(strconv.ParseFloat(row["objective"], 64)))
		}
	}
	if len(optima["damped-sine.yaml"]) != 3 || len(optima["three-bar-truss.yaml"]) != 2 {
		t.Errorf("not every method solved the two well-scaled problems: %v", optima)
	}
	for problem, objectives := range optima {
		if slices.Max(objectives) > (1+1e-6)*slices.Min(objectives) {
			t.Errorf("%s has the optima %v", problem, objectives)
		}
	}
}

func TestSciPysEndingsAreHonest(t *testing.T) {
	python := needPython(t)
	const (
		pair   = "variables: {x: {start: -1.2}, y: {start: 1}}, "
		valley = pair + `residuals: ["10*(y - x^2)", "1 - x", "2 - y"]`
		// With a scale of 2, each of the losses has its one minimum between 0 and 1.
		outlier = `variables: {x: {start: 0.5}}, residuals: ["x for i in 1..3", "x - 12"], `
	)
	// Each case is a problem, the method's options, and the start of the status and message.
	cases := [][3]string{
		{valley, "algorithm: dogbox", "optimal least_squares (dogbox)"},
		{valley, "algorithm: slsqp", "optimal SLSQP"},
		{valley, "max_iterations: 2", "stopped least_squares (trf)"},
		{valley, "max_iterations: 2, algorithm: slsqp", "stopped SLSQP"},
		{pair + "minimize: 1e-20*((x - 1)^2 + y^2)", "", "feasible SLSQP: Optimization terminated successfully; but the first-order"},
		{pair + "minimize: log(x) + y", "", "failed SLSQP: a function is not finite at the start"},
		{"variables: {x: {lower: 0, upper: 1, start: 0}}, maximize: sqrt(x)", "", "failed SLSQP: it reached a point where a derivative"},
		{"variables: {x: {lower: 2, upper: 2}}, minimize: x^2", "", "optimal SLSQP: every variable is fixed"},
		{`variables: {x: {size: 400, start: 0}}, minimize: "sum((x[i] - 1)^2 for i in 1..400)"`, "", "optimal SLSQP"},
	}
	for _, loss := range []string{"huber", "soft-l1", "cauchy"} {
		problem := fmt.Sprintf("%sloss: {name: %s, scale: 2}", outlier, loss)
		cases = append(cases, [3]string{problem, "", "optimal least_squares"}, [3]string{problem, "algorithm: slsqp", "optimal SLSQP"})
	}
	// An experiment starts the interpreter once for all of them.
	dir, files := t.TempDir(), []string{}
	for i, c := range cases {
		files = append(files, fmt.Sprintf("%d.yaml", i))
		write(t, filepath.Join(dir, files[i]), fmt.Sprintf("problem: {%s}\nmethod: {name: scipy, options: {%s}}\n", c[0], c[1]), 0o600)
	}
	write(t, filepath.Join(dir, "all.yaml"), fmt.Sprintf("experiment: {problems: [%s]}\n", strings.Join(files, ", ")), 0o600)
	withPython(t, python, dir, "run", "all.yaml", "--out", "out", "--jobs", "1").expect(t, 0)
	rows := summaryOf(filepath.Join(dir, "out"))
	if len(rows) != len(cases) {
		t.Fatalf("got %d rows for %d cases", len(rows), len(cases))
	}
	for _, row := range rows {
		c := cases[slices.Index(files, row["problem"])]
		if got := row["status"] + " " + row["message"]; !strings.HasPrefix(got, c[2]) || row["check_passed"] != "true" {
			t.Errorf("%q: got %q, with check_passed %s", c, got, row["check_passed"])
		}
	}
}

func TestSciPyRefusesAnAlgorithmThatDoesNotFit(t *testing.T) {
	python, dir := needPython(t), t.TempDir()
	write(t, filepath.Join(dir, "design.yaml"), design, 0o600)
	withPython(t, python, dir, "solve", "design.yaml", "--method", "scipy", "--option", "algorithm=trf").expect(t, 2, "this problem needs slsqp")
}

// longSteps is a problem on which one step of SLSQP takes far longer than a host waits.
const longSteps = `problem:
  variables: {x: {size: 2500, lower: -5, upper: 5, start: -1.2}}
  minimize: sum(100*(x[i+1] - x[i]^2)^2 + (1 - x[i])^2 for i in 1..2499)
`

// descendants returns the processes below one, on Linux.
func descendants(pid int) (all []int) {
	for _, list := range must(filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid))) {
		text, _ := os.ReadFile(list) // The thread may have ended.
		for child := range strings.FieldsSeq(string(text)) {
			id := must(strconv.Atoi(child))
			all = append(append(all, id), descendants(id)...)
		}
	}
	return all
}

// inLongStep reports whether a process has touched more memory than loading SciPy takes.
func inLongStep(pid int) bool {
	const loaded = 120 << 20
	var size, resident int
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", pid)) // An ended process has none.
	_, _ = fmt.Sscan(string(text), &size, &resident)
	return resident*os.Getpagesize() > loaded
}

func TestSciPyEndsInTheMiddleOfALongStep(t *testing.T) {
	python := needPython(t)
	if _, err := os.Stat("/proc/thread-self/children"); err != nil {
		t.Skipf("%s does not list a process's children", runtime.GOOS)
	}
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
		t.Run(signal.String(), func(t *testing.T) {
			b := newBench(t, "")
			write(t, filepath.Join(b.dir, "long.yaml"), longSteps, 0o600)
			p := withPython(t, python, b.dir, "solve", "long.yaml", "--method", "scipy", "--json")
			if err := p.Start(); err != nil {
				t.Fatal(err)
			}
			b.await(2*time.Minute, "SLSQP to begin a step", func() bool {
				below := descendants(p.Process.Pid) // The first is the plugin itself.
				return len(below) > 1 && slices.ContainsFunc(below[1:], inLongStep)
			})
			for _, pid := range descendants(p.Process.Pid) {
				write(t, filepath.Join(b.pids, strconv.Itoa(pid)), "", 0o600) // The bench fails if it is left.
			}
			if err := p.Process.Signal(signal); err != nil {
				t.Fatal(err)
			}
			if signal == syscall.SIGKILL {
				p.expect(t, -1)
				return
			}
			p.expect(t, 1)
			if result := p.result(t); result.Status != core.StatusStopped || len(result.X) != 2500 {
				t.Errorf("the result is %s, with %d values", result.Status, len(result.X))
			}
		})
	}
}

// On macOS, the end of its input is a plugin's only notice that the host has died.
func TestSciPyExitsWhenItsInputEnds(t *testing.T) {
	python, sockets := needPython(t), must(os.MkdirTemp("/tmp", "k"))
	defer func() { _ = os.RemoveAll(sockets) }()
	p := command(t, sockets, scipyPlugin(t))
	p.Env, p.Stdout = append(p.Env, "KAIHO_PYTHON="+python, "KAIHO_PLUGIN=method", "PLUGIN_UNIX_SOCKET_DIR="+sockets), nil
	input, output := must(p.StdinPipe()), must(p.StdoutPipe())
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	if line, err := bufio.NewReader(output).ReadString('\n'); !strings.HasPrefix(line, "1|1|unix|"+sockets) || input.Close() != nil {
		t.Fatalf("the handshake is %q: %v", line, err)
	}
	p.expect(t, 1)
}

func TestSciPyChoosesItsPython(t *testing.T) {
	python, dir := needPython(t), t.TempDir()
	command(t, dir, python, "-m", "venv", "--without-pip", "bare").expect(t, 0)
	bare := filepath.Join(dir, "bare", "bin", "python3")
	withPython(t, bare, dir, "methods", "scipy").expect(t, 3, bare+" lacks the modules grpc, google.protobuf, numpy, scipy", "pip install")
	withPython(t, "/no/python", dir, "methods", "scipy").expect(t, 3, "/no/python cannot be run")

	// Through a link, and with the first Python on PATH unfit, the system's is tried.
	if err := os.Symlink(scipyPlugin(t), filepath.Join(dir, host.Prefix+"scipy")); err != nil {
		t.Fatal(err)
	}
	if python == "/usr/bin/python3" {
		p := kaiho(t, dir, "methods", "scipy", "--plugin-dir", dir)
		p.Env = append(p.Env, "PATH="+filepath.Dir(bare))
		p.expect(t, 0, "max_iterations")
	}
}

// pythonPlugin writes a plugin that uses the helper module, and runs kaiho beside it.
func pythonPlugin(t *testing.T, python, name, source string) func(args ...string) *process {
	dir := t.TempDir()
	write(t, filepath.Join(dir, "design.yaml"), design, 0o600)
	write(t, filepath.Join(dir, host.Prefix+name), "#!"+must(exec.LookPath(python))+"\n"+source, 0o700)
	return func(args ...string) *process {
		p := kaiho(t, dir, append(args, "--plugin-dir", dir)...)
		p.Env = append(p.Env, "PYTHONPATH="+pythonPath(t, ""))
		return p
	}
}

func TestThePythonGuidesExampleConforms(t *testing.T) {
	run := pythonPlugin(t, needPython(t), "descent", string(must(os.ReadFile(pythonPath(t, "examples/kaiho-method-descent")))))
	run("plugin", "test", "descent").expect(t, 0, " 0 failed", "design/maximum: optimal", "refused: descent takes bounds")
}

func TestAPythonExceptionNamesItsPlaceAndKeepsTheBest(t *testing.T) {
	run := pythonPlugin(t, needPython(t), "broken", `import kaiho
def solve(request):
    assert request.options == {"a": True, "b": 2, "c": 0.5, "d": "x", "e": [1, 3]}, request.options
    request.report([2.0])
    return 1 / 0
options = [kaiho.Option(name, value, "doc") for name, value in zip("abcde", [True, 2, 0.5, "x", [1.0]])]
kaiho.serve(kaiho.Method("broken", "1", "breaks", ["design"], solve, options))
`)
	p := run("solve", "design.yaml", "--method", "broken", "--option", "e=[1, 3]", "--json")
	p.expect(t, 3, "plugin broken panicked: ZeroDivisionError", "return 1 / 0")
	if result := p.result(t); !slices.Equal(result.X, []float64{2}) {
		t.Errorf("the best point is %v", result.X)
	}
}
