//go:build unix

package plugintest

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/kaihotest"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/host"
)

// Neither problem is solved by its start, x = 3.
const (
	design    = "problem:\n  variables: {x: {lower: -5, upper: 5, start: 3}}\n  minimize: (x - 1)^2\n"
	equations = "problem:\n  variables: {x: {lower: -5, upper: 5, start: 3}}\n  equations: [x^2 = 2]\n"
)

// A bench is a folder with problems and plugins. Its test fails if a process or
// a temporary file is left.
type bench struct {
	t              *testing.T
	dir, pids, tmp string
}

// newBench links the faulty plugin in under each of the names.
func newBench(t *testing.T, faulty string, names ...string) *bench {
	b := &bench{t: t, dir: t.TempDir(), pids: t.TempDir(), tmp: must(os.MkdirTemp("/tmp", "k"))}
	write(t, filepath.Join(b.dir, "design.yaml"), design, 0o600)
	write(t, filepath.Join(b.dir, "equations.yaml"), equations, 0o600)
	for _, name := range names {
		if err := os.Link(faulty, b.plugin(name)); err != nil {
			t.Fatal(err)
		}
	}
	t.Cleanup(func() {
		b.await(2*time.Second, "every plugin to end", func() bool { return len(b.running()) == 0 })
		if left := must(os.ReadDir(b.tmp)); len(left) > 0 {
			t.Errorf("the temporary folder holds %v", left)
		}
		_ = os.RemoveAll(b.tmp)
	})
	return b
}

func (b *bench) plugin(name string) string { return filepath.Join(b.dir, host.Prefix+name) }

func (b *bench) kaiho(args ...string) *process {
	p := kaiho(b.t, b.dir, append(args, "--plugin-dir", b.dir)...)
	p.Env = append(p.Env, "FAULTY_PIDS="+b.pids, "TMPDIR="+b.tmp)
	return p
}

// running counts a zombie as ended, since in a container nobody may reap it.
func (b *bench) running() []os.DirEntry {
	return slices.DeleteFunc(must(os.ReadDir(b.pids)), func(pid os.DirEntry) bool {
		if stat, err := os.ReadFile("/proc/" + pid.Name() + "/stat"); err == nil {
			return strings.Contains(string(stat), ") Z")
		}
		state, _ := exec.Command("ps", "-o", "stat=", "-p", pid.Name()).Output()
		return len(state) == 0 || state[0] == 'Z'
	})
}

// await counts its own pauses, not the clock, so that a busy machine gets longer.
func (b *bench) await(limit time.Duration, what string, done func() bool) {
	const pause = 20 * time.Millisecond
	for waited := time.Duration(0); !done(); waited += pause {
		if waited > limit {
			b.t.Fatalf("waited %v for %s", limit, what)
		}
		time.Sleep(pause)
	}
}

// startSolve returns once the plugin has started a grandchild, as "hang" does in mid-solve.
func (b *bench) startSolve(name string) *process {
	p := b.kaiho("solve", "design.yaml", "--json", "--method", name)
	if err := p.Start(); err != nil {
		b.t.Fatal(err)
	}
	b.await(time.Minute, "the plugin and its child", func() bool { return len(b.running()) == 2 })
	return p
}

func (p *process) result(t *testing.T) (result core.Result) {
	t.Helper()
	if err := json.Unmarshal(p.stdout.Bytes(), &result); err != nil {
		t.Fatalf("%v in: %s", err, &p.stdout)
	}
	return result
}

