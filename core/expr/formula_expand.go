package expr

import (
	"encoding/binary"
	"math"
	"slices"
)

// Limits on what the formulas of one scope expand to. A dense system of a
// thousand equations, written with sums, takes about a third of them.
const (
	maxNodes      = 10_000_000
	maxSteps      = 40_000_000
	maxStatements = 2_000_000
	// maxCalls bounds the distinct calls that one term of a formula leads to,
	// which is what grows when each function calls the last one twice.
	maxCalls = 100_000
	// maxWhole keeps indices and their differences within an int on any machine.
	maxWhole = 1 << 30
	// callSteps is about what it costs to remember a call.
	callSteps = 8
	// overrun is how many times over a loop must be set to break a limit before it
	// is refused early. It leaves room for later passes to be cheaper.
	overrun = 3
)

// cost is the work that a scope has done.
type cost struct {
	steps, statements, calls, callDepth, depth int
	// accumulating counts the steps spent on running totals of fractions. They say
	// nothing of later passes, since a total that grows long is only enclosed.
	accumulating int
}

func (c cost) recurring() int { return c.steps - c.accumulating }

type callKey struct {
	function  *function
	arguments string
}

// A partialKey names the running results of a reduction from one lower end.
type partialKey struct {
	term     *term
	from     int
	captured string
}

func appendID(key []byte, id ID) []byte { return binary.LittleEndian.AppendUint32(key, uint32(id)) }

func tooLarge(offset int) error {
	return errorAt(offset, "the problem is too large: its formulas may expand to at most %d nodes, in %d steps", maxNodes, maxSteps)
}

// expand builds a bound term. locals holds the value of each slot.
func (s *Scope) expand(t *term, locals []ID) (ID, error) {
	if s.cost.steps++; s.cost.steps > maxSteps || s.graph.Len() > maxNodes {
		return 0, tooLarge(t.offset)
	}
	switch t.kind {
	case termNumber:
		return t.value, nil
	case termLocal:
		return locals[t.slot], nil
	}
	if s.cost.depth >= maxDepth {
		return 0, tooDeep(t)
	}
	s.cost.depth++
	id, err := s.expandCompound(t, locals)
	s.cost.depth--
	return id, err
}

func (s *Scope) expandCompound(t *term, locals []ID) (ID, error) {
	switch {
	case t.kind == termReduction:
		return s.reduce(t, locals)
	case t.symbol != nil && t.symbol.function != nil:
		return s.call(t, locals)
	case t.symbol != nil:
		return s.element(t, locals)
	}
	result, err := s.expand(t.operands[0], locals)
	switch {
	case err != nil:
		return 0, err
	case t.kind == termNegation:
		return s.apply(link{OpNeg, t.offset}, result, result)
	case len(t.operands) == 1:
		return s.apply(link{t.op, t.offset}, result, result)
	}
	for i, operand := range t.operands[1:] {
		joint := link{t.op, t.offset}
		if t.kind == termChain {
			joint = t.links[i]
		}
		next, err := s.expand(operand, locals)
		if err != nil {
			return 0, err
		}
		if result, err = s.apply(joint, result, next); err != nil {
			return 0, err
		}
	}
	return result, nil
}

// apply builds one operation, and refuses it on constants where it has no value.
func (s *Scope) apply(at link, a, b ID) (ID, error) {
	g, id := s.graph, ID(0)
	if at.op.Arity() == 1 {
		id = g.Unary(at.op, a)
	} else {
		id = g.Binary(at.op, a, b)
	}
	x, aConstant := g.Constant(a)
	y, bConstant := g.Constant(b)
	if at.op == OpDiv && b == Zero {
		return 0, errorAt(at.offset, "this divides by zero")
	}
	if !aConstant || !bConstant {
		return id, nil
	}
	if n := g.nodes[id]; n.Op != OpConst && n.Enclose(x.Enclosure, y.Enclosure).IsEmpty() {
		if at.op.Arity() == 1 {
			return 0, errorAt(at.offset, "%v(%v) is undefined", at.op, x.Value)
		}
		return 0, errorAt(at.offset, "(%v) %v (%v) is undefined", x.Value, at.op, y.Value)
	}
	// Exact arithmetic on long fractions takes about a step for each few bits.
	for _, operand := range [...]ID{a, b, id} {
		if r := g.rationals[operand]; r != nil {
			s.cost.steps += (r.Num().BitLen() + r.Denom().BitLen()) / 8
		}
	}
	return id, nil
}

