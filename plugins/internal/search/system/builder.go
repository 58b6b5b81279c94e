package system

import (
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
)

// A node is a slot in the making: a variable (OpVar), a constant (OpConst), a
// sum (OpAdd), or a nonlinear operation on other nodes.
type node struct {
	expr.Node
	sum   form
	value interval.Interval
	// base is the deepest node of which this one is a function alone. It is the
	// node itself for a variable, or if its operands have different bases.
	base int32
}

// A relation says that a normal form lies in an interval.
type relation struct {
	form
	bounds interval.Interval
}

// A builder holds a system while it is rewritten. Equal nodes are one.
type builder struct {
	algebra
	variables  int
	nodes      []node
	operations map[expr.Node]int32
	sums       map[string]int32
	constants  map[number]int32

	equations, inequalities, implied []relation
}

func newBuilder(variables []interval.Interval) *builder {
	b := &builder{
		algebra: algebra{expr.NewGraph()}, variables: len(variables),
		operations: map[expr.Node]int32{}, sums: map[string]int32{}, constants: map[number]int32{},
	}
	for _, domain := range variables {
		b.push(node{Node: expr.Node{Op: expr.OpVar}, value: domain})
	}
	return b
}

func (b *builder) push(n node) int32 {
	id := int32(len(b.nodes))
	n.base = id
	for i, operand := range n.operands() {
		if base := b.nodes[operand].base; i == 0 {
			n.base = base
		} else if base != n.base {
			n.base = id
			break
		}
	}
	b.nodes = append(b.nodes, n)
	return id
}

func (n *node) operands() []int32 {
	if n.Op != expr.OpAdd {
		return []int32{int32(n.A), int32(n.B)}[:n.Op.Arity()]
	}
	operands := make([]int32, len(n.sum.terms))
	for i, t := range n.sum.terms {
		operands[i] = t.node
	}
	return operands
}

// operation returns the node for op on the node x and y, which is a node, an exponent or 0.
func (b *builder) operation(op expr.Op, x, y int32) int32 {
	if op == expr.OpMul && x == y {
		op, y = expr.OpPowInt, 2
	} else if op == expr.OpMul && x > y {
		x, y = y, x
	}
	key := expr.Node{Op: op, A: expr.ID(x), B: expr.ID(y)}
	id, ok := b.operations[key]
	if !ok {
		id = b.push(node{Node: key, value: interval.Entire()})
		b.operations[key] = id
	}
	return id
}

func (b *builder) constant(c number) int32 {
	id, ok := b.constants[c]
	if !ok {
		id = b.push(node{Node: expr.Node{Op: expr.OpConst}, value: b.enclose(c)})
		b.constants[c] = id
	}
	return id
}

// nodeOf returns the node whose value is a normal form.
func (b *builder) nodeOf(f form) int32 {
	switch {
	case len(f.terms) == 0:
		return b.constant(f.constant)
	case len(f.terms) == 1 && f.constant == zero && f.terms[0].coefficient == one:
		return f.terms[0].node
	}
	key := f.key()
	id, ok := b.sums[key]
	if !ok {
		id = b.push(node{Node: expr.Node{Op: expr.OpAdd}, sum: f.clone(), value: interval.Entire()})
		b.sums[key] = id
	}
	return id
}

// factored writes a normal form as a multiple of a node, so that 2x and 3x, or
// x − y and y − x, use the same one.
func (b *builder) factored(f form) term {
	switch {
	case len(f.terms) == 0:
	case len(f.terms) == 1 && f.constant == zero && b.sharp(f.terms[0].coefficient):
		return f.terms[0]
	case f.terms[0].coefficient.scale < 0:
		return term{b.nodeOf(b.times(one.negated(), f)), one.negated()}
	}
	return term{b.nodeOf(f), one}
}

// eachForm visits every relation's form, and every sum of nodes with different
// bases. A visit may replace the form by an equal one, and add nodes.
func (b *builder) eachForm(visit func(form) form) {
	for i := range len(b.nodes) {
		if n := b.nodes[i]; n.Op == expr.OpAdd && n.base == int32(i) {
			sum := visit(n.sum)
			b.nodes[i].sum = sum
		}
	}
	for _, relations := range [][]relation{b.equations, b.inequalities, b.implied} {
		for i := range relations {
			relations[i].form = visit(relations[i].form)
		}
	}
}
