package core

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core/expr"
)

func TestValidateNamesTheFault(t *testing.T) {
	x := []Variable{{Name: "x", Upper: 1}}
	for want, spec := range map[string]Spec{
		"no variables":            {Kind: KindDesign},
		`variable "y": no number`: {Kind: KindDesign, Variables: []Variable{{Name: "y", Lower: 1}}},
		"the start NaN":           {Kind: KindDesign, Variables: []Variable{{Start: math.NaN()}}},
		`constraint "c"`:          {Kind: KindDesign, Variables: x, Constraints: []Constraint{{Name: "c", Lower: math.NaN()}}},
		"unknown kind":            {Variables: x},
		"at least one residual":   {Kind: KindEquations, Variables: x},
		"no constraints but":      {Kind: KindLeastSquares, Variables: x, Residuals: 1, Constraints: []Constraint{{}}},
		"must be positive":        {Kind: KindLeastSquares, Variables: x, Residuals: 1, Loss: Loss{Name: LossHuber}},
	} {
		if err := spec.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLossDerivativesMatchDifferences(t *testing.T) {
	const h = 1e-4
	for _, name := range []LossName{LossSquares, LossHuber, LossSoftL1, LossCauchy} {
		loss := Loss{Name: name, Scale: 2}
		for _, r := range []float64{-7, -0.5, 1e-3, 1.5, 3} {
			value, weight, curvature := loss.At(r)
			above, _, _ := loss.At(r + h)
			below, _, _ := loss.At(r - h)
			if math.Abs((above-below)/(2*h)-2*r*weight) > 1e-6 || math.Abs((above-2*value+below)/(h*h)-2*curvature) > 1e-5 {
				t.Errorf("%q at %v: value %v, weight %v, curvature %v", name, r, value, weight, curvature)
			}
		}
		if value, _, _ := loss.At(1e-9); math.Abs(value/1e-18-1) > 1e-12 {
			t.Errorf("%q of a small residual is %v, not its square", name, value)
		}
	}
}

func TestSymbolicProblemLoopsOverRows(t *testing.T) {
	g := expr.NewGraph()
	a, b := g.Var(0), g.Var(1)
	model := &expr.Model{
		Graph: g, Columns: [][]float64{{2, 3}}, Constraints: []expr.ID{g.Binary(expr.OpMul, a, b)},
		Residuals: []expr.ID{g.Binary(expr.OpMul, a, g.Column(0)), b},
	}
	spec := Spec{Kind: KindConstrainedLeastSquares, Variables: make([]Variable, 2), Constraints: make([]Constraint, 1)}
	problem, err := NewSymbolic(spec, model)
	if err != nil {
		t.Fatal(err)
	}
	x, v, d := []float64{5, 7}, NewValues(problem.Spec()), NewDerivatives(problem.Spec())
	if err := errors.Join(problem.Evaluate(x, v), problem.(Differentiable).Differentiate(x, d)); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(v.Residuals, []float64{10, 15, 7, 7}) || !slices.Equal(v.Constraints, []float64{35}) {
		t.Errorf("values %+v", v)
	}
	if !slices.Equal(d.Residuals, []float64{2, 0, 3, 0, 0, 1, 0, 1}) || !slices.Equal(d.Constraints, []float64{7, 5}) {
		t.Errorf("derivatives %+v", d)
	}
	model.Constraints[0] = model.Residuals[0]
	if _, err := NewSymbolic(spec, model); err == nil {
		t.Error("a constraint on a data column was accepted")
	}
}

func TestStartPointIsInsideTheBounds(t *testing.T) {
	variables := []Variable{{Lower: 1, Upper: 2}, {Lower: -1, Upper: 1, Start: 0.5}}
	problem, err := NewLinear(variables, &LinearSystem{Rows: 1, Columns: 2, A: []float64{1, 1}, B: []float64{0}})
	if err != nil {
		t.Fatal(err)
	}
	if got := (Request{Problem: problem}).StartPoint(); !slices.Equal(got, []float64{1, 0.5}) {
		t.Errorf("own start: %v", got)
	}
	if got := (Request{Problem: problem, Start: []float64{9, math.NaN()}}).StartPoint(); !slices.Equal(got, []float64{2, 0.5}) {
		t.Errorf("given start: %v", got)
	}
}
