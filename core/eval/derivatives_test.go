package eval

import (
	"fmt"
	"math"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
)

// guardedExp is exp(x/unit), and fails outside its bounds.
type guardedExp struct {
	variable core.Variable
	unit     float64
}

func (p guardedExp) Spec() *core.Spec {
	return &core.Spec{Kind: core.KindDesign, Variables: []core.Variable{p.variable}}
}

func (p guardedExp) Evaluate(x []float64, v *core.Values) error {
	if p.variable.Clamp(x[0]) != x[0] {
		return fmt.Errorf("%v is out of bounds", x[0])
	}
	v.Objective = math.Exp(x[0] / p.unit)
	return nil
}

func TestDifferencesKeepTheBoundsInAnyUnits(t *testing.T) {
	for _, unit := range []float64{1e-12, 1, 1e12} {
		problem := guardedExp{core.Variable{Lower: 0, Upper: 2 * unit, Start: unit}, unit}
		for _, at := range []float64{0, 1e-9, 1, 2} {
			d := core.NewDerivatives(problem.Spec())
			if err := Differentiate(problem, []float64{at * unit}, d); err != nil {
				t.Fatal(err)
			}
			if got, want := d.Objective[0]*unit, math.Exp(at); !(math.Abs(got/want-1) < 1e-8) {
				t.Errorf("unit %v at %v: slope %v, want %v", unit, at, got, want)
			}
		}
	}
}
