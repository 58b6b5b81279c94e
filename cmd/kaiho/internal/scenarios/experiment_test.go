//go:build unix

package scenarios

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/kaihotest"
)

func TestKilledRunnerResumes(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGINT} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			s := newStage(t)
			s.grid(6)
			release := s.hold(4)
			runner := s.start("run", "grid.yaml", "--out", "out", "--jobs", "1")
			s.await("the fourth run starts", func() bool { return s.started("4") == 1 })
			if runner.end(signal); signal == syscall.SIGINT {
				runner.expect(1, "3 runs recorded, 3 answered, 9 still to run", "interrupted")
			}
			release()
			s.start("run", "grid.yaml", "--out", "out").expect(0, "already had 3 results", "12 runs recorded")
			if got := s.started(""); got != 13 {
				t.Errorf("%d solves, want 12 and the one that was cut short", got)
			}
			s.matchesLocalRun("out")
		})
	}
}

func TestTwoInvocationsShareAFolder(t *testing.T) {
	t.Parallel()
	s := newStage(t)
	s.grid(5)
	release := s.hold(3)
	first := s.start("run", "grid.yaml", "--out", "out")
	s.await("the first is under way", func() bool { return s.started("3") > 0 })
	second := s.start("run", "grid.yaml", "--out", "out")
	s.await("the second waits", func() bool { return strings.Contains(second.text(), "waiting for another") })
	s.start("report", "out").expect(0, "still to run")
	release()
	first.expect(0)
	second.expect(0, "already had 10 results")
	if got := s.started(""); got != 10 {
		t.Errorf("%d solves for 10 runs", got)
	}
	s.matchesLocalRun("out")
}

func TestAnEditRedoesOnlyWhatChanged(t *testing.T) {
	t.Parallel()
	s := newStage(t)
	run := func(solves, rows, records int) {
		t.Helper()
		before := s.started("")
		s.start("run", "grid.yaml", "--out", "out").expect(0)
		if got := []int{s.started("") - before, len(s.summary("out")), s.recorded("out")}; !slices.Equal(got, []int{solves, rows, records}) {
			t.Fatalf("solves, rows and records: %v, want %d, %d, %d", got, solves, rows, records)
		}
	}
	s.grid(3)
	run(6, 6, 6)
	s.grid(4)
	run(2, 8, 8)
	s.grid(2)
	run(0, 4, 8)
	s.write("pair.yaml", "# A comment changes nothing.\n"+s.read("pair.yaml"))
	run(0, 4, 8)
	s.write("out/runs/"+s.summary("out")[0]["id"]+".json", `{"format": 1, "sta`)
	run(1, 4, 8)
	s.write("a.csv", "1,1\n3,2\n")
	s.write("pair.yaml", strings.Replace(s.read("pair.yaml"), "[[1, 1], [3, 2]]", "a.csv", 1))
	run(0, 4, 8)
	s.write("a.csv", "1,1\n3,7\n")
	run(4, 4, 12)
	binary, err := os.ReadFile(puppetDir + "/kaiho-method-puppet")
	s.must(err)
	s.must(os.Mkdir(s.path("rebuilt"), 0o777))
	syscall.ForkLock.RLock() // no child may inherit the file while it is open for writing
	err = os.WriteFile(s.path("rebuilt/kaiho-method-puppet"), append(binary, 0), 0o777)
	syscall.ForkLock.RUnlock()
	s.must(err)
	s.env = append(s.env, "KAIHO_PLUGIN_PATH="+s.path("rebuilt"))
	run(4, 4, 16)
}

func TestFaultsAreRecordedAndTheRestGoOn(t *testing.T) {
	t.Parallel()
	s := newStage(t)
	s.write("grid.yaml", `experiment:
  problems: pair.yaml
  methods: [puppet, krawczyk]
  sweep: {method.options.act: [crash, lie, stall, solve]}
  timeout: 2s
`)
	s.start("run", "grid.yaml", "--out", "out", "--jobs", "1").expect(0, "skipped krawczyk on pair.yaml", "4 runs recorded, 1 answered")
	for i, want := range [][2]string{{"failed", "status 7"}, {"failed", "failed the check"}, {"stopped", "time limit"}, {"optimal", ""}} {
		if row := s.summary("out")[i]; row["status"] != want[0] || !strings.Contains(row["message"], want[1]) {
			t.Errorf("row %d is %v, want %q", i+1, row, want)
		}
	}
	s.start("run", "grid.yaml", "--out", "out", "--dry-run").expect(0, "4 runs, 0 to run")
	s.start("run", "grid.yaml", "--out", "out", "--dry-run", "--timeout", "1s").expect(0, "4 runs, 0 to run")
	s.start("run", "grid.yaml", "--out", "out", "--dry-run", "--timeout", "1m").expect(0, "4 runs, 1 to run")
}

