package expr

import (
	"errors"
	"fmt"
	"slices"

	"github.com/kaiho-opt/kaiho/core/suggest"
)

// maxDepth bounds the depth of a formula together with the functions that it
// calls, so that a long chain of definitions cannot exhaust the stack.
const maxDepth = 20_000

// A binder finds what each name of a formula means, and every fault that does
// not depend on values.
type binder struct {
	scope *Scope
	// locals names the slots: the parameters, then the counters of enclosing loops.
	locals []string
	// reductions are those whose operand is being bound.
	reductions []*term
	depth      int
}

// blame attributes a fault to f's body, unless a function that it calls has it.
func (f *function) blame(err error) error {
	if fault, ok := errors.AsType[*FormulaError](err); ok && fault.Function == "" {
		fault.Function = f.signature
	}
	return err
}

func (b *binder) bindFunction(f *function) error {
	if f.bound {
		return nil
	}
	f.binding = true
	inner := binder{scope: b.scope, locals: slices.Clone(f.parameters), depth: b.depth}
	err := inner.bind(f.body)
	f.binding, f.bound = false, err == nil
	return f.blame(err)
}

func (b *binder) bindStatement(s *statement) error {
	for _, l := range s.loops {
		if err := b.enter(l); err != nil {
			return err
		}
	}
	return b.bind(s.sides...)
}

func (b *binder) enter(l *loop) error {
	if slices.Contains(b.locals, l.name) {
		return errorAt(l.offset, "%.40q is already a counter or a parameter here; choose another name", l.name)
	}
	err := b.bind(l.from, l.to)
	b.locals = append(b.locals, l.name)
	return err
}

func (b *binder) bind(terms ...*term) error {
	b.depth++
	defer func() { b.depth-- }()
	for _, t := range terms {
		if b.depth > maxDepth {
			return tooDeep(t)
		}
		if err := b.bindTerm(t); err != nil {
			return err
		}
	}
	return nil
}

func tooDeep(t *term) error {
	return errorAt(t.offset, "formulas and their functions are nested more than %d deep, which is the limit", maxDepth)
}

func (b *binder) bindTerm(t *term) (err error) {
	switch t.kind {
	case termNumber:
		return b.bindNumber(t)
	case termReduction:
		return b.bindReduction(t)
	case termName:
		err = b.bindName(t)
	case termCall:
		err = b.bindCall(t)
	}
	if err != nil {
		return err
	}
	return b.bind(t.operands...)
}

func (b *binder) bindNumber(t *term) (err error) {
	if t.name == "pi" {
		t.value = b.scope.graph.Pi()
		return nil
	}
	var known bool
	if t.value, known = b.scope.literals[t.name]; known {
		return nil
	}
	if t.value, err = b.scope.graph.Decimal(t.name); err != nil {
		return errorAt(t.offset, "%v", err)
	}
	b.scope.literals[t.name] = t.value
	return nil
}

func (b *binder) bindReduction(t *term) error {
	t.slot, t.captured = len(b.locals), nil
	if err := b.enter(t.loop); err != nil {
		return err
	}
	b.reductions = append(b.reductions, t)
	err := b.bind(t.operands...)
	b.locals, b.reductions = b.locals[:t.slot], b.reductions[:len(b.reductions)-1]
	return err
}

func (b *binder) bindName(t *term) error {
	if slot := slices.Index(b.locals, t.name); slot >= 0 {
		return b.bindLocal(t, slot)
	}
	t.symbol = b.scope.symbols[t.name]
	switch meaning := t.symbol; {
	case meaning == nil && isPi(t.name) && len(t.operands) == 0:
		t.kind, t.name = termNumber, "pi"
		return b.bindNumber(t)
	case meaning == nil:
		return b.unknownSymbol(t)
	case meaning.ambiguous:
		return errorAt(t.offset, "%.40q is ambiguous: it names a data column and something else; rename one of them", t.name)
	case len(t.operands) != len(meaning.shape):
		return wrongIndices(t)
	case meaning.function != nil:
		return b.bindUse(t)
	}
	return nil
}

func (b *binder) bindLocal(t *term, slot int) error {
	if len(t.operands) > 0 {
		return errorAt(t.offset, "%.40s is a counter or a parameter here, and takes no index", t.name)
	}
	t.kind, t.slot = termLocal, slot
	for _, r := range b.reductions {
		if slot < r.slot && !slices.Contains(r.captured, slot) {
			r.captured = append(r.captured, slot)
		}
	}
	return nil
}

