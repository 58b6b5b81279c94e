package nl

import (
	"math"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
)

// Read returns the design problem in a .nl file, and warnings about it.
func Read(path string) (core.Problem, []string, error) {
	m, err := Open(path)
	if err != nil {
		return nil, nil, err
	}
	problem, err := m.Design()
	return problem, m.Warnings, err
}

// Design returns the model as a design problem, with its variables and
// constraints in the file's order.
func (m *Model) Design() (core.Problem, error) {
	spec := core.Spec{Kind: core.KindDesign, Maximize: m.maximize}
	model := &expr.Model{Graph: m.graph, Objective: m.objective}
	for _, v := range m.variables {
		lower, upper := m.nearest(v.span)
		spec.Variables = append(spec.Variables, core.Variable{Name: v.name, Lower: lower, Upper: upper, Start: v.start})
	}
	for _, c := range m.constraints {
		lower, upper := m.nearest(c.span)
		spec.Constraints = append(spec.Constraints, core.Constraint{Name: c.name, Lower: lower, Upper: upper})
		model.Constraints = append(model.Constraints, c.body)
	}
	return m.problem(spec, model)
}

// IsSystem reports whether the model has equalities and nothing to optimize,
// so that [Model.Equations] can convert it.
func (m *Model) IsSystem() bool {
	if _, constant := m.graph.Constant(m.objective); !constant {
		return false
	}
	for _, c := range m.constraints {
		if c.fixed() {
			return true
		}
	}
	return false
}

// Equations returns the model as a system of equations: its equalities, filtered
// by its inequalities, in bounds that are rounded outward.
func (m *Model) Equations() (core.Problem, error) {
	if !m.IsSystem() {
		return nil, source.Position{File: m.Files[0]}.Errorf(
			"only a model with equality constraints and a constant objective, or none, is a system of equations")
	}
	g, nodes := m.graph, m.withFixedValues()
	spec, model := core.Spec{Kind: core.KindEquations}, &expr.Model{Graph: g}
	for _, v := range m.variables {
		lower, upper := m.outward(v.span)
		spec.Variables = append(spec.Variables, core.Variable{Name: v.name, Lower: lower, Upper: upper, Start: v.start})
	}
	inequality := func(name string, body, bound expr.ID, lower, upper float64) {
		if bound != absent {
			spec.Constraints = append(spec.Constraints, core.Constraint{Name: name, Lower: lower, Upper: upper})
			model.Constraints = append(model.Constraints, g.Binary(expr.OpSub, body, bound))
		}
	}
	for _, c := range m.constraints {
		if c.fixed() {
			model.Residuals = append(model.Residuals, g.Binary(expr.OpSub, nodes[c.body], c.lower))
			continue
		}
		inequality(c.name, nodes[c.body], c.lower, 0, math.Inf(1))
		inequality(c.name, nodes[c.body], c.upper, math.Inf(-1), 0)
	}
	return m.problem(spec, model)
}

// withFixedValues returns, for each node, its twin in which the fixed variables
// are their exact constants.
func (m *Model) withFixedValues() []expr.ID {
	g := m.graph
	twins := make([]expr.ID, g.Len())
	for i, n := range g.Nodes() {
		switch {
		case n.Op == expr.OpVar && m.variables[n.A].fixed():
			twins[i] = m.variables[n.A].lower
		case n.Op.Arity() == 0:
			twins[i] = expr.ID(i)
		case n.Op == expr.OpPowInt:
			twins[i] = g.PowInt(twins[n.A], int32(n.B))
		case n.Op.Arity() == 1:
			twins[i] = g.Unary(n.Op, twins[n.A])
		default:
			twins[i] = g.Binary(n.Op, twins[n.A], twins[n.B])
		}
	}
	return twins
}

func (m *Model) problem(spec core.Spec, model *expr.Model) (core.Problem, error) {
	problem, err := core.NewSymbolic(spec, model)
	if err != nil {
		return nil, source.Position{File: m.Files[0]}.Errorf("%v", err)
	}
	return problem, nil
}

func (s span) fixed() bool { return s.lower != absent && s.lower == s.upper }

func (m *Model) nearest(s span) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if s.lower != absent {
		lower = m.constant(s.lower).Value
	}
	if s.upper != absent {
		upper = m.constant(s.upper).Value
	}
	return lower, upper
}

func (m *Model) outward(s span) (lower, upper float64) {
	lower, upper = m.nearest(s)
	if s.lower != absent && !s.fixed() {
		lower = m.constant(s.lower).Enclosure.Lo
	}
	if s.upper != absent && !s.fixed() {
		upper = m.constant(s.upper).Enclosure.Hi
	}
	return lower, upper
}

func (m *Model) constant(id expr.ID) expr.Constant {
	c, _ := m.graph.Constant(id)
	return c
}
