package nl

import (
	"fmt"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
	"github.com/kaiho-opt/kaiho/core/expr"
)

// A parser reads the segments that follow the header, in any order.
type parser struct {
	scanner
	*Model
	// symbols are the variables and then the defined variables.
	symbols            []expr.ID
	bodies, objectives functions
	numbers            map[string]expr.ID
	// seen marks the segments that a file has only one of.
	seen [256]bool
}

// functions collects the constraints or the objectives, each from two segments.
type functions struct {
	what              string
	nonlinear, linear []expr.ID
	entries           int
}

func newFunctions(what string, count int) functions {
	return functions{what: what, nonlinear: absences(count), linear: absences(count)}
}

func absences(count int) []expr.ID { return slices.Repeat([]expr.ID{absent}, count) }

func parse(path, text string) (*Model, error) {
	p := &parser{scanner: scanner{at: source.Position{File: path}, rest: text}, numbers: map[string]expr.ID{}}
	header := p.header()
	if p.err != nil {
		return nil, p.err
	}
	p.Model = &Model{Header: header, Files: []string{path}, graph: expr.NewGraph()}
	p.allocate()
	for p.more() {
		p.segment()
	}
	p.finish()
	return p.Model, p.err
}

func (p *parser) allocate() {
	h := p.Header
	p.variables, p.constraints = make([]variable, h.Variables), make([]constraint, h.Constraints)
	p.symbols = absences(h.Variables + h.definedVariables)
	for j := range p.variables {
		p.variables[j].name, p.symbols[j] = fmt.Sprintf("x[%d]", j+1), p.graph.Var(j)
	}
	for i := range p.constraints {
		p.constraints[i].name = fmt.Sprintf("c[%d]", i+1)
	}
	p.bodies, p.objectives = newFunctions("constraint", h.Constraints), newFunctions("objective", h.Objectives)
}

func (p *parser) segment() {
	letter := p.letter()
	if p.seen[letter] && (letter == 'b' || letter == 'r') {
		p.fail("this is a second %c segment", letter)
	}
	p.seen[letter] = true
	switch letter {
	case 'C':
		if i, ok := p.unfilled(p.bodies.what, p.bodies.nonlinear); ok {
			p.bodies.nonlinear[i] = p.expression()
		}
	case 'O':
		p.objectiveSegment()
	case 'J':
		p.linearSegment(&p.bodies)
	case 'G':
		p.linearSegment(&p.objectives)
	case 'V':
		p.definedVariable()
	case 'b':
		for j := range p.variables {
			p.variables[j].span = p.bounds()
		}
	case 'r':
		for i := range p.constraints {
			p.constraints[i].span = p.bounds()
		}
	case 'x':
		p.starts()
	case 'd', 'k': // initial duals, and the Jacobian's column lengths
		p.skipLines(p.count())
	case 'S':
		p.suffix()
	case 'F':
		p.fail("imported functions are not supported")
	case 'L':
		p.fail("logical constraints are not supported")
	default:
		p.fail("%q does not begin a segment", letter)
	}
}

// unfilled takes the index of an entry of list that is still to be given.
func (p *parser) unfilled(what string, list []expr.ID) (int, bool) {
	i, ok := p.index(what, len(list))
	if ok && list[i] != absent {
		p.fail("%s %d is given twice", what, i)
	}
	return i, p.err == nil
}

func (p *parser) objectiveSegment() {
	i, ok := p.unfilled(p.objectives.what, p.objectives.nonlinear)
	if !ok {
		return
	}
	if sense := p.count(); i == 0 {
		p.maximize = sense != 0
	}
	p.objectives.nonlinear[i] = p.expression()
}

func (p *parser) linearSegment(f *functions) {
	if i, ok := p.unfilled(f.what, f.linear); ok {
		count := p.count()
		f.linear[i] = p.linearTerms(count, len(p.variables))
		f.entries += count
	}
}

