package tenbar_test

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"testing"
)

// TestMain installs the plugins that the examples look for.
func TestMain(m *testing.M) {
	if err := runWithPlugins(m); err != nil {
		log.Fatal(err)
	}
}

func runWithPlugins(m *testing.M) error {
	dir, err := os.MkdirTemp("", "plugins")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	build := exec.Command("go", "build", "-buildvcs=false", "-o", dir, "../../cmd/kaiho-method-active-set", "../../cmd/kaiho-method-krawczyk")
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w\n%s", err, output)
	}
	if err := os.Setenv("KAIHO_PLUGIN_PATH", dir); err != nil {
		return err
	}
	m.Run()
	return nil
}
