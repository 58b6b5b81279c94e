//go:build unix

package scenarios

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/kaihotest"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/runstore"
)

// patience is how long a test waits for what should take a moment, on any machine.
const patience = 90 * time.Second

var puppetDir string

func TestMain(m *testing.M) {
	if config := os.Getenv(serverVariable); config != "" {
		serveNATS(config)
	}
	var err error
	if puppetDir, err = os.MkdirTemp("", "puppet"); err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(puppetDir) }()
	m.Run()
}

var buildPuppet = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "build", "-buildvcs=false", "-o", filepath.Join(puppetDir, "kaiho-method-puppet"), "./testdata/puppet").CombinedOutput()
})

// A stage is a folder in which kaiho runs, with the puppet plugin installed and
// nothing of the user's.
type stage struct {
	testing.TB
	dir string
	env []string
}

func newStage(t testing.TB) *stage {
	t.Helper()
	if output, err := buildPuppet(); err != nil {
		t.Fatalf("building the puppet: %v\n%s", err, output)
	}
	s := &stage{TB: t, dir: t.TempDir()}
	s.env = []string{"HOME=" + s.dir, "KAIHO_PLUGIN_PATH=" + puppetDir, "PUPPET_STAGE=" + s.dir}
	s.write("pair.yaml", `problem:
  constants: {b: 2}
  variables:
    x: {size: 2, lower: 0}
  linear:
    matrix: [[1, 1], [3, 2]]
    rhs: [b, 3]
`)
	return s
}

func (s *stage) path(name string) string { return filepath.Join(s.dir, name) }

func (s *stage) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *stage) write(name, text string) {
	s.Helper()
	s.must(os.WriteFile(s.path(name), []byte(text), 0o666))
}

func (s *stage) read(name string) string {
	s.Helper()
	data, err := os.ReadFile(s.path(name))
	s.must(err)
	return string(data)
}

// grid writes an experiment with a puppet run for each tag, on two problems.
func (s *stage) grid(tags int) {
	list := make([]string, tags)
	for i := range list {
		list[i] = fmt.Sprint(i + 1)
	}
	s.write("grid.yaml", "experiment:\n  problems: pair.yaml\n  methods: puppet\n  sweep:\n    problem.constants.b: [2, 5]\n"+
		"    method.options.tag: ["+strings.Join(list, ", ")+"]\n")
}

// hold makes the runs with a tag wait until release is called.
func (s *stage) hold(tag int) (release func()) {
	s.write(fmt.Sprint("hold-", tag), "")
	return func() { s.must(os.Remove(s.path(fmt.Sprint("hold-", tag)))) }
}

// started counts the puppet's solves with a tag, or with any if it is "".
func (s *stage) started(tag string) (count int) {
	log, _ := os.ReadFile(s.path("log")) // there is none before the first solve
	for _, line := range strings.Fields(string(log)) {
		if tag == "" || line == tag {
			count++
		}
	}
	return count
}

func (s *stage) recorded(folder string) int {
	entries, _ := os.ReadDir(s.path(folder + "/runs")) // there is none before the first run
	return len(entries)
}

func (s *stage) await(what string, holds func() bool) {
	s.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.Fatalf("gave up waiting until %s", what)
		}
	}
}

// A process is a command that a test started, and that ends with the test.
type process struct {
	*stage
	cmd    *exec.Cmd
	mu     sync.Mutex
	output bytes.Buffer
	ended  chan struct{}
}

func (p *process) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(data)
}

func (p *process) text() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

func (s *stage) spawn(env []string, program string, args ...string) *process {
	s.Helper()
	p := &process{stage: s, cmd: exec.Command(program, args...), ended: make(chan struct{})}
	p.cmd.Dir, p.cmd.Env, p.cmd.Stdout, p.cmd.Stderr = s.dir, env, p, p
	s.must(p.cmd.Start())
	go func() {
		_ = p.cmd.Wait() // the exit code tells
		close(p.ended)
	}()
	s.Cleanup(func() {
		if p.end(syscall.SIGKILL); s.Failed() {
			s.Logf("%v printed:\n%.3000s", args, p.text())
		}
	})
	return p
}

func (s *stage) start(args ...string) *process {
	return s.spawn(s.env, kaihotest.Program(s, "kaiho"), args...)
}

func (p *process) done() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

func (p *process) end(signal os.Signal) {
	_ = p.cmd.Process.Signal(signal) // it may have ended
	p.await("the process ends", p.done)
}

// expect waits for the exit status, and for each phrase in the output.
func (p *process) expect(status int, phrases ...string) {
	p.Helper()
	p.await("the process ends", p.done)
	if got := p.cmd.ProcessState.ExitCode(); got != status {
		p.Fatalf("exit status %d, want %d", got, status)
	}
	for _, phrase := range phrases {
		if !strings.Contains(p.text(), phrase) {
			p.Fatalf("the output lacks %q", phrase)
		}
	}
}

// summary returns the rows of a folder's summary.csv by column name.
func (s *stage) summary(folder string) (rows []map[string]string) {
	s.Helper()
	table, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(s.read(folder+"/summary.csv"), "\uFEFF"))).ReadAll()
	s.must(err)
	for _, fields := range table[1:] {
		row := map[string]string{}
		for i, name := range table[0] {
			row[name] = fields[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func (s *stage) record(folder, id string) (record runstore.Record) {
	s.Helper()
	s.must(json.Unmarshal([]byte(s.read(folder+"/"+runstore.RecordName(id))), &record))
	return record
}

// matchesLocalRun holds a folder to every run of grid.yaml exactly once, with the
// answers of an undisturbed run on this machine.
func (s *stage) matchesLocalRun(folder string) {
	s.Helper()
	s.start("run", "grid.yaml", "--out", "calm").expect(0)
	got, want := s.summary(folder), s.summary("calm")
	if len(got) != len(want) || s.recorded(folder) != len(want) {
		s.Fatalf("%d rows and %d records, want %d", len(got), s.recorded(folder), len(want))
	}
	for i, row := range want {
		a, b := s.record(folder, got[i]["id"]), s.record("calm", row["id"])
		if got[i]["id"] != row["id"] || !b.Status.Answered() ||
			!reflect.DeepEqual([]any{a.Status, a.X, a.Objective, a.Roots, a.Check}, []any{b.Status, b.X, b.Objective, b.Roots, b.Check}) {
			s.Fatalf("row %d is %v, want %v", i+1, got[i], row)
		}
	}
}
