//go:build unix

package host_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/host"
)

// watched returns options with which the test fails if a process outlives it.
func watched(t *testing.T) host.Options {
	pids := t.TempDir()
	t.Cleanup(func() {
		for _, entry := range must(os.ReadDir(pids)) {
			for deadline := time.Now().Add(5 * time.Second); running(entry.Name()); time.Sleep(20 * time.Millisecond) {
				if time.Now().After(deadline) {
					t.Fatalf("process %s is still running", entry.Name())
				}
			}
		}
	})
	return host.Options{Env: []string{"FAULTY_PIDS=" + pids}, StartTimeout: time.Minute}
}

// running counts a zombie as ended, since in a container nobody may reap it.
func running(pid string) bool {
	if stat, err := os.ReadFile("/proc/" + pid + "/stat"); err == nil {
		return !strings.Contains(string(stat), ") Z")
	}
	state, _ := exec.Command("ps", "-o", "stat=", "-p", pid).Output()
	return len(state) > 0 && state[0] != 'Z'
}

func TestFaultsAtTheStart(t *testing.T) {
	t.Parallel()
	for name, parts := range map[string][]string{
		"chatty":           {`printed "Loading my licence..." before the handshake`},
		"endless-line":     {`printed "no end no end`},
		"silent":           {"hung", "handshake"},
		"stopped-at-start": {"hung", "SIGSTOP"},
		"quits":            {"exited with status 4", "libmagic.so is missing"},
		"newer":            {"version 99", "upgrade Kaiho"},
		"older":            {"version 0", "upgrade the plugin"},
		"no-socket":        {"connection"},
		"describe-panic":   {"exited with status 2", "panic: no description today"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			options := watched(t)
			if name == "silent" {
				options.StartTimeout = 300 * time.Millisecond
			}
			_, err := host.Start(t.Context(), faulty(t, name), options)
			wantFault(t, err, name, parts...)
		})
	}
}

func TestFilesThatAreNotPlugins(t *testing.T) {
	for want, file := range map[string]struct {
		text string
		mode os.FileMode
	}{
		"is not executable":        {"#!/bin/sh\n", 0o600},
		"is not a program":         {"Dear reader,\n", 0o700},
		"interpreter":              {"#!/no/such/python\n", 0o700},
		"exited with status 0":     {"#!/bin/sh\n", 0o700},
		"died of a signal":         {"#!/bin/sh\nkill -KILL $$\n", 0o700},
		"closed its standard":      {"#!/bin/sh\nexec >&-\nsleep 60\n", 0o700},
		"its handshake is":         {"#!/bin/sh\necho '1|1|unix|/nowhere|netrpc|'\nsleep 60\n", 0o700},
		"neither a Unix socket no": {"#!/bin/sh\necho '1|1|pigeon|loft|grpc|'\nsleep 60\n", 0o700},
	} {
		path := filepath.Join(t.TempDir(), host.Prefix+"odd")
		if err := os.WriteFile(path, []byte(file.text), file.mode); err != nil {
			t.Fatal(err)
		}
		_, err := host.Start(t.Context(), path, host.Options{})
		wantFault(t, err, "odd", want)
	}
	_, err := host.Start(t.Context(), "testdata", host.Options{})
	wantFault(t, err, "testdata", "is not a file")
	_, err = host.Start(t.Context(), "absent", host.Options{})
	wantFault(t, err, "absent", "cannot be found")
}

func TestFaultsInASolveKeepTheBest(t *testing.T) {
	t.Parallel()
	for name, parts := range map[string][]string{
		"panic":           {"panicked: the matrix is haunted", "main.misbehave"},
		"goroutine-panic": {"exited with status 2", "panic: a worker fell over"},
		"exit":            {"exited with status 7", "out of licences"},
		"error":           {"failed: the disk is full"},
		"nothing":         {"neither a result nor an error"},
		"hang":            {"hung", "ignored the request to stop"},
		"flood":           {"hung", "all work and no play"},
		"sigstop":         {"hung", "SIGSTOP"},
		"grandchild-exit": {"exited with status 1"},
		"daemon-exit":     {"exited with status 1"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			options, request := watched(t), linear(1)
			if name == "hang" || name == "flood" {
				options.Grace, request.Progress = time.Second, func(core.Progress) { cancel() }
			}
			plugin := start(t, name, options)
			result, err := plugin.Solve(ctx, request)
			wantFault(t, err, name, parts...)
			if result == nil || result.Status != core.StatusStopped || result.X[0] != 0.5 || result.Method.Name != name {
				t.Errorf("the best result is %+v", result)
			}
			if plugin.Alive() {
				t.Error("the plugin is still alive")
			}
		})
	}
}

func TestBadMannersAreNotFaults(t *testing.T) {
	for _, name := range []string{"noisy", "grandchild"} {
		if _, err := start(t, name, watched(t)).Solve(t.Context(), linear(1)); err != nil {
			t.Error(err)
		}
	}
}

func TestAnyTMPDIRWorksAndIsLeftEmpty(t *testing.T) {
	short := must(os.MkdirTemp("/tmp", "k"))
	defer func() { _ = os.RemoveAll(short) }()
	long, odd := filepath.Join(t.TempDir(), strings.Repeat("long", 50)), filepath.Join(short, "a|b")
	for _, dir := range []string{short, long, odd} {
		if err := os.MkdirAll(dir, 0o700); err != nil {
			t.Fatal(err)
		}
		t.Setenv("TMPDIR", dir)
		if _, err := host.Start(t.Context(), faulty(t, "quits"), host.Options{}); err == nil {
			t.Fatal("a plugin that quits has started")
		}
		start(t, "honest", host.Options{})
		if left := must(os.ReadDir(dir)); len(left) > 0 {
			t.Errorf("%s holds %v", dir, left)
		}
	}
	t.Setenv("TMPDIR", filepath.Join(short, "absent"))
	start(t, "honest", host.Options{})
}

// Where the kernel does not end a dead host's plugins, this is what does.
func TestAPluginEndsWithItsInput(t *testing.T) {
	cmd := exec.Command(faulty(t, "honest"))
	cmd.Env = []string{"KAIHO_PLUGIN=method", "PLUGIN_UNIX_SOCKET_DIR=" + programs}
	input, output := must(cmd.StdinPipe()), must(cmd.StdoutPipe())
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	defer time.AfterFunc(20*time.Second, func() { _ = cmd.Process.Kill() }).Stop()
	must(output.Read(make([]byte, 1)))
	_ = input.Close()
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != 1 {
		t.Errorf("the plugin ended with %v", err)
	}
}

func TestAPluginRunByHandSaysWhatItIs(t *testing.T) {
	if output, err := exec.Command(faulty(t, "honest")).CombinedOutput(); err == nil || !strings.Contains(string(output), "--method honest") {
		t.Errorf("got %v: %s", err, output)
	}
}