func (p *parser) definedVariable() {
	if i, ok := p.unfilled("variable", p.symbols); ok {
		linear := p.linearTerms(p.count(), len(p.symbols))
		p.symbols[i] = p.graph.Binary(expr.OpAdd, linear, p.expression())
	}
}

// linearTerms reads lines of a symbol below limit and its coefficient.
func (p *parser) linearTerms(count, limit int) expr.ID {
	sum := expr.Zero
	for ; count > 0 && p.line(); count-- {
		symbol := p.symbol(limit)
		// A zero only marks a variable of the nonlinear part.
		if coefficient := p.number(p.field()); coefficient != expr.Zero {
			sum = p.graph.Binary(expr.OpAdd, sum, p.graph.Binary(expr.OpMul, coefficient, symbol))
		}
		p.end()
	}
	return sum
}

// bounds reads one line of a b or r segment.
func (p *parser) bounds() span {
	s := span{absent, absent}
	if !p.line() {
		return s
	}
	switch code := p.count(); code {
	case 0:
		s.lower, s.upper = p.bound(-1), p.bound(1)
	case 1:
		s.upper = p.bound(1)
	case 2:
		s.lower = p.bound(-1)
	case 3:
	case 4:
		s.lower = p.number(p.field())
		s.upper = s.lower
	case 5:
		p.fail("complementarity constraints are not supported")
	default:
		p.fail("%d is not a kind of bound", code)
	}
	p.end()
	if lower, upper := p.nearest(s); lower > upper {
		p.fail("the lower bound %v is above the upper bound %v", lower, upper)
	}
	return s
}

// bound takes a number, or the infinity of the given sign.
func (p *parser) bound(sign int) expr.ID {
	field := p.field()
	if math.IsInf(p.float(field), sign) {
		return absent
	}
	return p.number(field)
}

func (p *parser) starts() {
	for count := p.count(); count > 0 && p.line(); count-- {
		if j, ok := p.index("variable", len(p.variables)); ok {
			start, _ := p.graph.Constant(p.number(p.field()))
			p.variables[j].start = start.Value
		}
		p.end()
	}
}

// suffix passes over a suffix, unless it changes what the model means.
func (p *parser) suffix() {
	p.count() // what it belongs to
	count := p.count()
	if name := p.field(); count > 0 && (name == "sosno" || name == "sos") {
		p.fail("special ordered sets (the suffix %s) are not supported", name)
	}
	p.skipLines(count)
}

func (p *parser) skipLines(count int) {
	for ; count > 0 && p.line(); count-- {
		p.count()
	}
}

// finish checks that nothing is missing, and joins each function's parts.
func (p *parser) finish() {
	p.at.Line = 0
	if len(p.variables) > 0 && !p.seen['b'] || len(p.constraints) > 0 && !p.seen['r'] {
		p.fail("the bounds (a b or r segment) are missing; the file may have been cut short")
	}
	for i, body := range p.joined(p.bodies, p.Header.jacobianEntries) {
		p.constraints[i].body = body
	}
	objectives := p.joined(p.objectives, p.Header.gradientEntries)
	if len(objectives) > 0 {
		p.objective = objectives[0]
	}
	if len(objectives) > 1 {
		p.Warnings = append(p.Warnings, fmt.Sprintf("%s has %d objectives; the first is used", p.at.File, len(objectives)))
	}
}

func (p *parser) joined(f functions, entries int) []expr.ID {
	if i := slices.Index(f.nonlinear, absent); i >= 0 {
		p.fail("%s %d is missing; the file may have been cut short", f.what, i)
	}
	if f.entries < entries {
		p.fail("the %ss have %d linear terms where the header declares %d; the file may have been cut short", f.what, f.entries, entries)
	}
	if p.err != nil {
		return nil
	}
	for i, linear := range f.linear {
		if linear != absent {
			f.nonlinear[i] = p.graph.Binary(expr.OpAdd, f.nonlinear[i], linear)
		}
	}
	return f.nonlinear
}
