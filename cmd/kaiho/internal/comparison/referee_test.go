package comparison

import (
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
)

func search(status core.Status, roots ...float64) *core.Result {
	result := &core.Result{Kind: core.KindEquations, Status: status}
	for _, x := range roots {
		result.Roots = append(result.Roots, core.Root{Lower: []float64{x - 1e-9}, Upper: []float64{x + 1e-9}})
	}
	return result
}

func design(status core.Status, objective, x float64) *core.Result {
	return &core.Result{Kind: core.KindDesign, Status: status, Objective: new(core.Number(objective)), X: []float64{x}}
}

func TestReferee(t *testing.T) {
	for name, c := range map[string]struct {
		a, b *core.Result
		want string
	}{
		"the same roots":           {search(core.StatusComplete, 1, 2), search(core.StatusComplete, 2+1e-9, 1), ""},
		"a lost root":              {search(core.StatusComplete, 1, 2), search(core.StatusComplete, 1), "a counts 2 roots, but b counts 1"},
		"other roots":              {search(core.StatusComplete, 1, 2), search(core.StatusComplete, 1, 3), "b proves a root"},
		"a search that stopped":    {search(core.StatusStopped, 1), search(core.StatusComplete, 1, 2), ""},
		"a proof before the list":  {search(core.StatusFeasible, 3), search(core.StatusComplete), "a proves a root"},
		"the same optimum":         {design(core.StatusOptimal, 5, 1), design(core.StatusOptimal, 5+1e-9, -1), ""},
		"exact fits":               {design(core.StatusOptimal, 1e-30, 1), design(core.StatusOptimal, 1e-22, 1+1e-9), ""},
		"two optima in tiny units": {design(core.StatusOptimal, 1e-30, 1), design(core.StatusOptimal, 2e-30, 2), "b is optimal at 2e-30"},
		"a timeout":                {design(core.StatusOptimal, 1, 1), design(core.StatusStopped, 2, 2), ""},
		"infeasible, yet answered": {design(core.StatusInfeasible, 1, 1), design(core.StatusOptimal, 2, 2), "a finds the problem infeasible"},
	} {
		var judge referee
		judge.hear("a", c.a)
		judge.hear("b", c.b)
		if got := strings.Join(judge.disputes, "\n"); (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
