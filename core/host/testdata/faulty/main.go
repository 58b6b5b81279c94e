// Faulty is a plugin for tests. It behaves as its file is named: a copy called
// kaiho-method-panic panics. Under an unknown name it is honest, and returns
// the start. If FAULTY_PIDS names a folder, each process leaves its id there.
package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/sdk"
)

func main() {
	if dir := os.Getenv("FAULTY_PIDS"); dir != "" {
		must(os.WriteFile(filepath.Join(dir, strconv.Itoa(os.Getpid())), nil, 0o600))
	}
	if len(os.Args) > 1 { // A grandchild.
		hang()
	}
	name := strings.TrimSuffix(strings.TrimPrefix(filepath.Base(os.Args[0]), "kaiho-method-"), ".exe")
	misbehaveAtStart(name)
	sdk.Serve(method{name})
}

func misbehaveAtStart(name string) {
	switch name {
	case "chatty":
		fmt.Println("Loading my licence...")
	case "endless-line":
		for {
			fmt.Print("no end ")
		}
	case "silent":
		startGrandchild()
		hang()
	case "quits":
		fmt.Fprintln(os.Stderr, "libmagic.so is missing")
		os.Exit(4)
	case "newer", "older":
		fmt.Printf("1|%d|unix|/nowhere|grpc|\n", map[string]int{"newer": 99, "older": 0}[name])
		hang()
	case "no-socket":
		fmt.Printf("1|1|unix|%s|grpc|\n", filepath.Join(os.Getenv("PLUGIN_UNIX_SOCKET_DIR"), "none"))
		hang()
	case "stopped-at-start":
		suspend()
	}
}

type options struct {
	Pause float64 `option:"pause" min:"0" doc:"seconds to work before answering"`
}

type method struct{ name string }

func (m method) Describe() core.Description {
	if m.name == "describe-panic" {
		panic("no description today")
	}
	return core.Description{
		Name: m.name, Version: "1", Summary: "Misbehaves for tests",
		Kinds:   []core.Kind{core.KindLinear, core.KindLeastSquares, core.KindDesign, core.KindEquations},
		Options: sdk.OptionsOf(options{}),
	}
}

// delivery is ample time for a report to leave the process.
const delivery = 300 * time.Millisecond

func (m method) Solve(ctx context.Context, request core.Request) (*core.Result, error) {
	o, err := sdk.Prepare[options](m, request)
	if err != nil {
		return nil, err
	}
	result := &core.Result{Status: core.StatusStopped, Message: "returned the start", X: request.StartPoint()}
	if m.name == "false-best" {
		result.X[0] = math.NaN()
	}
	request.Report(core.Progress{Iterations: 1, Best: func() *core.Result { return result }})
	select {
	case <-ctx.Done():
	case <-time.After(time.Duration(o.Pause * float64(time.Second))):
	}
	if err := misbehave(m.name); err != nil {
		return nil, err
	}
	return falsify(m.name, result), nil
}

func misbehave(name string) error {
	switch name {
	case "panic", "false-best":
		panic("the matrix is haunted")
	case "goroutine-panic":
		time.Sleep(delivery)
		go panic("a worker fell over")
		hang()
	case "exit":
		time.Sleep(delivery)
		fmt.Fprintln(os.Stderr, "\x1b[2Jout of licences")
		os.Exit(7)
	case "error":
		return errors.New("the disk is full")
	case "hang":
		startGrandchild()
		hang()
	case "sigstop":
		time.Sleep(delivery)
		suspend()
	case "noisy":
		flood(1000)
	case "flood":
		flood(math.MaxInt)
	case "grandchild":
		startGrandchild()
	case "grandchild-exit":
		startGrandchild()
		time.Sleep(delivery)
		os.Exit(1)
	case "daemon-exit":
		startDaemon()
		time.Sleep(delivery)
		os.Exit(1)
	}
	return nil
}

func falsify(name string, result *core.Result) *core.Result {
	switch name {
	case "nothing":
		return nil
	case "nan":
		result.Status, result.X[0] = core.StatusOptimal, math.NaN()
	case "wrong-length":
		result.Status, result.X = core.StatusOptimal, append(result.X, 0)
	case "false-optimal":
		result.Status = core.StatusOptimal
	case "false-root":
		root := core.Root{X: result.X}
		for _, x := range result.X {
			root.Lower, root.Upper = append(root.Lower, x-1e-9), append(root.Upper, x+1e-9)
		}
		return &core.Result{Status: core.StatusComplete, Roots: []core.Root{root}}
	}
	return result
}

// flood writes blocks of 40 kB to both outputs.
func flood(blocks int) {
	block := strings.Repeat("all work and no play\n", 2000)
	for range blocks {
		fmt.Fprint(os.Stderr, block)
		fmt.Print(block)
	}
}

// startGrandchild starts a process that holds this one's pipes.
func startGrandchild() {
	self, err := os.Executable()
	must(err)
	cmd := exec.Command(self, "hang")
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	must(cmd.Start())
	if dir := os.Getenv("FAULTY_PIDS"); dir != "" {
		must(os.WriteFile(filepath.Join(dir, strconv.Itoa(cmd.Process.Pid)), nil, 0o600))
	}
}

// startDaemon starts a process that holds the pipes from outside this one's
// group, until the host closes them.
func startDaemon() {
	cmd := exec.Command("sh", "-c", "while echo >&2; do sleep 1; done")
	cmd.Stderr, cmd.SysProcAttr = os.Stderr, ownSession
	must(cmd.Start())
}

// hang outlasts any test, but not a test run that has left it behind.
func hang() {
	time.Sleep(2 * time.Minute)
	os.Exit(1)
}

func suspend() { must(exec.Command("sh", "-c", "kill -STOP $PPID").Run()) }

func must(err error) {
	if err != nil {
		panic(err)
	}
}
