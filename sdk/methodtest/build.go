package methodtest

import (
	"fmt"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
)

var inf = math.Inf(1)

// must is for building the examples, which fails only by a mistake in them.
func must[T any](value T, err error) T {
	if err != nil {
		panic("methodtest: " + err.Error())
	}
	return value
}

func within(lower, upper, start float64) core.Variable {
	return core.Variable{Lower: lower, Upper: upper, Start: start}
}

// variables are x[1], x[2] and so on.
type variables []core.Variable

func alike(n int, v core.Variable) variables { return slices.Repeat(variables{v}, n) }

func (vs variables) named() []core.Variable {
	named := slices.Clone(vs)
	for j := range named {
		named[j].Name = fmt.Sprintf("x[%d]", j+1)
	}
	return named
}

// linear returns the builder of the system with these rows, each ending in its b.
func linear(vs variables, rows ...[]float64) func() core.Problem {
	return linearFrom(vs, len(rows), func(i, j int) float64 { return rows[i][j] })
}

// linearFrom takes bᵢ as the entry in the column after the last.
func linearFrom(vs variables, rows int, entry func(i, j int) float64) func() core.Problem {
	return func() core.Problem {
		system := &core.LinearSystem{Rows: rows, Columns: len(vs)}
		for i := range rows {
			for j := range vs {
				system.A = append(system.A, entry(i, j))
			}
			system.B = append(system.B, entry(i, len(vs)))
		}
		return must(core.NewLinear(vs.named(), system))
	}
}

// formulas is a problem as text.
type formulas struct {
	kind      core.Kind
	variables variables
	objective string
	maximize  bool
	// residuals may end in loops. With rows they use t, which runs evenly over
	// [0, 1], and y, which is observed(t).
	residuals   []string
	rows        int
	observed    func(t float64) float64
	loss        core.Loss
	constraints []constraint
}

type constraint struct {
	lower   float64
	formula string
	upper   float64
}

func (f formulas) build() core.Problem {
	graph := expr.NewGraph()
	scope, model := expr.NewScope(graph), &expr.Model{Graph: graph}
	x := make([]expr.ID, len(f.variables))
	for j := range x {
		x[j] = graph.Var(j)
	}
	must(0, scope.DefineArray("x", x))
	if f.rows > 0 {
		must(0, scope.Define("t", graph.Column(0)))
		must(0, scope.Define("y", graph.Column(1)))
		model.Columns = f.columns()
	}
	if f.objective != "" {
		model.Objective = must(scope.Parse(f.objective))
	}
	for _, text := range f.residuals {
		for _, statement := range must(scope.ParseStatements(text)) {
			model.Residuals = append(model.Residuals, statement.Sides[0])
		}
	}
	spec := core.Spec{Kind: f.kind, Variables: f.variables.named(), Maximize: f.maximize, Loss: f.loss}
	for _, c := range f.constraints {
		for _, statement := range must(scope.ParseStatements(c.formula)) {
			model.Constraints = append(model.Constraints, statement.Sides[0])
			name := fmt.Sprintf("constraint %d", len(model.Constraints))
			spec.Constraints = append(spec.Constraints, core.Constraint{Name: name, Lower: c.lower, Upper: c.upper})
		}
	}
	return must(core.NewSymbolic(spec, model))
}

func (f formulas) columns() [][]float64 {
	t, y := make([]float64, f.rows), make([]float64, f.rows)
	for i := range t {
		t[i] = float64(i) / float64(f.rows-1)
		y[i] = f.observed(t[i])
	}
	return [][]float64{t, y}
}

// asCode builds the problem as Go code without derivatives would give it.
func (f formulas) asCode() core.Problem { return code{Problem: f.build()} }

// code hides all of a problem but its values.
type code struct {
	core.Problem
	// before, if set, is called at each evaluation, and may fail it.
	before func() error
}

func (c code) Evaluate(x []float64, v *core.Values) error {
	if c.before != nil {
		if err := c.before(); err != nil {
			return err
		}
	}
	return c.Problem.Evaluate(x, v)
}
