package expr

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// An estimator counts the operations that a bound formula will expand to, in time
// that does not depend on its ranges, so that one far too large is refused before
// it is built. An operation counts once for each value of the counters on which
// it depends. A range that depends on outer counters is measured at their middles.
//
// The count can be too low, and expansion enforces the limits again.
type estimator struct {
	scope      *Scope
	operations float64
	// lengths holds those of the enclosing loops that have a place in a loopSet.
	lengths []float64
	calls   map[callKey]loopSet
	depth   int
}

// A loopSet has bit k set for the loop whose length is lengths[k].
type loopSet uint64

// A sample stands for the values of a slot.
type sample struct {
	loops loopSet
	// value is a typical one, or unsampled.
	value ID
}

const unsampled ID = -1

// checkSize refuses sides that are too large, when repeated by the given loops.
func (s *Scope) checkSize(loops []*loop, sides ...*term) error {
	e, statements := estimator{scope: s}, 1.0
	var slots []sample
	for _, l := range loops {
		counter, length := e.enter(l, slots)
		if slots, statements = append(slots, counter), statements*length; statements > maxStatements {
			return tooMany(l.offset)
		}
	}
	for _, side := range sides {
		if e.visit(side, slots); e.operations > float64(maxNodes-s.graph.Len()) {
			return tooLarge(side.offset)
		}
	}
	return nil
}

// visit counts t's operations and returns the loops on which its value depends.
func (e *estimator) visit(t *term, slots []sample) (loops loopSet) {
	if e.scope.cost.steps++; e.depth > maxDepth || e.scope.cost.steps > maxSteps {
		return 0
	}
	e.depth++
	defer func() { e.depth-- }()
	switch {
	case t.kind == termLocal:
		return slots[t.slot].loops
	case t.kind == termReduction:
		outer := len(e.lengths)
		start, end := e.visit(t.loop.from, slots), e.visit(t.loop.to, slots)
		counter, length := e.enter(t.loop, slots)
		if length > 0 {
			loops = start | e.visit(t.operands[0], append(slots, counter))
			e.count(loops | counter.loops)
		}
		e.lengths = e.lengths[:outer]
		return (loops | end) &^ counter.loops
	case t.symbol != nil && t.symbol.function != nil:
		return e.call(t, slots)
	}
	for i, operand := range t.operands {
		if loops |= e.visit(operand, slots); t.symbol == nil && (i > 0 || len(t.operands) == 1) {
			e.count(loops)
		}
	}
	return loops
}

func (e *estimator) count(loops loopSet) {
	repeats := 1.0
	for ; loops != 0; loops &= loops - 1 {
		repeats *= e.lengths[bits.TrailingZeros64(uint64(loops))]
	}
	e.operations += repeats
}

func (e *estimator) call(t *term, slots []sample) loopSet {
	f, arguments := t.symbol.function, make([]sample, len(t.operands))
	if _, built := e.scope.calls[callKey{function: f}]; built {
		return 0
	}
	var key []byte
	for i, operand := range t.operands {
		if arguments[i] = (sample{e.visit(operand, slots), unsampled}); operand.kind == termLocal {
			arguments[i].value = slots[operand.slot].value
		} else if operand.kind == termNumber {
			arguments[i].value = operand.value
		}
		key = binary.AppendUvarint(key, uint64(arguments[i].loops))
	}
	loops, known := e.calls[callKey{f, string(key)}]
	if !known && len(e.calls) < maxCalls {
		if loops = e.visit(f.body, arguments); e.calls == nil {
			e.calls = map[callKey]loopSet{}
		}
		e.calls[callKey{f, string(key)}] = loops
	}
	return loops
}

// enter begins a loop. One that cannot be measured counts as a single pass; if it
// has a fault, expansion reports that.
func (e *estimator) enter(l *loop, slots []sample) (counter sample, length float64) {
	locals := make([]ID, len(slots))
	for i, slot := range slots {
		locals[i] = slot.value
	}
	if !l.from.sampled(locals) || !l.to.sampled(locals) {
		return sample{value: unsampled}, 1
	}
	from, to, err := e.scope.ends(l, locals)
	if err != nil {
		return sample{value: unsampled}, 1
	}
	counter.value, length = e.scope.graph.Float(float64((from+to)/2)), float64(max(to-from+1, 0))
	if length > 1 && len(e.lengths) < 64 {
		counter.loops, e.lengths = 1<<len(e.lengths), append(e.lengths, length)
	}
	return counter, length
}

// sampled reports whether every outer slot that t uses has a value.
func (t *term) sampled(locals []ID) bool {
	switch {
	case t.kind == termLocal:
		return t.slot >= len(locals) || locals[t.slot] != unsampled
	case t.kind == termReduction && (!t.loop.from.sampled(locals) || !t.loop.to.sampled(locals)):
		return false
	}
	return !slices.ContainsFunc(t.operands, func(operand *term) bool { return !operand.sampled(locals) })
}
