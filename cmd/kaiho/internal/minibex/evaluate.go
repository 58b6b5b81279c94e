package minibex

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/core/suggest"
)

// An evaluator turns expressions into nodes of a graph.
type evaluator struct {
	*diagnostics
	graph     *expr.Graph
	constants scope
	// locals are the variables, counters and temporaries, or within a function
	// its parameters and locals.
	locals    scope
	functions map[string]*function
	calling   map[*function]bool
	// calls remembers results by function and arguments, so that each is expanded once.
	calls    map[string]value
	literals map[string]value
	// wide marks the constants that stand for an interval, not for one number.
	wide map[expr.ID]bool
	// ends holds the two ends of each interval as written.
	ends                    map[expr.ID][2]expr.ID
	steps, stepLimit, depth int
}

type scope map[string]*binding

type binding struct {
	value value
	used  bool
}

func newEvaluator(notes *diagnostics, stepLimit int) *evaluator {
	return &evaluator{
		diagnostics: notes, stepLimit: stepLimit, graph: expr.NewGraph(), constants: scope{}, locals: scope{},
		functions: map[string]*function{}, calling: map[*function]bool{},
		calls: map[string]value{}, literals: map[string]value{}, wide: map[expr.ID]bool{}, ends: map[expr.ID][2]expr.ID{},
	}
}

// spend charges work against the limits, before it is done.
func (e *evaluator) spend(at place, steps int) {
	e.steps += steps
	e.afford(at, e.steps)
	if e.graph.Len() > maxNodes {
		e.fail(at, "the model expands to more than the limit of %d distinct subexpressions", maxNodes)
	}
}

func (e *evaluator) afford(at place, steps int) {
	if steps > e.stepLimit {
		e.fail(at, "the model expands to more than the limit of %d operations", e.stepLimit)
	}
}

func (e *evaluator) lookUp(name string) *binding {
	if b := e.locals[name]; b != nil {
		return b
	}
	return e.constants[name]
}

func (e *evaluator) requireNew(name token) {
	if e.lookUp(name.text) != nil || e.functions[name.text] != nil {
		e.fail(name.at, "%s is already defined", name)
	}
}

func (e *evaluator) eval(n *node) value {
	e.spend(n.token.at, 1)
	// One level of brackets makes a few levels of the tree; calls add their own.
	if e.depth++; e.depth > 10*maxNesting {
		e.fail(n.token.at, "calls are nested too deeply")
	}
	v := e.dispatch(n)
	e.depth--
	return v
}

func (e *evaluator) dispatch(n *node) value {
	switch n.kind {
	case numberNode:
		return e.number(n.token)
	case nameNode:
		return e.symbol(n.token)
	case chainNode:
		v := e.eval(n.operands[0])
		for _, operand := range n.operands[1:] {
			v = e.combine(operand.token.at, operand.operator, v, e.eval(operand))
		}
		return v
	case negateNode:
		return e.negate(n.token.at, e.eval(n.operands[0]))
	case transposeNode:
		return e.transpose(n.token.at, e.eval(n.operands[0]))
	case applyNode:
		if head := n.operands[0]; head.kind == nameNode && e.lookUp(head.token.text) == nil {
			return e.call(head.token, n.operands[1:])
		}
		return e.subscript(n, 1)
	case offsetNode:
		return e.subscript(n, 0)
	case intervalNode:
		return e.interval(n.token.at, e.constant(n.operands[0]), e.constant(n.operands[1]))
	case ballNode:
		centre, radius := e.constant(n.operands[0]), e.constant(n.operands[1])
		return e.interval(n.token.at, e.graph.Binary(expr.OpSub, centre, radius), e.graph.Binary(expr.OpAdd, centre, radius))
	case rowNode, columnNode:
		return e.join(n)
	case sumNode:
		return e.sum(n)
	}
	e.fail(n.token.at, "a range is allowed only as an index")
	return value{}
}

func (e *evaluator) number(t token) value {
	v, known := e.literals[t.text]
	if known {
		return v
	}
	if t.text[0] == '#' {
		bits, err := strconv.ParseUint(t.text[1:], 16, 64)
		number := math.Float64frombits(bits)
		if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
			e.fail(t.at, "%s is not the hexadecimal form of a finite number; comments begin with //", t)
		}
		v = scalar(e.graph.Float(number))
	} else {
		id, err := e.graph.Decimal(t.text)
		if err != nil {
			e.fail(t.at, "%v", err)
		}
		v = scalar(id)
	}
	e.literals[t.text] = v
	return v
}

func (e *evaluator) symbol(t token) value {
	if b := e.lookUp(t.text); b != nil {
		b.used = true
		return b.value
	}
	switch {
	case t.is("pi"):
		return scalar(e.graph.Pi())
	case t.is("oo"):
		// Infinity is the constant beyond every float64, so that it rounds outward to ∞.
		beyond := interval.Interval{Lo: math.MaxFloat64, Hi: math.Inf(1)}
		return scalar(e.graph.Enclosed(expr.Constant{Value: beyond.Hi, Enclosure: beyond}))
	}
	known := slices.AppendSeq(slices.Collect(maps.Keys(e.locals)), maps.Keys(e.constants))
	slices.Sort(known)
	e.fail(t.at, "unknown symbol %s%s", t, suggest.Hint(t.text, known))
	return value{}
}

