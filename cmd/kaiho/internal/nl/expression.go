package nl

import (
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/derived"
	"github.com/kaiho-opt/kaiho/core/expr"
)

// An operator is applied to its one operand, or folded over several from the left.
type operator struct {
	unary  func(g *expr.Graph, a expr.ID) expr.ID
	binary func(g *expr.Graph, a, b expr.ID) expr.ID
	// listed means that the count of operands is on the next line.
	listed bool
}

func unary(op expr.Op) operator {
	return operator{unary: func(g *expr.Graph, a expr.ID) expr.ID { return g.Unary(op, a) }}
}

func binary(op expr.Op) operator {
	return operator{binary: func(g *expr.Graph, a, b expr.ID) expr.ID { return g.Binary(op, a, b) }}
}

func list(op expr.Op) operator { return operator{binary: binary(op).binary, listed: true} }

func square(g *expr.Graph, a expr.ID) expr.ID { return g.PowInt(a, 2) }

// less is AMPL's "a less b", max(a − b, 0).
func less(g *expr.Graph, a, b expr.ID) expr.ID {
	return g.Binary(expr.OpMax, g.Binary(expr.OpSub, a, b), expr.Zero)
}

var operators = map[int]operator{
	0: binary(expr.OpAdd), 1: binary(expr.OpSub), 2: binary(expr.OpMul), 3: binary(expr.OpDiv),
	5: binary(expr.OpPow), 6: {binary: less}, 11: list(expr.OpMin), 12: list(expr.OpMax),
	15: unary(expr.OpAbs), 16: unary(expr.OpNeg), 37: unary(expr.OpTanh), 38: unary(expr.OpTan),
	39: unary(expr.OpSqrt), 40: unary(expr.OpSinh), 41: unary(expr.OpSin), 42: unary(expr.OpLog10),
	43: unary(expr.OpLog), 44: unary(expr.OpExp), 45: unary(expr.OpCosh), 46: unary(expr.OpCos),
	47: {unary: derived.Atanh}, 49: unary(expr.OpAtan), 50: {unary: derived.Asinh}, 51: unary(expr.OpAsin),
	52: {unary: derived.Acosh}, 53: unary(expr.OpAcos), 54: list(expr.OpAdd),
	76: binary(expr.OpPow), 77: {unary: square}, 78: binary(expr.OpPow),
}

// unsupported names the operators that a graph cannot express.
var unsupported = map[int]string{
	4: "mod", 13: "floor", 14: "ceil", 20: "or", 21: "and", 22: "<", 23: "<=", 24: "==", 28: ">=", 29: ">",
	30: "!=", 34: "not", 35: "if-then-else", 48: "atan2", 55: "div", 56: "precision", 57: "round", 58: "trunc",
	59: "count", 60: "numberof", 61: "numberof", 62: "atleast", 63: "atmost", 64: "piecewise-linear term",
	65: "if-then-else", 66: "exactly", 67: "not atleast", 68: "not atmost", 69: "not exactly", 70: "forall",
	71: "exists", 72: "==>", 73: "<==>", 74: "alldiff", 75: "not alldiff",
}

// A pending operator waits for more operands.
type pending struct {
	operator
	wanted int
	result expr.ID
}

// expression reads one expression in prefix order. It keeps its own stack,
// since writers nest a long sum as deeply as it has terms.
func (p *parser) expression() expr.ID {
	var stack []pending
	for p.line() {
		letter := p.letter()
		if letter == 'o' {
			stack = append(stack, p.operator())
			continue
		}
		id := p.leaf(letter)
		for ; len(stack) > 0; stack = stack[:len(stack)-1] {
			top := &stack[len(stack)-1]
			if id = top.take(p.graph, id); top.wanted > 0 {
				break
			}
		}
		if len(stack) == 0 {
			return id
		}
	}
	return expr.Zero
}

// take gives the operator an operand, and returns its result so far.
func (o *pending) take(g *expr.Graph, operand expr.ID) expr.ID {
	switch {
	case o.unary != nil:
		o.result = o.unary(g, operand)
	case o.result == absent:
		o.result = operand
	default:
		o.result = o.binary(g, o.result, operand)
	}
	o.wanted--
	return o.result
}

func (p *parser) operator() pending {
	code := p.count()
	op, known := operators[code]
	waiting := pending{operator: op, wanted: 2, result: absent}
	switch {
	case unsupported[code] != "":
		p.fail("the operator %q (o%d) is not supported", unsupported[code], code)
	case !known:
		p.fail("unknown operator o%d", code)
	case op.unary != nil:
		waiting.wanted = 1
	case op.listed && p.line():
		if waiting.wanted = p.count(); waiting.wanted == 0 {
			p.fail("the operator o%d has no operands", code)
		}
	}
	p.end()
	return waiting
}

func (p *parser) leaf(letter byte) expr.ID {
	id := expr.Zero
	switch letter {
	case 'n', 's', 'l':
		id = p.number(p.field())
	case 'v':
		id = p.symbol(len(p.symbols))
	case 'f':
		p.fail("imported functions are not supported")
	case 'h':
		p.fail("strings are not supported")
	default:
		p.fail("expected an operator, a number or a variable, found %q", letter)
	}
	p.end()
	return id
}

func (p *parser) symbol(limit int) expr.ID {
	i, ok := p.index("variable", limit)
	if ok && p.symbols[i] == absent {
		p.fail("the defined variable %d is used before its V segment", i)
	}
	if p.err != nil {
		return expr.Zero
	}
	return p.symbols[i]
}

func (p *parser) number(field string) expr.ID {
	id, known := p.numbers[field]
	if !known {
		var err error
		if id, err = p.graph.Decimal(field); err != nil {
			p.fail("%v", err)
		}
		p.numbers[field] = id
	}
	return id
}
