package system

import (
	"github.com/kaiho-opt/kaiho/core/expr"
)

const (
	// A sum of at least hubTerms terms that has hubUses uses is kept whole.
	hubTerms, hubUses = 4, 4
	// maxCopiedTerms is the longest sum that is copied into each of its few uses.
	maxCopiedTerms = 2000
	// maxFactoredPower is the greatest n for which (c·x)ⁿ becomes cⁿ·xⁿ.
	maxFactoredPower = 16
)

// flatten returns the normal form of each output. variables has each of the
// model's variables as a form.
func (b *builder) flatten(graph *expr.Graph, outputs []expr.ID, variables []form) []form {
	tape := graph.Compile(outputs...)
	forms, uses := make([]form, len(tape.Nodes())), countUses(tape)
	// take hands a form over at its last use, so that a long sum grows in place.
	take := func(id expr.ID) form {
		if uses[id]--; uses[id] > 0 {
			return forms[id].clone()
		}
		f := forms[id]
		forms[id] = form{}
		return f
	}
	for i, n := range tape.Nodes() {
		var f form
		switch {
		case n.Op == expr.OpConst:
			f.constant = b.fromConstant(graph.Constants()[n.A])
		case n.Op == expr.OpVar:
			f = variables[n.A].clone()
		case n.Op.Arity() == 1:
			f = b.unary(n, take(n.A))
		default:
			f = b.binary(n.Op, take(n.A), take(n.B))
		}
		if uses[i] > 1 {
			if f = b.normal(f); len(f.terms) >= hubTerms && uses[i] >= hubUses || len(f.terms) > maxCopiedTerms {
				f = form{[]term{{b.nodeOf(form{terms: f.terms}), one}}, f.constant}
			}
		}
		forms[i] = f
	}
	results := make([]form, len(outputs))
	for k, id := range tape.Outputs() {
		results[k] = b.normal(take(id))
	}
	return results
}

func countUses(tape *expr.Tape) []int {
	uses := make([]int, len(tape.Nodes()))
	for _, n := range tape.Nodes() {
		for _, operand := range []expr.ID{n.A, n.B}[:n.Op.Arity()] {
			uses[operand]++
		}
	}
	for _, id := range tape.Outputs() {
		uses[id]++
	}
	return uses
}

func (b *builder) unary(n expr.Node, x form) form {
	if n.Op == expr.OpNeg {
		return b.times(one.negated(), x)
	}
	x = b.normal(x)
	if n.Op != expr.OpPowInt || n.B < 2 || n.B > maxFactoredPower {
		return single(b.operation(n.Op, b.nodeOf(x), int32(n.B)), one)
	}
	t, power := b.factored(x), one
	for range n.B {
		power = b.mul(power, t.coefficient)
	}
	return single(b.operation(n.Op, t.node, int32(n.B)), power)
}

func (b *builder) binary(op expr.Op, x, y form) form {
	switch {
	case op == expr.OpSub:
		return b.plus(x, one.negated(), y)
	case op == expr.OpAdd && len(x.terms) < len(y.terms):
		return b.plus(y, one, x)
	case op == expr.OpAdd:
		return b.plus(x, one, y)
	}
	x, y = b.normal(x), b.normal(y)
	switch {
	case op == expr.OpMul && len(x.terms) == 0:
		return b.times(x.constant, y)
	case op == expr.OpMul && len(y.terms) == 0:
		return b.times(y.constant, x)
	case op == expr.OpMul:
		s, t := b.factored(x), b.factored(y)
		return single(b.operation(op, s.node, t.node), b.mul(s.coefficient, t.coefficient))
	case op == expr.OpDiv && len(y.terms) == 0 && b.sharp(y.constant):
		return b.over(x, y.constant)
	case op == expr.OpDiv && len(x.terms) == 0:
		t := b.factored(y)
		return single(b.operation(expr.OpPowInt, t.node, -1), b.quo(x.constant, t.coefficient))
	case op == expr.OpDiv:
		s, t := b.factored(x), b.factored(y)
		return single(b.operation(op, s.node, t.node), b.quo(s.coefficient, t.coefficient))
	}
	return single(b.operation(op, b.nodeOf(x), b.nodeOf(y)), one)
}
