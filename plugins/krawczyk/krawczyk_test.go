package krawczyk

import (
	"math"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/searchtest"
)

func TestNear(t *testing.T) {
	for name, c := range map[string]struct {
		equation, constraint string
		start                float64
		status               core.Status
		message              string
	}{
		"proved":          {"a^2 - 2", "-1", 1.4, core.StatusFeasible, "there may be others"},
		"no root":         {"a^2 + 1", "-1", 1, core.StatusFailed, "no root was proved"},
		"double root":     {"(a - 1)^2", "-1", 1.1, core.StatusFailed, "no root was proved"},
		"out of bounds":   {"a^2 - 99", "-1", 4, core.StatusFailed, "outside its bounds"},
		"excluded":        {"a^2 - 2", "a", 1.4, core.StatusFailed, "breaks the constraint"},
		"on a constraint": {"a^2 - 2", "a^4 - 4", 1.4, core.StatusIncomplete, "cannot be placed"},
	} {
		system := searchtest.System{Bounds: searchtest.Cube(1, -5, 5), Equations: []string{c.equation}, Constraints: []string{c.constraint}}
		request := core.Request{Problem: system.Problem(t), Options: core.Options{"near": true}, Start: []float64{c.start}}
		result, err := Method{}.Solve(t.Context(), request)
		if err != nil || result.Status != c.status || !strings.Contains(result.Message, c.message) {
			t.Fatalf("%s: got %+v, %v", name, result, err)
		}
		if proved := len(result.Roots) == 1 && math.Abs(result.Roots[0].X[0]-math.Sqrt2) < 1e-15; proved != (c.status == core.StatusFeasible) {
			t.Errorf("%s: the roots are %v", name, result.Roots)
		}
	}
}