// A limit on the size of files fails a write as a full disk does.
func TestFullDiskLosesNothing(t *testing.T) {
	t.Parallel()
	s := newStage(t)
	s.write("wide.yaml", "problem:\n  variables:\n    x: {size: 3000, lower: 0, upper: 1}\n  linear:\n    matrix: [["+
		strings.Repeat("1, ", 2999)+"1]]\n    rhs: [-1]\n")
	s.write("grid.yaml", "experiment: {problems: [pair.yaml, wide.yaml], methods: puppet, repeats: 2}\n")
	s.spawn(s.env, "/bin/sh", "-c", `ulimit -f 64; exec "$@"`, "sh", kaihotest.Program(t, "kaiho"), "run", "grid.yaml", "--out", "out", "--jobs", "1").
		expect(1, "cannot write out/runs/", "the same command goes on from here")
	if got := s.recorded("out"); got != 2 {
		t.Fatalf("%d records, want the 2 small ones", got)
	}
	s.start("run", "grid.yaml", "--out", "out").expect(0, "already had 2 results")
	s.matchesLocalRun("out")
}

func TestProvenanceRepeatsTheRun(t *testing.T) {
	t.Parallel()
	s := newStage(t)
	s.write("grid.yaml", `experiment:
  problems: pair.yaml
  methods: [{name: penalty, starts: 2, seed: 9, then: bvls}]
  sweep: {problem.constants.b: [7], method.options.step: [0.25]}
`)
	s.start("run", "grid.yaml", "--out", "out").expect(0)
	id := s.summary("out")[0]["id"]
	run := s.record("out", id).Run
	if len(run.Methods) != 2 || run.Methods[0].Seed != 9 || run.Methods[0].Options["step"] != 0.25 || len(run.Methods[1].SHA256) != 64 ||
		len(run.Files) != 1 || run.Files[0].Path != "pair.yaml" || run.Machine.Cores < 1 || run.Sweep["problem.constants.b"] != "7" {
		t.Errorf("provenance %+v", run)
	}
	s.write("again.yaml", run.Config)
	s.start("check", "again.yaml", "out/runs/"+id+".json").expect(0, "optimal")
	s.write("again-grid.yaml", "experiment: {problems: again.yaml}\n")
	s.start("run", "again-grid.yaml", "--dry-run").expect(0, id)
}

func TestUsersTextStaysText(t *testing.T) {
	t.Parallel()
	s := newStage(t)
	const name = `=SUM(1,2);+3 <img src=x onerror="é">.yaml`
	s.write(name, s.read("pair.yaml"))
	s.write("grid.yaml", "experiment: {problems: '=*', methods: bvls, sweep: {problem.constants.b: [-1, -1-1]}}\n")
	s.start("run", "grid.yaml", "--out", "out").expect(0)
	rows := s.summary("out")
	if got, want := rows[0]["problem"], `'=SUM(1,2);'+3 <img src=x onerror="é">.yaml`; got != want {
		t.Errorf("the problem is %q, want %q", got, want)
	}
	if rows[0]["problem.constants.b"] != "-1" || rows[1]["problem.constants.b"] != "'-1-1" {
		t.Errorf("a number must stay one and a formula must not: %v", rows)
	}
	if !strings.HasPrefix(s.read("out/summary.csv"), "\uFEFF") || strings.Contains(s.read("out/report.html"), "<img") {
		t.Error("the summary has no byte-order mark, or the report holds the user's markup")
	}
}

// BenchmarkTinyRuns gives the whole cost of a run in an experiment of 10,000, and
// the most memory that the runner and its plugins held together.
func BenchmarkTinyRuns(b *testing.B) {
	const values, repeats = 2500, 4
	list := make([]string, values)
	for i := range list {
		list[i] = fmt.Sprint(i)
	}
	s, peak := newStage(b), 0
	kaihotest.Bin(b)
	s.write("grid.yaml", fmt.Sprintf("experiment: {problems: pair.yaml, methods: bvls, repeats: %d, sweep: {problem.constants.b: [%s]}}\n",
		repeats, strings.Join(list, ", ")))
	for b.Loop() {
		runner := s.start("run", "grid.yaml", "--out", b.TempDir())
		s.await("the experiment ends", func() bool {
			peak = max(peak, residentKB(runner.cmd.Process.Pid))
			return runner.done()
		})
		runner.expect(0, "10000 runs recorded")
	}
	b.ReportMetric(1000*b.Elapsed().Seconds()/float64(b.N*values*repeats), "ms/run")
	b.ReportMetric(float64(peak)/1024, "peak-MB")
}
