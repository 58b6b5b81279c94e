//go:build unix

package scenarios

import (
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nkeys"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/kaihotest"
)

// A cluster is a stage with a server.
type cluster struct {
	*stage
	server  *process
	address string
}

func newCluster(t *testing.T, settings string) *cluster {
	t.Parallel()
	c := &cluster{stage: newStage(t)}
	c.server, c.address = c.startServer("", withJetStream+settings)
	return c
}

func (c *cluster) submit() *process {
	return c.start("run", "grid.yaml", "--out", "out", "--nats", c.address, "--lease", "3s")
}

// worker starts one in a folder of its own, where it can see no problem's file.
func (c *cluster) worker(args ...string) *process {
	remote := *c.stage
	remote.dir = c.TempDir()
	return remote.start(slices.Concat([]string{"worker", "--nats", c.address, "--jobs", "1"}, args)...)
}

func TestWorkersShareTheRuns(t *testing.T) {
	c := newCluster(t, "")
	c.grid(6)
	release := c.hold(1)
	first, second := c.worker(), c.worker()
	submitter := c.submit()
	c.await("each worker has taken a held run", func() bool { return c.started("1") == 2 })
	release()
	submitter.expect(0, "12 runs recorded, 12 answered")
	if got := c.started(""); got != 12 {
		t.Errorf("%d solves for 12 runs", got)
	}
	for _, worker := range []*process{first, second} {
		worker.end(syscall.SIGTERM)
		worker.expect(0, "optimal")
	}
	c.matchesLocalRun("out")
}

func TestALostWorkersRunIsRedelivered(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			c := newCluster(t, "")
			c.grid(4)
			release := c.hold(3)
			submitter, worker := c.submit(), c.worker()
			c.await("the third run starts", func() bool { return c.started("3") == 1 })
			worker.end(signal)
			release()
			c.worker()
			submitter.expect(0)
			c.matchesLocalRun("out")
		})
	}
}

func TestARestartedSubmitterPicksUpResults(t *testing.T) {
	c := newCluster(t, "")
	c.grid(4)
	release := c.hold(3)
	submitter, worker := c.submit(), c.worker()
	c.await("two results are in", func() bool { return c.recorded("out") == 2 && c.started("3") == 1 })
	submitter.end(syscall.SIGKILL)
	release()
	c.await("the worker goes on alone", func() bool { return strings.Count(worker.text(), "optimal") == 8 })
	worker.end(syscall.SIGTERM)
	c.submit().expect(0, "already had 2 results", "8 runs recorded")
	if got := c.started(""); got != 8 {
		t.Errorf("%d solves for 8 runs", got)
	}
	c.matchesLocalRun("out")
}

func TestTheServerMayBeKilled(t *testing.T) {
	for name, losesStore := range map[string]bool{"with its store": false, "without its store": true} {
		t.Run(name, func(t *testing.T) {
			c := newCluster(t, "")
			c.grid(4)
			release := c.hold(3)
			submitter, worker := c.submit(), c.worker()
			c.await("the third run starts", func() bool { return c.started("3") == 1 })
			c.server.end(syscall.SIGKILL)
			c.await("the worker notices", func() bool { return strings.Contains(worker.text(), "lost the NATS server") })
			if release(); losesStore {
				c.must(os.RemoveAll(c.path("jetstream")))
			}
			c.startServer(c.address, withJetStream)
			submitter.expect(0, "lost the NATS server", "8 runs recorded")
			c.matchesLocalRun("out")
		})
	}
}

func TestARunThatKillsWorkersIsRecordedAsFailed(t *testing.T) {
	c := newCluster(t, "")
	c.write("grid.yaml", `experiment:
  problems: pair.yaml
  methods: [{name: puppet, options: {tag: 1}}, {name: puppet, options: {act: kill-host, tag: 2}}, bvls]
`)
	// The first run shares a worker with the killer, and must not share its fate.
	release := c.hold(1)
	submitter, worker := c.submit(), c.worker("--jobs", "2")
	c.await("the first worker dies", worker.done)
	release()
	c.await("the experiment ends", func() bool {
		if worker.done() {
			worker = c.worker("--jobs", "2")
		}
		return submitter.done()
	})
	submitter.expect(0, "3 runs recorded, 2 answered")
	if row := c.summary("out")[1]; row["status"] != "failed" || !strings.Contains(row["message"], "3 workers in turn died") || c.started("2") != 3 {
		t.Errorf("after %d tries: %v", c.started("2"), row)
	}
}