// TestFaults runs its cases all at once, since most of them only wait.
func TestFaults(t *testing.T) {
	faulty := filepath.Join(t.TempDir(), "faulty")
	command(t, kaihotest.Root(t), "go", "build", "-o", faulty, "./core/host/testdata/faulty").expect(t, 0)
	var cases sync.WaitGroup
	defer cases.Wait()
	for name, test := range map[string]func(*testing.T, string){
		"start": testFaultsAtTheStart, "solve": testFaultsInASolve, "answer": testFalseAnswers, "manners": testBadManners,
		"files": testFilesThatAreNotPlugins, "methods": testOneBrokenPluginDoesNotBreakMethods, "pin": testPins,
		"interrupt": testInterruptingAHungPlugin, "killed host": testKilledHost, "suite": testTheSuiteFailsThem,
		"working folder": testTheWorkingFolderIsNotSearched,
	} {
		cases.Go(func() { t.Run(name, func(t *testing.T) { test(t, faulty) }) })
	}
}

func testFaultsAtTheStart(t *testing.T, faulty string) {
	for name, cause := range map[string]string{
		"chatty": `printed "Loading my licence..." before the handshake`, "quits": "libmagic.so is missing",
		"newer": "upgrade Kaiho", "older": "upgrade the plugin", "silent": "hung",
	} {
		newBench(t, faulty, name).kaiho("solve", "design.yaml", "--method", name).expect(t, 3, "plugin "+name, cause)
	}
}

func testFaultsInASolve(t *testing.T, faulty string) {
	for name, cause := range map[string]string{
		"panic": "the matrix is haunted", "goroutine-panic": "a worker fell over", "exit": "exited with status 7",
		"sigstop": "SIGSTOP", "grandchild-exit": "exited with status 1", "daemon-exit": "exited with status 1",
		"hang": "ignored the request to stop", "flood": "ignored the request to stop",
	} {
		p := newBench(t, faulty, name).kaiho("solve", "design.yaml", "--json", "--method", name)
		if name == "hang" || name == "flood" {
			p.Args = append(p.Args, "--timeout", "100ms")
		}
		p.expect(t, 3, "plugin "+name, cause)
		if r := p.result(t); r.Status.Answered() || !slices.Equal(r.X, []float64{3}) || *r.Objective != 4 || !r.Check.Passed {
			t.Errorf("%s: the best result is lost: %s", name, &p.stdout)
		}
		if p.stderr.Len() > 4000 || strings.Contains(p.stderr.String(), "\x1b") {
			t.Errorf("%s: the message is not fit for a terminal: %.4000q", name, &p.stderr)
		}
	}
}

func testFalseAnswers(t *testing.T, faulty string) {
	for _, c := range []struct {
		name, file, cause string
		keepsPoint        bool
	}{
		{"nan", "design.yaml", "NaN", false},
		{"wrong-length", "design.yaml", "2 values", false},
		{"false-best", "design.yaml", "panicked", false},
		{"false-optimal", "design.yaml", "first-order", true},
		{"false-root", "equations.yaml", "root 1", false},
	} {
		p := newBench(t, faulty, c.name).kaiho("solve", c.file, "--json", "--method", c.name)
		p.expect(t, 3, "plugin "+c.name, c.cause)
		if r := p.result(t); r.Status.Answered() || len(r.Roots) > 0 || len(r.X) > 0 != c.keepsPoint {
			t.Errorf("%s: the result is %s", c.name, &p.stdout)
		}
	}
}

// These end with exit status 1 because the faulty plugin's honest answer is "stopped".
func testBadManners(t *testing.T, faulty string) {
	b := newBench(t, faulty, "noisy", "grandchild", "honest")
	long := filepath.Join(t.TempDir(), strings.Repeat("long", 50))
	if err := os.Mkdir(long, 0o700); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"noisy", "grandchild", "honest"} {
		p := b.kaiho("solve", "design.yaml", "--method", name)
		if name == "honest" {
			p.Env = append(p.Env, "TMPDIR="+long)
		}
		if p.expect(t, 1, "returned the start"); p.stderr.Len() > 0 {
			t.Errorf("%s: kaiho printed %.200q", name, &p.stderr)
		}
	}
}

