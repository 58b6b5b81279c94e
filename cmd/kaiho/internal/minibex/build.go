package minibex

import (
	"fmt"
	"math"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
)

// A builder runs a file's declarations and statements to make a problem.
type builder struct {
	*evaluator
	spec  core.Spec
	model expr.Model
}

func build(notes *diagnostics, f *file, stepLimit int) core.Problem {
	b := &builder{evaluator: newEvaluator(notes, stepLimit), spec: core.Spec{Kind: core.KindEquations}}
	b.model.Graph = b.graph
	if f.objective != nil {
		b.spec.Kind = core.KindDesign
	}
	for _, function := range f.functions {
		b.requireNew(function.name)
		b.functions[function.name.text] = function
	}
	for _, d := range f.constants {
		b.requireNew(d.name)
		b.constants[d.name.text] = &binding{value: b.constantValue(d)}
	}
	for _, d := range f.variables {
		b.declareVariable(d)
	}
	if f.objective != nil {
		b.model.Objective = b.scalar(f.objective)
		b.admit(f.objective.token.at, b.model.Objective)
	}
	b.run(f.constraints)
	if f.objective == nil && len(b.model.Residuals) == 0 {
		b.fail(place{}, "the model has no equations and no minimize section; inequalities alone are not supported")
	}
	problem, err := core.NewSymbolic(b.spec, &b.model)
	if err != nil {
		b.fail(place{}, "%v", err)
	}
	return problem
}

// constantValue returns a constant's value or a variable's domain, in the declared shape.
func (b *builder) constantValue(d declaration) value {
	at := d.value.token.at
	v := b.conform(at, b.eval(d.value), b.declared(d))
	for _, id := range v.cells {
		b.requireConstant(at, id)
	}
	return v
}

func (b *builder) declareVariable(d declaration) {
	b.requireNew(d.name)
	shape, domain := b.declared(d), value{}
	if d.value != nil {
		domain = b.constantValue(d)
	}
	if len(b.spec.Variables)+shape.rows*shape.columns > maxEntries {
		b.fail(d.name.at, "the model has more than the limit of %d variables", maxEntries)
	}
	b.locals[d.name.text] = &binding{value: b.fill(d.name.at, shape.rows, shape.columns, func(i, j int) expr.ID {
		v := core.Variable{Name: entryName(d, shape, i, j), Lower: math.Inf(-1), Upper: math.Inf(1)}
		id := b.graph.Var(len(b.spec.Variables))
		if d.value != nil {
			v.Lower, v.Upper = b.bounds(d.name, domain.at(i, j))
			if v.Fixed() && b.spec.Kind == core.KindEquations {
				id = domain.at(i, j)
			}
		}
		v.Start = start(v.Lower, v.Upper)
		b.spec.Variables = append(b.spec.Variables, v)
		return id
	})}
}

func entryName(d declaration, shape value, i, j int) string {
	switch {
	case len(d.sizes) == 0:
		return d.name.text
	case shape.isVector():
		return fmt.Sprintf("%s[%d]", d.name.text, i+j+1)
	}
	return fmt.Sprintf("%s[%d,%d]", d.name.text, i+1, j+1)
}

// bounds rounds a domain outward for equations, so that no root is lost, and to nearest for a design.
func (b *builder) bounds(name token, domain expr.ID) (lower, upper float64) {
	lo, _ := b.graph.Constant(b.end(domain, 0))
	hi, _ := b.graph.Constant(b.end(domain, 1))
	if math.IsInf(lo.Value, 1) || math.IsInf(hi.Value, -1) {
		b.fail(name.at, "the domain of %s holds no finite number", name)
	}
	if b.spec.Kind == core.KindEquations && b.wide[domain] {
		return lo.Enclosure.Lo, hi.Enclosure.Hi
	}
	return lo.Value, hi.Value
}

// start chooses where local methods begin, since Minibex does not say: at 0 if
// that is inside, or else just inside the nearer bound, where formulas are more
// often defined than on it.
func start(lower, upper float64) float64 {
	margin := min(1, upper/2-lower/2)
	switch {
	case lower >= 0:
		return lower + margin
	case upper <= 0:
		return upper - margin
	}
	return 0
}

// run executes a block. The temporaries that it defines end with it.
func (b *builder) run(block []statement) {
	var temporaries []token
	for _, s := range block {
		b.spend(s.at, 1)
		switch {
		case s.loop != nil:
			b.count(*s.loop, func() { b.run(s.body) })
		case s.left.kind == nameNode && s.relation.is("=") && b.lookUp(s.left.token.text) == nil && !s.left.token.is("pi"):
			b.requireNew(s.left.token)
			b.locals[s.left.token.text] = &binding{value: b.eval(s.right)}
			temporaries = append(temporaries, s.left.token)
		default:
			b.constrain(s)
		}
	}
	for _, name := range temporaries {
		if !b.locals[name.text].used {
			b.warn(name.at, "%s is not a variable, so this defines a temporary, which is never used", name)
		}
		delete(b.locals, name.text)
	}
}

func (b *builder) constrain(s statement) {
	left, right := b.eval(s.left), b.eval(s.right)
	if left.isScalar() {
		left = b.conform(s.at, left, right)
	}
	right = b.conform(s.relation.at, right, left)
	if len(b.model.Residuals)+len(b.model.Constraints)+len(left.cells) > maxEntries {
		b.fail(s.at, "the model has more than the limit of %d constraints", maxEntries)
	}
	if s.relation.is("<") || s.relation.is(">") {
		b.warn(s.relation.at, "as in IBEX, < and > are read as <= and >=")
	}
	for k, l := range left.cells {
		r, relation := right.cells[k], s.relation.text[0]
		if s.relation.is("in") {
			b.requireConstant(s.right.token.at, r)
			if b.wide[r] {
				b.relate(s.at, l, '>', b.end(r, 0))
				b.relate(s.at, l, '<', b.end(r, 1))
				continue
			}
			relation = '='
		}
		b.relate(s.at, l, relation, r)
	}
}

// relate adds left = right, left ≤ right ('<') or left ≥ right ('>').
func (b *builder) relate(at place, left expr.ID, relation byte, right expr.ID) {
	if relation == '=' && b.spec.Kind == core.KindEquations {
		b.model.Residuals = append(b.model.Residuals, b.difference(at, left, right))
		return
	}
	if _, constant := b.graph.Constant(left); constant && relation != '=' {
		left, relation, right = right, '<'+'>'-relation, left
	}
	bound, constant := b.graph.Constant(right)
	if relation == '<' && math.IsInf(bound.Value, 1) || relation == '>' && math.IsInf(bound.Value, -1) {
		return
	}
	// An inexact bound on equations goes into the formula, which encloses it.
	if !constant || !bound.Exact() && b.spec.Kind == core.KindEquations {
		left, bound = b.difference(at, left, right), expr.Constant{}
	}
	b.admit(at, left)
	b.admit(at, right)
	c := core.Constraint{
		Name:  fmt.Sprintf("c%d (line %d)", len(b.spec.Constraints)+1, at.line),
		Lower: bound.Value, Upper: bound.Value,
	}
	switch relation {
	case '<':
		c.Lower = math.Inf(-1)
	case '>':
		c.Upper = math.Inf(1)
	}
	b.spec.Constraints, b.model.Constraints = append(b.spec.Constraints, c), append(b.model.Constraints, left)
}

func (b *builder) difference(at place, left, right expr.ID) expr.ID {
	id := b.binary(at, expr.OpSub, left, right)
	b.admit(at, id)
	return id
}
