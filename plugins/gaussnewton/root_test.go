package gaussnewton

import (
	"testing"

	"github.com/kaiho-opt/kaiho/core"
)

func TestFindsOneRoot(t *testing.T) {
	type v = []float64
	for name, c := range map[string]struct {
		sketch
		want v // nil if there are many
	}{
		"square":          {sketch{start: v{1, 2}, formulas: "x[1]^2 + x[2]^2 - 25; x[1]*x[2] - 12"}, v{3, 4}},
		"overdetermined":  {sketch{start: v{1, 1}, formulas: "x[1]^2 - 4; x[1]*x[2] - 6; x[2]^3 - 27"}, v{2, 3}},
		"underdetermined": {sketch{start: v{0, 0, 0}, formulas: "x[1]^2 + x[2]^2 + x[3]^2 - 1; x[1] - x[2]"}, nil},
		"unlike units":    {sketch{start: v{1, 2}, formulas: "1e15*(x[1]^2 + x[2]^2 - 25); 1e-15*(x[1]^3 + x[1] - 30)"}, v{3, 4}},
		"hidden terms":    {sketch{start: v{1}, formulas: "exp(x[1]) - 1 - 1e-9"}, nil},
		"at zero":         {sketch{start: v{1, 1}, formulas: "x[1]*(2 + x[2]); x[2]^2 + x[1] - 2"}, v{0, 1.4142135623730951}},
		"singular":        {sketch{start: v{3, 1}, formulas: "x[1]^2; x[2]^3 + x[1]"}, v{0, 0}},
		"in bounds":       {sketch{start: v{-1}, lower: v{0}, formulas: "x[1]^2 - 4"}, v{2}},
		"by inequality":   {sketch{start: v{0.2}, formulas: "x[1]^2 - 4", atMostZero: "10*x[1] + 10"}, v{-2}},
		"across a ridge":  {sketch{start: v{3}, formulas: "x[1]^2 - 4", atMostZero: "x[1]"}, v{-2}},
		"on a boundary":   {sketch{start: v{1, 0.1}, formulas: "x[1]^2 + x[2]^2 - 1", atMostZero: "x[1] - x[2]"}, nil},
		"past a minimum":  {standardProblems()[1].sketch, v{5, 4}},
	} {
		c.kind = core.KindEquations
		for form, problem := range forms(c.problem(t)) {
			t.Run(name+"/"+form, func(t *testing.T) {
				result := solve(t, problem, nil)
				requireStatus(t, result, core.StatusFeasible)
				requireNear(t, result.X, c.want, 1e-12)
			})
		}
	}
}

func TestAMinimumIsNotARoot(t *testing.T) {
	type v = []float64
	for name, c := range map[string]struct {
		sketch
		want v
	}{
		"no real root":  {sketch{start: v{3}, formulas: "x[1]^2 + 1"}, v{0}},
		"a near miss":   {sketch{start: v{3}, formulas: "(x[1] - 1)^2 + 1e-14"}, v{1}},
		"inconsistent":  {sketch{start: v{0}, formulas: "x[1] - 1; x[1] - 2"}, v{1.5}},
		"out of bounds": {sketch{start: v{0.5}, lower: v{0}, upper: v{1}, formulas: "x[1]^2 - 4"}, v{1}},
		"excluded":      {sketch{start: v{0}, formulas: "x[1] - 2", atMostZero: "x[1] - 1"}, v{1.5}},
		"at infinity":   {sketch{start: v{0}, formulas: "exp(x[1])"}, nil},
		"a hyperbola":   {sketch{start: v{2}, formulas: "1/x[1]"}, nil},
	} {
		c.kind = core.KindEquations
		t.Run(name, func(t *testing.T) {
			result := solve(t, c.problem(t), nil)
			requireStatus(t, result, core.StatusInfeasible)
			requireNear(t, result.X, c.want, 1e-6)
		})
	}
}