func testFilesThatAreNotPlugins(t *testing.T, faulty string) {
	b := newBench(t, faulty)
	write(t, b.plugin("locked"), "#!/bin/sh\n", 0o600)
	write(t, b.plugin("letter"), "Dear reader,\n", 0o700)
	write(t, b.plugin("script"), "#!/bin/sh\n", 0o700)
	for name, cause := range map[string]string{
		"locked": "is not executable", "letter": "is not a plugin", "script": "is it a Kaiho plugin?", "absent": "is not installed",
	} {
		b.kaiho("solve", "design.yaml", "--method", name).expect(t, 3, "plugin "+name, cause)
	}
	b.kaiho("solve", "design.yaml", "--method", "../"+filepath.Base(b.dir)+"/kaiho-method-script").expect(t, 2, "never a path")
}

func testOneBrokenPluginDoesNotBreakMethods(t *testing.T, faulty string) {
	b := newBench(t, faulty, "chatty", "silent", "describe-panic", "honest")
	write(t, b.plugin("locked"), "", 0o600)
	b.kaiho("methods").expect(t, 0, "Misbehaves for tests", "bvls", "plugin chatty", "plugin silent", "plugin describe-panic", "plugin locked")
}

func testPins(t *testing.T, faulty string) {
	b, digest := newBench(t, faulty, "honest"), must(host.SHA256(faulty))
	pin := func(digest string) *process {
		write(t, filepath.Join(b.dir, "pinned.yaml"), fmt.Sprintf("%smethod: {name: honest, sha256: %q}\n", design, digest), 0o600)
		return b.kaiho("solve", "pinned.yaml")
	}
	pin(strings.Repeat("ab", 32)).expect(t, 3, "plugin honest was not run", digest)
	if ran := must(os.ReadDir(b.pids)); len(ran) > 0 {
		t.Error("the plugin ran")
	}
	pin(digest).expect(t, 1, "returned the start")
}

func testInterruptingAHungPlugin(t *testing.T, faulty string) {
	p := newBench(t, faulty, "hang").startSolve("hang")
	if err := p.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if p.expect(t, 3, "plugin hang hung"); !slices.Equal(p.result(t).X, []float64{3}) {
		t.Errorf("the best result is lost: %s", &p.stdout)
	}
}

// The bench's own clean-up is what checks that all is gone within 2 s.
func testKilledHost(t *testing.T, faulty string) {
	for _, name := range []string{"hang", "silent"} {
		t.Run(name, func(t *testing.T) {
			if name == "silent" && runtime.GOOS != "linux" {
				t.Skip("here only a plugin that watches its input ends with the host")
			}
			b := newBench(t, faulty, name)
			p := b.startSolve(name)
			if err := p.Process.Signal(syscall.SIGKILL); err != nil {
				t.Fatal(err)
			}
			p.expect(t, -1)
			if name == "silent" {
				// Before the handshake nobody is left to remove the socket's folder. It must be empty.
				for _, dir := range must(os.ReadDir(b.tmp)) {
					_ = os.Remove(filepath.Join(b.tmp, dir.Name()))
				}
			}
		})
	}
}

func testTheSuiteFailsThem(t *testing.T, faulty string) {
	for name, cause := range map[string]string{
		"false-optimal": "fails the host's check", "panic": "the matrix is haunted", "chatty": "before the handshake",
		"hang": "did not end after it was cancelled",
	} {
		b := newBench(t, faulty, name)
		b.kaiho("plugin", "test", b.plugin(name)).expect(t, 3, "FAIL", cause)
	}
}

func testTheWorkingFolderIsNotSearched(t *testing.T, faulty string) {
	b := newBench(t, faulty, "honest")
	p := kaiho(t, b.dir, "solve", "design.yaml", "--method", "honest")
	p.Env = append(p.Env, "PATH=:.:../"+filepath.Base(b.dir), "KAIHO_PLUGIN_PATH=:.")
	p.expect(t, 3, "is not installed")
}
