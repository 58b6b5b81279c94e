package contract

import (
	"slices"

	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/curve"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/lanes"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/system"
)

// A Network is a system as constraints that share slots.
type Network struct {
	System *system.System
	// Domain is the box to search, or nil if some term is defined nowhere in it.
	Domain Box
	// Blocks are in the order in which they can be solved.
	Blocks []Block

	// equations counts off the model's equations.
	equations   []int
	constraints []constraint
	// watchers lists the constraints on each slot.
	watchers [][]int32
	// longestRow is the most terms that a row has.
	longestRow int
	linear     layout
	// sweeps is nil where the processor has no vector code.
	sweeps *sweeps
}

type constraintKind uint8

const (
	rowConstraint constraintKind = iota
	productConstraint
	squareConstraint
	operationConstraint
	curveConstraint
)

// A constraint says that the slot result is a function of the slots a and b, or is
// a row. The result of a row is the sum that it defines, or −1.
type constraint struct {
	kind         constraintKind
	result, a, b int32
	node         expr.Node
	row          *system.Row
	curve        *curve.Curve
}

// NewNetwork prepares a system for the contractors.
func NewNetwork(s *system.System) *Network {
	n := &Network{System: s, watchers: make([][]int32, len(s.Slots))}
	domain := slices.Clone(s.Domain)
	s.Evaluate(domain)
	for i, x := range domain {
		if x.IsEmpty() {
			return n
		}
		domain[i].Lo, domain[i].Hi = floor(x.Lo), ceiling(x.Hi)
	}
	n.Domain = domain
	curves := curve.Cache{}
	for i := range s.Slots {
		n.define(int32(i), curves)
	}
	var order []int32
	for _, rows := range [][]system.Row{s.Equations[:s.Variables], s.Inequalities, s.Implied} {
		for i := range rows {
			order = append(order, int32(len(n.constraints)))
			n.addRow(&rows[i], -1)
		}
	}
	n.linear = newLayout(s)
	if lanes.Supported {
		n.sweeps = newSweeps(n, order)
	}
	n.Blocks = triangularize(&n.linear)
	for i := range s.Variables {
		n.equations = append(n.equations, i)
	}
	return n
}

func (n *Network) define(i int32, curves curve.Cache) {
	slot := &n.System.Slots[i]
	switch slot.Kind {
	case system.Sum:
		n.addRow(&slot.Row, i)
	case system.Operation:
		c := constraint{kind: operationConstraint, result: i, node: slot.Node}
		c.a, c.b = slot.Operands()
		if slot.Node.Op == expr.OpMul {
			c.kind = productConstraint
		} else if slot.Node.Op == expr.OpPowInt && slot.Node.B == 2 {
			c.kind = squareConstraint
		}
		n.add(c, i, c.a, c.b)
	}
	if slot.Function != nil {
		f := curves.Curve(slot.Function, n.Domain[slot.Argument])
		n.add(constraint{kind: curveConstraint, result: i, a: slot.Argument, b: slot.Argument, curve: f}, i, slot.Argument)
	}
}

func (n *Network) addRow(row *system.Row, defines int32) {
	slots := make([]int32, len(row.Terms))
	for k, t := range row.Terms {
		slots[k] = t.Slot
	}
	n.longestRow = max(n.longestRow, len(slots))
	n.add(constraint{kind: rowConstraint, result: defines, row: row}, slots...)
}

func (n *Network) add(c constraint, slots ...int32) {
	for _, slot := range slices.Compact(slots) {
		n.watchers[slot] = append(n.watchers[slot], int32(len(n.constraints)))
	}
	n.constraints = append(n.constraints, c)
}