func (s *Scope) element(t *term, locals []ID) (ID, error) {
	meaning := t.symbol
	if meaning.column > 0 && meaning.values == nil {
		meaning.values = []ID{s.column(meaning.column - 1)}
	}
	place := 0
	for d, operand := range t.operands {
		index, err := s.whole(operand, locals, "an index")
		if err != nil {
			return 0, err
		}
		if index < 1 || index > meaning.shape[d] {
			return 0, errorAt(operand.offset, "index %d is out of range: those of %.40s run from 1 to %d", index, t.name, meaning.shape[d])
		}
		place = place*meaning.shape[d] + index - 1
	}
	return meaning.values[place], nil
}

// column returns the node for the caller's column k, which may have several names.
func (s *Scope) column(k int) ID {
	for place, used := range s.columns {
		if used == k {
			return s.graph.Column(place)
		}
	}
	s.columns = append(s.columns, k)
	return s.graph.Column(len(s.columns) - 1)
}

// whole returns the value of a term that must be a constant integer.
func (s *Scope) whole(t *term, locals []ID, role string) (int, error) {
	id, err := s.expand(t, locals)
	if err != nil {
		return 0, err
	}
	switch c, ok := s.graph.Constant(id); {
	case !ok:
		return 0, errorAt(t.offset, "%s must be a constant; it cannot depend on variables or data", role)
	case math.Abs(c.Value) >= maxWhole:
		return 0, errorAt(t.offset, "%v is too large for %s: the limit is %d", c.Value, role, maxWhole-1)
	case c.Value != math.Trunc(c.Value):
		return 0, errorAt(t.offset, "%s must be a whole number, not %v", role, c.Value)
	case !c.Exact():
		return 0, errorAt(t.offset, "%s must be a whole number, and this is only known to be near %v", role, c.Value)
	default:
		return int(c.Value), nil
	}
}

func (s *Scope) call(t *term, locals []ID) (ID, error) {
	f := t.symbol.function
	arguments, key := make([]ID, len(t.operands)), make([]byte, 0, 32)
	for i, operand := range t.operands {
		var err error
		if arguments[i], err = s.expand(operand, locals); err != nil {
			return 0, err
		}
		key = appendID(key, arguments[i])
	}
	if id, ok := s.calls[callKey{f, string(key)}]; ok {
		return id, nil
	}
	if s.cost.callDepth == 0 {
		s.cost.calls = 0
	}
	if s.cost.calls++; s.cost.calls > maxCalls {
		return 0, errorAt(t.offset, "the problem is too large: one term leads to more than %d calls of functions, which is the limit", maxCalls)
	}
	s.cost.steps += callSteps
	s.cost.callDepth++
	id, err := s.expand(f.body, arguments)
	s.cost.callDepth--
	if err != nil {
		return 0, f.blame(err)
	}
	s.calls[callKey{f, string(key)}] = id
	return id, nil
}

func (s *Scope) ends(l *loop, locals []ID) (from, to int, err error) {
	if from, err = s.whole(l.from, locals, "the start of a range"); err == nil {
		to, err = s.whole(l.to, locals, "the end of a range")
	}
	return from, to, err
}