func wrongIndices(t *term) error {
	switch dimensions := len(t.symbol.shape); {
	case t.symbol.column > 0:
		return errorAt(t.offset, "%.40s is a data column, which stands for each row in turn and takes no index", t.name)
	case dimensions == 0:
		return errorAt(t.offset, "%.40s is not a vector, and takes no index", t.name)
	case dimensions == 1:
		return errorAt(t.offset, "%.40s is a vector, and takes one index, as in %.40[1]s[1]", t.name)
	default:
		return errorAt(t.offset, "%.40s takes %d indices, not %d", t.name, dimensions, len(t.operands))
	}
}

func (b *binder) unknownSymbol(t *term) error {
	if slices.Contains(builtinFunctions(), t.name) {
		return errorAt(t.offset, "%s is a function; write %[1]s(...)", t.name)
	}
	hint := suggest.Hint(t.name, slices.Concat(b.locals, b.scope.names, []string{"pi"}))
	if hint == "" && t.name == "e" {
		hint = "; write exp(1) for Euler's number, and exp(x) for its powers"
	}
	return &FormulaError{Offset: t.offset, Cause: fmt.Sprintf("unknown symbol %.40q%s", t.name, hint), Unknown: t.name}
}

func (b *binder) bindCall(t *term) error {
	if op, ok := Function(t.name); ok {
		t.op = op
		if op.Arity() == 1 && len(t.operands) != 1 {
			return errorAt(t.offset, "%s takes 1 argument, not %d", t.name, len(t.operands))
		}
		if op.Arity() == 2 && len(t.operands) < 2 {
			return errorAt(t.offset, "%s takes two or more arguments, or a range, as in %[1]s(x[i] for i in 1..n)", t.name)
		}
		return nil
	}
	if _, ok := reduction(t.name); ok {
		return errorAt(t.offset, "%s takes a range, as in %[1]s(x[i] for i in 1..n)", t.name)
	}
	t.symbol = b.scope.symbols[t.name]
	switch meaning := t.symbol; {
	case meaning != nil && len(meaning.shape) > 0:
		return errorAt(t.offset, "%.40s is not a function; an index is written in square brackets", t.name)
	case meaning != nil && meaning.function == nil, slices.Contains(b.locals, t.name):
		return errorAt(t.offset, "%.40s is not a function; a product is written with *", t.name)
	case meaning == nil:
		return errorAt(t.offset, "unknown function %.40q%s", t.name, b.scope.functionHint(t.name))
	}
	return b.bindUse(t)
}

// bindUse checks a use of a defined function, whose arguments are t's operands.
func (b *binder) bindUse(t *term) error {
	f := t.symbol.function
	if f.binding {
		return errorAt(t.offset, "%.40s is defined in terms of itself; a definition cannot be recursive", t.name)
	}
	if len(t.operands) != len(f.parameters) {
		return errorAt(t.offset, "%.40s takes %d argument(s), not %d", f.signature, len(f.parameters), len(t.operands))
	}
	return b.bindFunction(f)
}

func (s *Scope) functionHint(name string) string {
	switch name {
	case "ln":
		return `; did you mean "log"?`
	case "pow", "sqr":
		return "; a power is written with ^"
	case "arcsin", "arccos", "arctan":
		return fmt.Sprintf("; did you mean %q?", "a"+name[len("arc"):])
	}
	known := builtinFunctions()
	for _, defined := range s.names {
		if s.symbols[defined].function != nil {
			known = append(known, defined)
		}
	}
	return suggest.Hint(name, known)
}

func builtinFunctions() []string {
	names := []string{"sum", "prod"}
	for _, name := range opNames {
		if _, ok := Function(name); ok {
			names = append(names, name)
		}
	}
	return names
}

// A symbolSearch lists the undefined symbols of formulas, and the functions that they call.
type symbolSearch struct {
	scope     *Scope
	seen      map[string]bool
	undefined []string
	functions []*function
}

func (s *symbolSearch) visit(locals []string, terms ...*term) {
	for _, t := range terms {
		if t.kind == termReduction {
			s.visit(append(locals, t.loop.name), t.operands...)
			continue
		}
		s.visit(locals, t.operands...)
		if t.kind != termName && t.kind != termCall || s.seen[t.name] || slices.Contains(locals, t.name) {
			continue
		}
		if meaning := s.scope.symbols[t.name]; meaning != nil && meaning.function != nil {
			s.functions, s.seen[t.name] = append(s.functions, meaning.function), true
		} else if meaning == nil && t.kind == termName && !isPi(t.name) {
			s.undefined, s.seen[t.name] = append(s.undefined, t.name), true
		}
	}
}

func isPi(name string) bool { return name == "pi" || name == "π" }