func (e *evaluator) scalar(n *node) expr.ID {
	v := e.eval(n)
	if !v.isScalar() {
		e.fail(n.token.at, "expected a scalar, found %s", v.shape())
	}
	return v.cells[0]
}

func (e *evaluator) constant(n *node) expr.ID {
	id := e.scalar(n)
	e.requireConstant(n.token.at, id)
	return id
}

func (e *evaluator) requireConstant(at place, id expr.ID) expr.Constant {
	c, ok := e.graph.Constant(id)
	if !ok {
		e.fail(at, "expected a constant, but this is undefined or depends on a variable")
	}
	return c
}

func (e *evaluator) integer(n *node) int {
	c := e.requireConstant(n.token.at, e.scalar(n))
	if math.Abs(c.Value) > math.MaxInt32 {
		e.fail(n.token.at, "%g is beyond the limit of %d for a size, an index or a counter", c.Value, math.MaxInt32)
	}
	if !c.Exact() || c.Value != math.Trunc(c.Value) {
		e.fail(n.token.at, "expected an integer, found %v", c.Value)
	}
	return int(c.Value)
}

// interval returns the constant [lo, hi], which is a plain number if the ends are one.
func (e *evaluator) interval(at place, lo, hi expr.ID) value {
	if lo == hi {
		return scalar(lo)
	}
	lower, upper := e.requireConstant(at, lo), e.requireConstant(at, hi)
	if lower.Value > upper.Value && !e.wide[lo] && !e.wide[hi] || lower.Enclosure.Lo > upper.Enclosure.Hi {
		e.fail(at, "the interval's lower end %v is above its upper end %v", lower.Value, upper.Value)
	}
	hull := interval.Interval{Lo: lower.Enclosure.Lo, Hi: upper.Enclosure.Hi}
	id := e.graph.Enclosed(expr.Constant{Value: hull.Mid(), Enclosure: hull})
	e.wide[id], e.ends[id] = true, [2]expr.ID{e.end(lo, 0), e.end(hi, 1)}
	return scalar(id)
}

// end returns the lower (side 0) or upper (side 1) end of a constant.
func (e *evaluator) end(id expr.ID, side int) expr.ID {
	if ends, ok := e.ends[id]; ok {
		return ends[side]
	}
	if !e.wide[id] {
		return id
	}
	c, _ := e.graph.Constant(id)
	bound := [2]float64{c.Enclosure.Lo, c.Enclosure.Hi}[side]
	if math.IsInf(bound, 0) {
		return e.graph.Enclosed(expr.Constant{Value: bound, Enclosure: c.Enclosure})
	}
	return e.graph.Float(bound)
}

// count calls visit with the counter bound to each of its values.
func (e *evaluator) count(c counter, visit func()) {
	e.requireNew(c.name)
	first, last := e.integer(c.first), e.integer(c.last)
	if last-first >= maxEntries {
		e.fail(c.name.at, "the range %d:%d is longer than the limit of %d", first, last, maxEntries)
	}
	current, before := &binding{}, e.steps
	e.locals[c.name.text] = current
	for i := first; i <= last; i++ {
		e.spend(c.name.at, 1)
		current.value = scalar(e.graph.Float(float64(i)))
		visit()
		// A loop that is on course for many times the limit is refused at once.
		e.afford(c.name.at, (e.steps-before)/(i-first+1)*(last-i)/projectionMargin)
	}
	delete(e.locals, c.name.text)
}

func (e *evaluator) sum(n *node) value {
	var total value
	e.count(counter{n.token, n.operands[0], n.operands[1]}, func() {
		if term := e.eval(n.operands[2]); total.cells == nil {
			total = term
		} else {
			total = e.combine(n.token.at, '+', total, term)
		}
	})
	if total.cells == nil {
		return scalar(expr.Zero)
	}
	return total
}

// binary returns a op b, and keeps track of intervals and infinities.
func (e *evaluator) binary(at place, op expr.Op, a, b expr.ID) expr.ID {
	id := e.graph.Binary(op, a, b)
	if _, constant := e.graph.Constant(id); !constant {
		e.admit(at, a)
		e.admit(at, b)
	}
	return e.inherit(id, e.wide[a] || e.wide[b])
}

// inherit marks a result as an interval if it is a constant made from one.
func (e *evaluator) inherit(id expr.ID, wide bool) expr.ID {
	if c, constant := e.graph.Constant(id); wide && constant && !c.Exact() {
		e.wide[id] = true
	}
	return id
}

// admit checks a node that is about to become part of a formula.
func (e *evaluator) admit(at place, id expr.ID) {
	c, constant := e.graph.Constant(id)
	if constant && !c.Enclosure.IsBounded() {
		e.fail(at, "an infinite constant is supported only in a domain or as a bound")
	}
	if e.wide[id] {
		e.warn(at, "an interval constant stands for one unknown number within it: "+
			"a proved root holds for every such number, and local methods use the midpoint")
	}
}
