package host_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/host"
)

// programs is the folder of the faulty plugin and its other names.
var programs string

func TestMain(m *testing.M) {
	programs = must(os.MkdirTemp("", "kaiho-host-test"))
	defer func() { _ = os.RemoveAll(programs) }()
	if output, err := exec.Command("go", "build", "-o", program("faulty"), "./testdata/faulty").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("go build: %v\n%s", err, output))
	}
	m.Run()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func program(name string) string {
	if runtime.GOOS == "windows" {
		name += ".exe"
	}
	return filepath.Join(programs, name)
}

var linking sync.Mutex

// faulty returns the plugin that misbehaves as named; see testdata/faulty.
func faulty(t testing.TB, name string) string {
	linking.Lock()
	defer linking.Unlock()
	path := program(host.Prefix + name)
	if err := os.Link(program("faulty"), path); err != nil && !os.IsExist(err) {
		t.Fatal(err)
	}
	return path
}

func start(t testing.TB, name string, options host.Options) *host.Plugin {
	t.Helper()
	plugin, err := host.Start(t.Context(), faulty(t, name), options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := plugin.Close(); err != nil {
			t.Error(err)
		}
	})
	return plugin
}

// linear returns a request whose start is x = 0.5.
func linear(rows int) core.Request {
	return core.Request{Problem: must(core.NewLinear(
		[]core.Variable{{Name: "x", Lower: 0, Upper: 1, Start: 0.5}},
		&core.LinearSystem{Rows: rows, Columns: 1, A: make([]float64, rows), B: make([]float64, rows)}))}
}
