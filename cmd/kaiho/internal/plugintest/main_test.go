package plugintest

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/kaihotest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func write(t *testing.T, path, text string, mode os.FileMode) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), mode); err != nil {
		t.Fatal(err)
	}
}

// A process is a program under test, with what it has printed.
type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

// command prepares a program that runs in dir, sees none of the user's plugins
// or settings, and is killed if it hangs.
func command(t *testing.T, dir, program string, args ...string) *process {
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	t.Cleanup(cancel)
	p := &process{Cmd: exec.CommandContext(ctx, program, args...)}
	p.Dir, p.Stdout, p.Stderr, p.WaitDelay = dir, &p.stdout, &p.stderr, time.Minute
	for _, variable := range p.Environ() {
		if !strings.HasPrefix(variable, "KAIHO_") {
			p.Env = append(p.Env, variable)
		}
	}
	// Go's own settings live in the config folder too.
	p.Env = append(p.Env, "GOENV="+filepath.Join(must(os.UserConfigDir()), "go", "env"), "XDG_CONFIG_HOME="+t.TempDir())
	return p
}

func kaiho(t *testing.T, dir string, args ...string) *process {
	return command(t, dir, kaihotest.Program(t, "kaiho"), args...)
}

// expect runs the program to its end, and checks its exit status and that it printed each part.
func (p *process) expect(t *testing.T, status int, parts ...string) {
	t.Helper()
	if p.Process == nil {
		if err := p.Start(); err != nil {
			t.Fatal(err)
		}
	}
	err := p.Wait()
	output := p.stdout.String() + p.stderr.String()
	if p.ProcessState.ExitCode() != status {
		t.Fatalf("%v: got %v, want exit status %d\n%.6000s", p.Args[1:], err, status, output)
	}
	for _, part := range parts {
		if !strings.Contains(output, part) {
			t.Errorf("%v: %q is not in:\n%.6000s", p.Args[1:], part, output)
		}
	}
}
