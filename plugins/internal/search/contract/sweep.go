package contract

import (
	"slices"

	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/lanes"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/system"
)

// sweeps is vector code that revises every constraint in all lanes. For each row in
// turn it evaluates the terms that no earlier row needed, narrows through the row,
// and passes that down through the terms that no later row needs. It pauses at a
// constraint that has no vector code, if that constraint's slots have shrunk.
//
// It runs on the box's slots, then one that holds 1, then the memos of those pauses.
type sweeps struct {
	// orders takes the rows first to last, and last to first.
	orders [2]lanes.Program
	// marks resets the memos.
	marks lanes.Program
	slots int32
}

type sweepBuilder struct {
	*Network
	*sweeps
	program *lanes.Program
	one     int32
	// memos has the memo of a constraint and one of its operands.
	memos map[[2]int32]int32
}

// newSweeps takes the rows as constraints.
func newSweeps(n *Network, rows []int32) *sweeps {
	one := int32(len(n.System.Slots))
	b := sweepBuilder{Network: n, sweeps: &sweeps{slots: one + 1}, one: one, memos: map[[2]int32]int32{}}
	for i := range b.orders {
		b.program = &b.orders[i]
		b.sweep(rows)
		slices.Reverse(rows)
	}
	return b.sweeps
}

func (b *sweepBuilder) sweep(rows []int32) {
	forward := b.firstNeeded(rows)
	reversed := slices.Clone(rows)
	slices.Reverse(reversed)
	backward := b.firstNeeded(reversed)
	for i, id := range rows {
		for _, slot := range forward[i] {
			b.define(slot, true)
		}
		if row := b.constraints[id].row; len(row.Terms) > 0 {
			b.row(row, 0, len(row.Terms))
		}
		for _, slot := range slices.Backward(backward[len(rows)-1-i]) {
			b.define(slot, false)
		}
	}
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

func (b *sweepBuilder) row(row *system.Row, from, to int) {
	terms := make([]lanes.Term, len(row.Terms))
	for k, t := range row.Terms {
		terms[k] = lanes.Term{Slot: t.Slot, Coefficient: row.Unit().Scale(t.Coefficient)}
	}
	b.program.Row(terms, row.Bounds, from, to)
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
			b.watch(id, c.a)
			if c.b != c.a {
				b.watch(id, c.b)
			}
		}
	}
}

func (b *sweepBuilder) watch(id, operand int32) {
	result := b.constraints[id].result
	memo, ok := b.memos[[2]int32{id, operand}]
	if !ok {
		memo, b.memos[[2]int32{id, operand}] = b.slots, b.slots
		b.slots++
		b.marks.Mark(memo, result, operand)
	}
	b.program.Watch(id, memo, result, operand, 1-wakeShare)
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
		b.program.Product(z, x, y)
	case op == expr.OpMul:
		b.program.Factor(x, z, y)
		b.program.Factor(y, z, x)
	case op == expr.OpDiv && forward:
		b.program.Factor(z, x, y)
	case op == expr.OpDiv:
		b.program.Product(x, z, y)
		b.program.Factor(y, x, z)
	case op == expr.OpPowInt && n == -1 && forward:
		b.program.Factor(z, b.one, x)
	case op == expr.OpPowInt && n == -1:
		b.program.Factor(x, b.one, z)
	case power && forward:
		b.program.Power(z, x, n)
	case power:
		b.program.Root(x, z, n)
	case exponential && forward:
		b.program.Exp(z, x)
	case exponential:
		b.program.Log(x, z)
	default:
		return false
	}
	return true
}