func TestAWorkerRunsOnlyItsOwnPlugins(t *testing.T) {
	c := newCluster(t, "")
	c.write("grid.yaml", "experiment: {problems: pair.yaml, methods: [puppet, bvls]}\n")
	submitter := c.submit()
	c.env = append(c.env, "KAIHO_PLUGIN_PATH=")
	c.worker()
	submitter.expect(0, "2 runs recorded, 1 answered")
	if row := c.summary("out")[0]; !strings.Contains(row["message"], "puppet is not installed") || c.started("") != 0 {
		t.Errorf("got %v", row)
	}
}

func TestLargeProblemsAndResultsUseTheObjectStore(t *testing.T) {
	c := newCluster(t, "max_payload: 200KB")
	c.write("a.csv", strings.Repeat(strings.Repeat("1.5,", 5999)+"1\n", 6))
	c.write("wide.yaml", "problem:\n  variables:\n    x: {size: 6000, lower: 0}\n  linear: {matrix: a.csv, rhs: [-1, -1, -1, -1, -1, -1]}\n")
	c.write("grid.yaml", "experiment: {problems: [wide.yaml, '"+kaihotest.Root(t)+"/configs/esaki.yaml']}\n")
	worker := c.worker("--idle", "8s")
	c.submit().expect(0, "2 answered")
	if size := len(c.read("out/runs/" + c.summary("out")[0]["id"] + ".json")); size < 200<<10 {
		t.Errorf("a result of %d bytes fits a message", size)
	}
	c.matchesLocalRun("out")
	worker.expect(0)
}

func TestCredentialsAndTLS(t *testing.T) {
	t.Parallel()
	const password = "open-sesame"
	c := &cluster{stage: newStage(t)}
	user, err := nkeys.CreateUser()
	c.must(err)
	public, _ := user.PublicKey()
	seed, _ := user.Seed()
	c.write("user.nk", string(seed))
	c.writeCertificate()
	_, c.address = c.startServer("", withJetStream+`tls: {cert_file: cert.pem, key_file: key.pem, ca_file: cert.pem, verify: true, timeout: 60}
authorization: {timeout: 60, users: [{user: lab, password: `+password+`}, {nkey: `+public+`}]}`)
	c.write("grid.yaml", "experiment: {problems: pair.yaml, methods: [{name: puppet, options: {act: tell-secrets}}]}\n")
	c.env = append(c.env, "NATS_CA="+c.path("cert.pem"), "NATS_CERT="+c.path("cert.pem"), "NATS_KEY="+c.path("key.pem"))
	run := func(url string, args ...string) *process {
		return c.start(slices.Concat([]string{"run", "grid.yaml", "--out", "out", "--nats", url}, args)...)
	}
	wrong, malformed := run("tls://lab:"+password+"x@"+c.address), run("tls://lab:"+password+"/%@"+c.address)
	wrong.expect(1, "Authorization Violation")
	malformed.expect(2, "percent-encode")
	byKey := run("tls://"+c.address, "--nkey", "user.nk")
	c.env = append(c.env, "NATS_USER=lab", "NATS_PASSWORD="+password)
	worker := c.worker()
	byKey.expect(0, "1 run recorded")
	record := c.read("out/runs/" + c.summary("out")[0]["id"] + ".json")
	if !strings.Contains(record, "PUPPET_STAGE") {
		t.Fatal("the puppet did not tell its environment")
	}
	for _, text := range []string{wrong.text(), malformed.text(), byKey.text(), worker.text(), record, c.read("out/experiment.json")} {
		if strings.Contains(text, password) || strings.Contains(text, string(seed)) {
			t.Errorf("a secret is in %.300q", text)
		}
	}
}

func TestAServerWithoutJetStreamIsExplained(t *testing.T) {
	t.Parallel()
	s := newStage(t)
	_, address := s.startServer("", "")
	s.start("worker", "--nats", address).expect(1, "nats-server -js")
}
