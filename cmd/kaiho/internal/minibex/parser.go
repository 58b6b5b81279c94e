package minibex

import "slices"

// sections are the keywords that end a list of declarations.
var sections = []string{"constants", "variables", "parameters", "function", "minimize", "maximize", "constraints", "end"}

type parser struct {
	lexer
	next  token
	depth int
}

func parseFile(notes *diagnostics, text string) *file {
	p := &parser{lexer: lexer{diagnostics: notes, rest: text, at: place{1, 1}}}
	p.pop()
	f := &file{}
	if p.accept("constants") {
		f.constants = p.declarations(true)
	}
	f.functions = p.functions()
	p.expect("variables")
	f.variables = p.declarations(false)
	f.functions = append(f.functions, p.functions()...)
	if p.accept("minimize") {
		f.objective = p.expression()
		p.accept(";")
	}
	if p.accept("constraints") {
		f.constraints = p.statements()
	} else if f.objective == nil {
		p.unexpected(`"constraints" or "minimize"`)
	} else if p.accept("end") {
		p.accept(";")
	}
	if p.next.kind != endOfFile {
		p.unexpected("the end of the file")
	}
	return f
}

func (p *parser) pop() token {
	t := p.next
	p.next = p.scan()
	return t
}

func (p *parser) accept(text string) bool {
	if !p.next.is(text) {
		return false
	}
	p.pop()
	return true
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.unexpected(`"` + text + `"`)
	}
}

func (p *parser) unexpected(wanted string) {
	switch {
	case p.next.is("parameters"):
		p.fail(p.next.at, "a parameters section is not supported; declare them as constants or variables")
	case p.next.is("maximize"):
		p.fail(p.next.at, "Minibex has no maximize section; minimize the negative")
	}
	p.fail(p.next.at, "expected %s, found %s", wanted, p.next)
}

func (p *parser) atSection() bool {
	return p.next.kind == endOfFile || slices.ContainsFunc(sections, p.next.is)
}

func (p *parser) name() token {
	if p.next.kind != nameToken || p.atSection() {
		p.unexpected("a name")
	}
	return p.pop()
}

// nest counts one more level of nesting; the caller restores the depth.
func (p *parser) nest() {
	if p.depth++; p.depth > maxNesting {
		p.fail(p.next.at, "nesting is deeper than the limit of %d", maxNesting)
	}
}

func (p *parser) declarations(constants bool) []declaration {
	var list []declaration
	for !p.atSection() {
		if constants {
			p.accept("*") // marks a constant that a C++ program may change
		}
		d := p.sizedName()
		if p.accept("in") || constants && p.accept("=") {
			d.value = p.expression()
		} else if constants {
			p.unexpected(`"=" or "in"`)
		}
		list = append(list, d)
		if !p.accept(",") && !p.atSection() {
			p.expect(";")
		}
	}
	return list
}

func (p *parser) sizedName() declaration {
	d := declaration{name: p.name()}
	for p.accept("[") {
		if len(d.sizes) == 2 {
			p.fail(d.name.at, "arrays of three dimensions are not supported")
		}
		d.sizes = append(d.sizes, p.expression())
		p.expect("]")
	}
	return d
}

func (p *parser) functions() []*function {
	var list []*function
	for p.accept("function") {
		f := &function{name: p.name()}
		p.expect("(")
		for more := true; more; more = p.accept(",") {
			f.parameters = append(f.parameters, p.sizedName())
		}
		p.expect(")")
		for !p.accept("return") {
			if p.next.is("for") {
				p.fail(p.next.at, "a for loop inside a function is not supported; use sum(i=1:n, ...)")
			}
			local := declaration{name: p.name()}
			p.expect("=")
			local.value = p.expression()
			p.expect(";")
			f.locals = append(f.locals, local)
		}
		f.result = p.expression()
		p.accept(";")
		p.expect("end")
		p.accept(";")
		list = append(list, f)
	}
	return list
}

// statements reads up to and including an "end".
func (p *parser) statements() []statement {
	p.nest()
	var list []statement
	for {
		switch at := p.next.at; {
		case p.accept(";"):
		case p.accept("end"):
			p.accept(";")
			p.depth--
			return list
		case p.atSection():
			p.unexpected(`"end"`)
		case p.accept("for"):
			loop := p.counter()
			p.expect(";")
			list = append(list, statement{at: at, loop: loop, body: p.statements()})
		default:
			list = append(list, p.constraint())
			if !p.next.is("end") {
				p.expect(";")
			}
		}
	}
}

func (p *parser) counter() *counter {
	c := &counter{name: p.name()}
	p.expect("=")
	c.first = p.expression()
	p.expect(":")
	c.last = p.expression()
	return c
}

func isRelation(t token) bool {
	return slices.ContainsFunc([]string{"=", "<=", ">=", "<", ">", "in"}, t.is)
}

func (p *parser) constraint() statement {
	brackets := p.enclosingBrackets()
	for range brackets {
		p.pop()
	}
	if p.next.is("integer") {
		p.fail(p.next.at, "integer constraints are not supported")
	}
	s := statement{at: p.next.at, left: p.expression()}
	if !isRelation(p.next) {
		p.unexpected(`"=", "<=", ">=" or "in"`)
	}
	s.relation = p.pop()
	s.right = p.expression()
	for range brackets {
		p.expect(")")
	}
	return s
}

// enclosingBrackets looks ahead to count the brackets around a whole
// constraint, as in "(x = 1)": those still open at its relation.
func (p *parser) enclosingBrackets() int {
	ahead := *p
	leading := 0
	for ahead.accept("(") {
		leading++
	}
	for inner := 0; leading > 0 && !ahead.atSection(); ahead.pop() {
		switch t := ahead.next; {
		case t.is("("):
			inner++
		case t.is(")") && inner > 0:
			inner--
		case t.is(")"):
			leading--
		case inner == 0 && isRelation(t):
			return leading
		}
	}
	return 0
}
