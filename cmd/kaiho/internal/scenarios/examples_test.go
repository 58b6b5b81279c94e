//go:build unix

package scenarios

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/kaihotest"
)

func examples(t *testing.T, folder string) []string {
	t.Helper()
	entries, err := filepath.Glob(filepath.Join(kaihotest.Root(t), "configs", folder, "*.yaml"))
	if err != nil || len(entries) == 0 {
		t.Fatalf("no examples in configs/%s: %v", folder, err)
	}
	return entries
}

func TestEveryExampleIsAnsweredAndChecksAgain(t *testing.T) {
	for _, path := range examples(t, "") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			s := newStage(t)
			solve := exec.Command(kaihotest.Program(t, "kaiho"), "solve", path, "--json", "--report", s.path("report.html"))
			solve.Env = s.env
			result, err := solve.Output()
			s.must(err)
			s.write("result.json", string(result))
			s.start("check", path, "result.json").expect(0, "checked")
			if !strings.Contains(s.read("report.html"), "<table") {
				t.Error("the report has no table")
			}
		})
	}
}

func TestEveryExampleExperimentIsAnswered(t *testing.T) {
	for _, path := range examples(t, "experiments") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			s := newStage(t)
			s.start("run", path, "--out", "out").expect(0)
			for _, row := range s.summary("out") {
				if row["check_passed"] != "true" || !strings.Contains("optimal feasible complete", row["status"]) {
					t.Errorf("%v", row)
				}
			}
		})
	}
}

func TestImportsRunOneWay(t *testing.T) {
	const module = "github.com/kaiho-opt/kaiho/"
	for packages, forbidden := range map[string][]string{
		"./cmd/kaiho":   {module + "plugins", "github.com/nats-io/nats-server"},
		"./plugins/...": {module + "cmd"},
		"./sdk/...":     {module + "cmd", module + "plugins"},
		"./core/...":    {module + "cmd", module + "plugins", module + "sdk"},
		"./core":        {"google.golang.org/", "github.com/hashicorp/"},
	} {
		list := exec.Command("go", "list", "-deps", packages)
		list.Dir = kaihotest.Root(t)
		output, err := list.Output()
		if err != nil {
			t.Fatal(err)
		}
		for _, prefix := range forbidden {
			if strings.Contains(string(output), "\n"+prefix) {
				t.Errorf("%s imports %s", packages, prefix)
			}
		}
	}
}