// iterate calls pass for each value of l's counter, which takes the next slot.
// It gives up once two passes in a row show that a limit will be broken,
// which catches what an [estimator] cannot see.
func (s *Scope) iterate(l *loop, from, to int, locals []ID, pass func(locals []ID) error) error {
	if to-from >= maxNodes {
		return tooLarge(l.offset)
	}
	locals = append(locals, Zero)
	previous := 0.0
	for i := from; i <= to; i++ {
		steps, nodes := s.cost.recurring(), s.graph.Len()
		if s.cost.steps, s.cost.calls = s.cost.steps+1, 0; s.cost.steps > maxSteps {
			return tooLarge(l.offset)
		}
		locals[len(locals)-1] = s.graph.Float(float64(i))
		if err := pass(locals); err != nil {
			return err
		}
		share := max(float64(s.cost.recurring()-steps)/maxSteps, float64(s.graph.Len()-nodes)/maxNodes)
		if min(share, previous)*float64(to-i) > overrun {
			return tooLarge(l.offset)
		}
		previous = share
	}
	return nil
}

// reduce builds a sum or its like. It keeps the running results, so that a sum
// which many statements share, or which only grows longer, is built once.
func (s *Scope) reduce(t *term, locals []ID) (ID, error) {
	from, to, err := s.ends(t.loop, locals)
	switch {
	case err != nil:
		return 0, err
	case to < from && t.op == OpAdd:
		return Zero, nil
	case to < from && t.op == OpMul:
		return s.graph.Float(1), nil
	case to < from:
		return 0, errorAt(t.loop.offset, "the range %d..%d is empty, so it has no %s", from, to, t.name)
	}
	captured := make([]byte, 0, 32)
	for _, slot := range t.captured {
		captured = appendID(captured, locals[slot])
	}
	key := partialKey{t, from, string(captured)}
	partials := s.partials[key]
	err = s.iterate(t.loop, from+len(partials), to, locals, func(locals []ID) error {
		id, err := s.expand(t.operands[0], locals)
		if err == nil && len(partials) > 0 {
			before := s.cost.steps
			id, err = s.apply(link{t.op, t.offset}, partials[len(partials)-1], id)
			s.cost.accumulating += s.cost.steps - before
		}
		partials = append(partials, id)
		return err
	})
	if err != nil {
		return 0, err
	}
	s.partials[key] = partials
	return partials[to-from], nil
}

func (s *Scope) expandStatement(syntax *statement) ([]Statement, error) {
	var statements []Statement
	var counters []string
	for _, l := range syntax.loops {
		counters = append(counters, l.name)
	}
	var visit func(locals []ID) error
	visit = func(locals []ID) error {
		if len(locals) == len(syntax.loops) {
			built := Statement{Relations: syntax.relations, Text: syntax.text, Counters: counters}
			err := s.fill(&built, syntax, locals)
			statements = append(statements, built)
			return err
		}
		l := syntax.loops[len(locals)]
		from, to, err := s.ends(l, locals)
		if err != nil {
			return err
		}
		statements = slices.Grow(statements, min(max(to-from+1, 0), maxStatements))
		return s.iterate(l, from, to, locals, visit)
	}
	if err := visit(nil); err != nil {
		return nil, err
	}
	return statements, nil
}

func tooMany(offset int) error {
	return errorAt(offset, "the problem is too large: its lists may expand to at most %d items", maxStatements)
}

// fill builds the sides of a statement for the counters' values in locals.
func (s *Scope) fill(built *Statement, syntax *statement, locals []ID) (err error) {
	if s.cost.statements++; s.cost.statements > maxStatements {
		return tooMany(0)
	}
	s.cost.steps += len(locals)
	built.Sides, built.Indices = make([]ID, len(syntax.sides)), make([]int, len(locals))
	for i, id := range locals {
		c, _ := s.graph.Constant(id)
		built.Indices[i] = int(c.Value)
	}
	for i, side := range syntax.sides {
		if built.Sides[i], err = s.expand(side, locals); err != nil {
			return err
		}
	}
	return nil
}
