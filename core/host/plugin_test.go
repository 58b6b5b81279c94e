package host_test

import (
	"context"
	"errors"
	"os"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/host"
)

func wantFault(t *testing.T, err error, plugin string, parts ...string) {
	t.Helper()
	fault, ok := errors.AsType[*host.Fault](err)
	if !ok || fault.Plugin != plugin {
		t.Fatalf("got %v, want a fault of %s", err, plugin)
	}
	for _, part := range append(parts, "plugin "+plugin+" ") {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("%q is not in: %v", part, err)
		}
	}
	if message := err.Error(); len(message) > 4000 || strings.Contains(message, "\x1b") {
		t.Errorf("the message is not fit for a terminal: %.4000q", message)
	}
}

func TestOnePluginServesManySolvesAtOnce(t *testing.T) {
	plugin := start(t, "honest", host.Options{})
	var solves sync.WaitGroup
	for i := range 50 {
		solves.Go(func() {
			request := linear(1)
			request.Start = []float64{float64(i) / 64}
			if result, err := plugin.Solve(t.Context(), request); err != nil || result.X[0] != request.Start[0] {
				t.Errorf("from %v: got %+v, %v", request.Start, result, err)
			}
		})
	}
	solves.Wait()
	request := linear(1)
	request.Options = core.Options{"puase": 1}
	if _, err := plugin.Solve(t.Context(), request); !strings.Contains(err.Error(), `did you mean "pause"`) || !plugin.Alive() {
		t.Errorf("got %v; alive: %v", err, plugin.Alive())
	}
}

func TestCloseEndsASolveAndAllLaterOnes(t *testing.T) {
	plugin := start(t, "honest", host.Options{})
	request := linear(1)
	request.Options, request.Progress = core.Options{"pause": 600}, func(core.Progress) { _ = plugin.Close() }
	for range 2 {
		_, err := plugin.Solve(t.Context(), request)
		wantFault(t, err, "honest", "was closed")
	}
	if plugin.Alive() {
		t.Error("a closed plugin is alive")
	}
}

func TestPluginsLeaveNoGoroutines(t *testing.T) {
	before := runtime.NumGoroutine()
	for _, name := range []string{"honest", "panic", "chatty"} {
		if plugin, err := host.Start(t.Context(), faulty(t, name), host.Options{}); err == nil {
			_, _ = plugin.Solve(t.Context(), linear(1))
			_ = plugin.Close()
		}
	}
	for deadline := time.Now().Add(20 * time.Second); runtime.NumGoroutine() > before; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			stacks := make([]byte, 1<<16)
			t.Fatalf("%s", stacks[:runtime.Stack(stacks, true)])
		}
	}
}

func TestAPinIsCheckedBeforeAnythingRuns(t *testing.T) {
	digest := must(host.SHA256(faulty(t, "honest")))
	for range 2 {
		start(t, "honest", host.Options{SHA256: strings.ToUpper(digest)})
	}
	pids := t.TempDir()
	_, err := host.Start(t.Context(), faulty(t, "honest"), host.Options{SHA256: strings.Repeat("0", 64), Env: []string{"FAULTY_PIDS=" + pids}})
	wantFault(t, err, "honest", "sha256", digest)
	if len(must(os.ReadDir(pids))) > 0 {
		t.Error("the plugin ran")
	}
}

func TestSHA256(t *testing.T) {
	path := t.TempDir() + "/abc"
	if err := os.WriteFile(path, []byte("abc"), 0o600); err != nil {
		t.Fatal(err)
	}
	if got := must(host.SHA256(path)); got != "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad" {
		t.Errorf("got %s", got)
	}
}

func TestTheContextBoundsOnlyTheStart(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	plugin := must(host.Start(ctx, faulty(t, "honest"), host.Options{}))
	defer func() { _ = plugin.Close() }()
	cancel()
	if _, err := plugin.Solve(t.Context(), linear(1)); err != nil {
		t.Error(err)
	}
	ctx, cancel = context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if _, err := host.Start(ctx, faulty(t, "silent"), host.Options{}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkStartAndClose(b *testing.B) {
	path := faulty(b, "honest")
	for b.Loop() {
		if err := must(host.Start(b.Context(), path, host.Options{})).Close(); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkTinySolve(b *testing.B) {
	plugin, request := start(b, "honest", host.Options{}), linear(1)
	for b.Loop() {
		must(plugin.Solve(b.Context(), request))
	}
}

func BenchmarkMillionRows(b *testing.B) {
	const rows = 1_000_000
	plugin, request := start(b, "honest", host.Options{}), linear(rows)
	b.SetBytes(2 * 8 * rows)
	for b.Loop() {
		must(plugin.Solve(b.Context(), request))
	}
}
