package derived

import (
	"math"
	"testing"

	"github.com/kaiho-opt/kaiho/core/expr"
)

func TestAgainstMath(t *testing.T) {
	for name, f := range map[string]struct {
		build func(*expr.Graph, expr.ID) expr.ID
		want  func(float64) float64
	}{"asinh": {Asinh, math.Asinh}, "acosh": {Acosh, math.Acosh}, "atanh": {Atanh, math.Atanh}} {
		g := expr.NewGraph()
		point := g.Compile(f.build(g, g.Var(0))).NewPoint()
		for _, x := range []float64{-1e4, -3, -0.9, 0, 0.2, 1.5, 1e4} {
			point.Eval([]float64{x})
			if got, want := point.Value(0), f.want(x); math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-12*math.Abs(want) {
				t.Errorf("%s(%v) = %v, want %v", name, x, got, want)
			}
		}
	}
}
