package core

import (
	"fmt"
	"sync"

	"github.com/kaiho-opt/kaiho/core/expr"
)

// NewSymbolic returns the problem whose functions are the model's formulas, and
// sets the count of residuals from them. The problem is also [Differentiable],
// and several solves may share it.
func NewSymbolic(spec Spec, model *expr.Model) (Symbolic, error) {
	if err := model.Validate(len(spec.Variables)); err != nil {
		return nil, err
	}
	spec.Residuals = len(model.Residuals) * model.Rows()
	if err := spec.Validate(); err != nil {
		return nil, err
	}
	switch {
	case spec.Kind == KindLinear:
		return nil, fmt.Errorf("a problem of kind %s is given by a matrix, not by formulas", spec.Kind)
	case spec.Kind == KindEquations && len(model.Columns) > 0:
		return nil, fmt.Errorf("a problem of kind %s has no data columns", spec.Kind)
	case len(model.Constraints) != len(spec.Constraints):
		return nil, fmt.Errorf("there are %d formulas for %d constraints", len(model.Constraints), len(spec.Constraints))
	}
	p := &symbolicProblem{spec: spec, model: model}
	compile := sync.OnceValues(func() (scalars, residuals *expr.Tape) {
		return model.Graph.Compile(append([]expr.ID{model.Objective}, model.Constraints...)...),
			model.Graph.Compile(model.Residuals...)
	})
	p.workspaces.New = func() any {
		scalars, residuals := compile()
		return &workspace{scalars.NewPoint(), residuals.NewPoint()}
	}
	return p, nil
}

type symbolicProblem struct {
	spec       Spec
	model      *expr.Model
	workspaces sync.Pool
}

// workspace evaluates the objective followed by the constraints, and the residuals.
type workspace struct{ scalars, residuals *expr.Point }

func (p *symbolicProblem) Spec() *Spec        { return &p.spec }
func (p *symbolicProblem) Model() *expr.Model { return p.model }

func (p *symbolicProblem) Evaluate(x []float64, v *Values) error {
	w := p.workspaces.Get().(*workspace)
	defer p.workspaces.Put(w)
	w.scalars.Eval(x)
	v.Objective = w.scalars.Value(0)
	for i := range v.Constraints {
		v.Constraints[i] = w.scalars.Value(1 + i)
	}
	p.eachResidual(w.residuals, x, func(index, output int) { v.Residuals[index] = w.residuals.Value(output) })
	return nil
}

func (p *symbolicProblem) Differentiate(x []float64, d *Derivatives) error {
	w := p.workspaces.Get().(*workspace)
	defer p.workspaces.Put(w)
	n := len(x)
	w.scalars.Eval(x)
	w.scalars.Gradient(0, d.Objective)
	for i := range p.model.Constraints {
		w.scalars.Gradient(1+i, d.Constraints[i*n:][:n])
	}
	p.eachResidual(w.residuals, x, func(index, output int) { w.residuals.Gradient(output, d.Residuals[index*n:][:n]) })
	return nil
}

// eachResidual evaluates each data row in turn and visits its residuals.
func (p *symbolicProblem) eachResidual(point *expr.Point, x []float64, visit func(index, output int)) {
	rows := p.model.Rows()
	for row := range rows {
		point.EvalRow(x, p.model.Columns, row)
		for k := range p.model.Residuals {
			visit(k*rows+row, k)
		}
	}
}
