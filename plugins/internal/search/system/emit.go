package system

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/curve"
)

// An emitter gives a slot to each node that is still in use.
type emitter struct {
	*builder
	system *System
	shapes []shape
	slots  map[int32]int32
	// uses counts the rows and sums that each slot is a term of.
	uses map[int32]int
}

func (b *builder) emit() *System {
	s := &System{Variables: b.variables}
	e := &emitter{b, s, b.shapes(), map[int32]int32{}, map[int32]int{}}
	for j := range int32(b.variables) {
		s.Unknowns = append(s.Unknowns, e.slot(j))
	}
	s.Equations, s.Inequalities = e.rows(b.equations), e.rows(b.inequalities)
	for i, slot := range s.Slots {
		if slot.Kind == Sum && len(slot.Addends()) >= hubTerms && e.uses[int32(i)] >= hubUses {
			s.Unknowns, s.Equations = append(s.Unknowns, int32(i)), append(s.Equations, slot.Row)
		}
	}
	s.Implied = e.rows(b.implied)
	// A term that has cancelled, as in log(x) − log(x), still limits the domain.
	for i, n := range b.nodes {
		if partial(n.Node) {
			e.slot(int32(i))
		}
	}
	return s
}

func (e *emitter) rows(relations []relation) []Row {
	rows := make([]Row, len(relations))
	for i, r := range relations {
		rows[i] = e.row(r)
	}
	return rows
}

func (e *emitter) row(r relation) Row {
	row := Row{Terms: make([]Term, 0, len(r.terms)+1), Bounds: e.enclose(r.constant).Neg()}
	if r.bounds != (interval.Interval{}) {
		row.Bounds = row.Bounds.Add(r.bounds)
	}
	uncertainty := 0.0
	for _, t := range r.terms {
		slot, c := e.outermost(t.node), e.enclose(t.coefficient)
		if !e.sharp(t.coefficient) {
			factor := e.add(Slot{Kind: Leaf}, c)
			product := expr.Node{Op: expr.OpMul, A: expr.ID(slot), B: expr.ID(factor)}
			slot, c = e.add(Slot{Kind: Operation, Node: product}, interval.Entire()), interval.Point(1)
		}
		e.uses[slot]++
		row.Terms = append(row.Terms, Term{slot, c.Mid()})
		uncertainty = math.Max(uncertainty, c.Width()/c.Mig())
	}
	// A term is rounded when it is multiplied, widened, and at each addition. Two
	// more additions are for the bounds and for a sum's own slot.
	row.Roundoff = 2*uncertainty + float64(len(r.terms)+4)*0x1p-52
	return row
}

func (e *emitter) add(slot Slot, domain interval.Interval) int32 {
	e.system.Slots, e.system.Domain = append(e.system.Slots, slot), append(e.system.Domain, domain)
	return int32(len(e.system.Slots) - 1)
}

func (e *emitter) slot(id int32) int32 {
	if at, ok := e.slots[id]; ok {
		return at
	}
	var slot Slot
	n := &e.nodes[id]
	switch shape := e.shapes[id]; {
	case n.Op.Arity() == 0:
	case shape.repeats && shape.powers != nil:
		p := curve.NewPolynomial(shape.powers)
		slot = Slot{Kind: Polynomial, Polynomial: p, Function: p, Argument: e.slot(n.base)}
	case n.Op == expr.OpAdd:
		slot = Slot{Kind: Sum, Row: e.row(relation{form: n.sum})}
		slot.Row.Terms = append(slot.Row.Terms, Term{int32(len(e.system.Slots)), -1})
	default:
		slot = Slot{Kind: Operation, Node: n.Node}
		slot.Node.A = expr.ID(e.operand(id, int32(n.A)))
		if n.Op.Arity() == 2 {
			slot.Node.B = expr.ID(e.operand(id, int32(n.B)))
		}
	}
	e.slots[id] = e.add(slot, n.value)
	return e.slots[id]
}

func (e *emitter) operand(of, id int32) int32 {
	if e.nodes[of].base == of {
		return e.outermost(id)
	}
	return e.slot(id)
}

// outermost returns the slot of a node that is not just part of a larger function
// of its base, and gives it a Function if it needs one.
func (e *emitter) outermost(id int32) int32 {
	at := e.slot(id)
	if e.shapes[id].repeats && e.system.Slots[at].Function == nil {
		if f := e.formula(id); f != nil {
			argument := e.slot(e.nodes[id].base)
			e.system.Slots[at].Function, e.system.Slots[at].Argument = f, argument
		}
	}
	return at
}
