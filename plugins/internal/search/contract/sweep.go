package contract

import (
	"slices"

	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/lanes"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/system"
)

// A sweep revises every constraint in all lanes. For each row in turn it evaluates
// the terms that no earlier row needed, narrows through the row, and passes that
// down through the terms that no later row needs.
type sweep []segment

// A segment is vector code, and then the constraints that have none.
type segment struct {
	program lanes.Program
	scalar  []int32
}

type sweepBuilder struct {
	*Network
	sweep sweep
	// one is an extra slot that holds 1.
	one int32
}

// newSweep takes the rows, which are constraints, in the given order.
func newSweep(n *Network, rows []int32) sweep {
	b := sweepBuilder{n, sweep{{}}, int32(len(n.System.Slots))}
	forward := b.firstNeeded(rows)
	reversed := slices.Clone(rows)
	slices.Reverse(reversed)
	backward := b.firstNeeded(reversed)
	for i, id := range rows {
		for _, slot := range forward[i] {
			b.define(slot, true)
		}
		if row := n.constraints[id].row; len(row.Terms) > 0 {
			b.row(row, 0, len(row.Terms))
		}
		for _, slot := range slices.Backward(backward[len(rows)-1-i]) {
			b.define(slot, false)
		}
	}
	return b.sweep
}

// firstNeeded returns for each row the slots, in order, that it needs and no row before it does.
func (b *sweepBuilder) firstNeeded(rows []int32) [][]int32 {
	needed, seen := make([][]int32, len(rows)), make([]bool, len(b.System.Slots))
	for i, id := range rows {
		reach := func(terms []system.Term) {
			for _, t := range terms {
				if !seen[t.Slot] {
					seen[t.Slot], needed[i] = true, append(needed[i], t.Slot)
				}
			}
		}
		reach(b.constraints[id].row.Terms)
		for next := 0; next < len(needed[i]); next++ {
			reach(b.linear.operands(needed[i][next]))
		}
		slices.Sort(needed[i])
	}
	return needed
}

// program returns the program that the next step goes in.
func (b *sweepBuilder) program() *lanes.Program {
	if len(b.sweep[len(b.sweep)-1].scalar) > 0 {
		b.sweep = append(b.sweep, segment{})
	}
	return &b.sweep[len(b.sweep)-1].program
}

func (b *sweepBuilder) row(row *system.Row, from, to int) {
	terms := make([]lanes.Term, len(row.Terms))
	for k, t := range row.Terms {
		terms[k] = lanes.Term{Slot: t.Slot, Coefficient: row.Unit().Scale(t.Coefficient)}
	}
	b.program().Row(terms, row.Bounds, from, to)
}

// define adds the constraints that define a slot, to narrow the slot or else its operands.
func (b *sweepBuilder) define(slot int32, forward bool) {
	for _, id := range b.watchers[slot] {
		switch c := &b.constraints[id]; {
		case c.result != slot:
		case c.kind == curveConstraint && b.System.Slots[slot].Kind != system.Polynomial:
			// The slot's own definition has vector code, which is worth more than exactness here.
		case c.kind == rowConstraint && forward:
			b.row(c.row, len(c.row.Terms)-1, len(c.row.Terms))
		case c.kind == rowConstraint:
			b.row(c.row, 0, max(1, len(c.row.Terms)-1))
		case c.kind == curveConstraint || !b.operation(c, forward):
			last := &b.sweep[len(b.sweep)-1]
			last.scalar = append(last.scalar, id)
		}
	}
}

// operation adds an operation's vector code, and reports whether it has any.
func (b *sweepBuilder) operation(c *constraint, forward bool) bool {
	z, x, y, op, n := c.result, c.a, c.b, c.node.Op, int32(c.node.B)
	if op == expr.OpSqrt || op == expr.OpLog {
		z, x, n, forward = x, z, 2, !forward // These are x = z² and x = eᶻ.
	}
	power := op == expr.OpSqrt || op == expr.OpPowInt && n >= 2 && n <= lanes.MaxPower
	exponential := op == expr.OpExp || op == expr.OpLog
	switch {
	case op == expr.OpMul && forward:
		b.program().Product(z, x, y)
	case op == expr.OpMul:
		b.program().Factor(x, z, y)
		b.program().Factor(y, z, x)
	case op == expr.OpDiv && forward:
		b.program().Factor(z, x, y)
	case op == expr.OpDiv:
		b.program().Product(x, z, y)
		b.program().Factor(y, x, z)
	case op == expr.OpPowInt && n == -1 && forward:
		b.program().Factor(z, b.one, x)
	case op == expr.OpPowInt && n == -1:
		b.program().Factor(x, b.one, z)
	case power && forward:
		b.program().Power(z, x, n)
	case power:
		b.program().Root(x, z, n)
	case exponential && forward:
		b.program().Exp(z, x)
	case exponential:
		b.program().Log(x, z)
	default:
		return false
	}
	return true
}
