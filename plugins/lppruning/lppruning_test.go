package lppruning

import (
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/searchtest"
	"github.com/kaiho-opt/kaiho/plugins/krawczyk"
)

// The thesis's table 6.1, where Krawczyk's method gave up past four diodes.
func TestTheThesisCircuits(t *testing.T) {
	for _, c := range []struct {
		diodes, roots int
		lpBoxes       int64
		krawczykBoxes int64
	}{{2, 1, 20, 496}, {3, 1, 60, 2847}, {4, 3, 325, 14262}, {5, 5, 1160, 14262}, {6, 5, 2098, 14262}} {
		boxes := func(method core.Method, limit int64) int64 {
			result, err := method.Solve(t.Context(), core.Request{Problem: searchtest.Diodes(c.diodes, -1, 4).Problem(t)})
			if err != nil || result.Status != core.StatusComplete || len(result.Roots) != c.roots || result.Stats.Boxes > limit {
				t.Fatalf("%s on %d diodes: %+v, %v", method.Describe().Name, c.diodes, result, err)
			}
			return result.Stats.Boxes
		}
		ours, plain := boxes(Method{}, c.lpBoxes), boxes(krawczyk.Method{}, c.krawczykBoxes)
		t.Logf("%d diodes: %d boxes, and %d by krawczyk", c.diodes, ours, plain)
		if c.diodes >= 4 && ours >= plain {
			t.Errorf("%d diodes take %d boxes, and only %d by krawczyk", c.diodes, ours, plain)
		}
	}
}
