//go:build unix

package scenarios

import (
	"errors"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/kaihotest"
)

// TestScripts runs testdata/scripts, in which "kaiho N ARGS..." expects exit status N.
func TestScripts(t *testing.T) {
	program, s := kaihotest.Program(t, "kaiho"), newStage(t)
	testscript.Run(t, testscript.Params{
		Dir: "testdata/scripts",
		Setup: func(env *testscript.Env) error {
			for _, variable := range s.env {
				name, value, _ := strings.Cut(variable, "=")
				env.Setenv(name, strings.ReplaceAll(value, s.dir, env.WorkDir))
			}
			env.Setenv("PATH", filepath.Dir(program))
			env.Setenv("CONFIGS", filepath.Join(kaihotest.Root(t), "configs"))
			env.Setenv("PAIR", s.path("pair.yaml"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"kaiho": func(ts *testscript.TestScript, _ bool, args []string) {
				status, err := 0, ts.Exec(program, args[1:]...)
				if exit, ok := errors.AsType[*exec.ExitError](err); ok {
					status, err = exit.ExitCode(), nil
				}
				if ts.Check(err); strconv.Itoa(status) != args[0] {
					ts.Fatalf("exit status %d, want %s", status, args[0])
				}
			},
		},
	})
}
