package plugintest

import (
	"testing"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/kaihotest"
	"github.com/kaiho-opt/kaiho/core/host"
)

func TestOurPluginsConform(t *testing.T) {
	for _, name := range []string{"active-set", "bvls", "gauss-newton", "krawczyk", "lp-pruning", "penalty", "sequential-advance"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			kaiho(t, t.TempDir(), "plugin", "test", kaihotest.Program(t, host.Prefix+name)).expect(t, 0, "solves any: yes", " 0 failed")
		})
	}
}

func TestPluginTestTakesANameAndOptions(t *testing.T) {
	dir := t.TempDir()
	kaiho(t, dir, "plugin", "test", "bvls", "--option", "max_iteration=1").expect(t, 3, `did you mean "max_iterations"`)
	kaiho(t, dir, "plugin", "test", "bvlz").expect(t, 3, `did you mean "bvls"`)
	kaiho(t, dir, "plugin", "test", "./kaiho-method-absent").expect(t, 3, "plugin absent cannot be found")
	kaiho(t, dir, "plugin", "tset").expect(t, 2, "tset")
}
