package expr

import "github.com/kaiho-opt/kaiho/core/interval"

// An Enclosure evaluates a tape that uses no data in interval arithmetic. Its
// other methods speak of the box last given to Eval.
type Enclosure struct {
	tape *Tape
	// values encloses every node, and adjoints is all zero between calls.
	values, adjoints []interval.Interval
	regularity       []Regularity
}

// NewEnclosure returns an interval workspace for the tape.
func (t *Tape) NewEnclosure() *Enclosure {
	size := len(t.nodes)
	e := &Enclosure{t, make([]interval.Interval, size), make([]interval.Interval, size), make([]Regularity, size)}
	for i, n := range t.nodes[:t.firstOp] {
		e.values[i], e.regularity[i] = interval.Entire(), Smooth
		if n.Op == OpConst {
			e.values[i] = t.constants[n.A].Enclosure
		}
	}
	return e
}

// Eval encloses every output over the box, and returns the least of their regularities.
func (e *Enclosure) Eval(box []interval.Interval) Regularity {
	t, least := e.tape, Smooth
	for i := t.firstInput; i < t.firstOp; i++ {
		if n := t.nodes[i]; n.Op == OpVar {
			e.values[i] = box[n.A]
		}
	}
	for i := t.firstOp; i < len(t.nodes); i++ {
		n := t.nodes[i]
		a, b := n.operands()
		e.values[i] = n.Enclose(e.values[a], e.values[b])
		e.regularity[i] = min(n.Regularity(e.values[a], e.values[b]), e.regularity[a], e.regularity[b])
		least = min(least, e.regularity[i])
	}
	return least
}

// Value encloses output k over the points of the box at which it is defined.
func (e *Enclosure) Value(k int) interval.Interval { return e.values[e.tape.outputs[k]] }

// Regularity returns what is proved of output k on the whole box.
func (e *Enclosure) Regularity(k int) Regularity { return e.regularity[e.tape.outputs[k]] }

// SparseGradient sets gradient[i] to an enclosure of the derivative of output k
// by variable [Tape.Variables](k)[i]. The mean value theorem holds with it only
// if the output's regularity is not [Undefined].
func (e *Enclosure) SparseGradient(k int, gradient []interval.Interval) {
	t, adjoints, c := e.tape, e.adjoints, e.tape.cone(k)
	if len(c.inputs) > 0 {
		adjoints[t.outputs[k]] = interval.Point(1)
	}
	add := func(id ID, term interval.Interval) {
		if t.varying[id] {
			adjoints[id] = adjoints[id].Add(term)
		}
	}
	for _, id := range c.operations {
		adjoint, n := adjoints[id], t.nodes[id]
		adjoints[id] = interval.Interval{}
		switch a, b := n.operands(); n.Op {
		case OpAdd:
			add(a, adjoint)
			add(b, adjoint)
		case OpSub:
			add(a, adjoint)
			add(b, adjoint.Neg())
		default:
			da, db := n.EnclosePartials(e.values[a], e.values[b], e.values[id])
			add(a, adjoint.Mul(da))
			if n.Op.Arity() == 2 {
				add(b, adjoint.Mul(db))
			}
		}
	}
	for i, id := range c.inputs {
		gradient[i], adjoints[id] = adjoints[id], interval.Interval{}
	}
}
