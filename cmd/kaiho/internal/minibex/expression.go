package minibex

import "strings"

// The grammar is IBEX's, with its two surprises: ^ binds to the left, and a
// sign takes in the whole product after it, so that x^-2*y is x^(-(2*y)).

func (p *parser) expression() *node { return p.chain("+-", p.product) }
func (p *parser) product() *node    { return p.chain("*/", p.power) }

func (p *parser) chain(operators string, operand func() *node) *node {
	first := operand()
	if !p.atOneOf(operators) {
		return first
	}
	n := &node{kind: chainNode, token: first.token, operands: []*node{first}}
	for p.atOneOf(operators) {
		operator := p.pop()
		n.operands = append(n.operands, p.rightOperand(operator, operand))
	}
	return n
}

func (p *parser) atOneOf(operators string) bool {
	return p.next.kind == symbolToken && strings.Contains(operators, p.next.text)
}

func (p *parser) rightOperand(operator token, operand func() *node) *node {
	var n *node
	if (operator.is("/") || operator.is("^")) && p.atOneOf("+-") {
		var product bool
		if n, product = p.signed(); product {
			p.warn(operator.at, "as in IBEX, a sign after / or ^ applies to the whole product that follows: "+
				"a^-b*c is a^(-(b*c)); add brackets to say which is meant")
		}
	} else {
		n = operand()
	}
	n.operator = operator.text[0]
	return n
}

// signed reads a sign and what it applies to, and reports whether that is a product.
func (p *parser) signed() (n *node, product bool) {
	p.nest()
	sign, factors := p.pop(), 0
	n = p.chain("*/", func() *node {
		factors++
		return p.power()
	})
	if sign.is("-") {
		n = &node{kind: negateNode, token: sign, operands: []*node{n}}
	}
	p.depth--
	return n, factors > 1
}

func (p *parser) power() *node {
	depth := p.depth
	n := p.indexed()
	for powers := 0; p.atOneOf("^'"); {
		p.nest()
		operator := p.pop()
		if operator.is("'") {
			n = p.indices(&node{kind: transposeNode, token: operator, operands: []*node{n}})
			continue
		}
		if powers++; powers > 1 {
			p.warn(operator.at, "as in IBEX, a^b^c is (a^b)^c; add brackets to say which is meant")
		}
		n = &node{kind: chainNode, token: n.token, operands: []*node{n, p.rightOperand(operator, p.indexed)}}
	}
	p.depth = depth
	return n
}

func (p *parser) indexed() *node {
	depth := p.depth
	p.nest()
	n := p.indices(p.primary())
	p.depth = depth
	return n
}

// indices reads the brackets that follow n. The caller restores the depth.
func (p *parser) indices(n *node) *node {
	for p.atOneOf("([") {
		p.nest()
		n = &node{kind: applyNode, token: n.token, operands: []*node{n}}
		closing := ")"
		if p.pop().is("[") {
			n.kind, closing = offsetNode, "]"
		}
		for more := true; more; more = p.accept(",") {
			n.operands = append(n.operands, p.index())
		}
		p.expect(closing)
	}
	return n
}

func (p *parser) index() *node {
	if p.next.is(":") {
		return &node{kind: rangeNode, token: p.pop()}
	}
	first := p.expression()
	if !p.accept(":") {
		return first
	}
	return &node{kind: rangeNode, token: first.token, operands: []*node{first, p.expression()}}
}

func (p *parser) primary() *node {
	switch t := p.next; {
	case t.kind == numberToken:
		return &node{kind: numberNode, token: p.pop()}
	case t.kind == nameToken && !p.atSection():
		p.pop()
		if t.is("sum") && p.atCounter() {
			return p.sum()
		}
		return &node{kind: nameNode, token: t}
	case p.atOneOf("+-"):
		n, _ := p.signed()
		return n
	case t.is("("):
		return p.bracketed()
	case t.is("["):
		return p.pair(intervalNode, "]")
	case t.is("<"):
		return p.pair(ballNode, ">")
	}
	p.unexpected("an expression")
	return nil
}

// atCounter reports whether "(name =" comes next.
func (p *parser) atCounter() bool {
	ahead := *p
	return ahead.accept("(") && ahead.pop().kind == nameToken && ahead.next.is("=")
}

func (p *parser) sum() *node {
	p.expect("(")
	c := p.counter()
	p.expect(",")
	term := p.expression()
	p.expect(")")
	return &node{kind: sumNode, token: c.name, operands: []*node{c.first, c.last, term}}
}

func (p *parser) pair(kind nodeKind, closing string) *node {
	open, first := p.pop(), p.expression()
	p.expect(",")
	second := p.expression()
	p.expect(closing)
	return &node{kind: kind, token: open, operands: []*node{first, second}}
}

// bracketed reads (a), the row (a, b, ...) or the column (a; b; ...).
func (p *parser) bracketed() *node {
	open, first := p.pop(), p.expression()
	if p.accept(")") {
		return first
	}
	n, separator := &node{kind: rowNode, token: open, operands: []*node{first}}, ","
	if p.next.is(";") {
		n.kind, separator = columnNode, ";"
	}
	for p.accept(separator) {
		n.operands = append(n.operands, p.expression())
	}
	if !p.accept(")") {
		p.fail(p.next.at, "expected \")\" to close the bracket at line %d, column %d, found %s", open.at.line, open.at.column, p.next)
	}
	return n
}
