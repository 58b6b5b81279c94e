package minibex

import (
	"encoding/binary"
	"maps"
	"slices"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/derived"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/suggest"
)

// unsupported are IBEX's functions that a graph cannot express.
var unsupported = []string{"atan2", "ceil", "chi", "diff", "floor", "integer", "saw", "sign", "sinc", "trace"}

// builtins are offered in place of a misspelt name.
var builtins = strings.Fields("abs acos acosh asin asinh atan atanh cos cosh exp ln max min pow sin sinh sqr sqrt sum tan tanh")

// unaryFunction returns the built-in function of one scalar that has this name, or nil.
func unaryFunction(name string) func(*expr.Graph, expr.ID) expr.ID {
	switch name {
	case "sqr":
		return func(g *expr.Graph, x expr.ID) expr.ID { return g.PowInt(x, 2) }
	case "asinh":
		return derived.Asinh
	case "acosh":
		return derived.Acosh
	case "atanh":
		return derived.Atanh
	case "ln":
		name = "log"
	}
	if op, ok := expr.Function(name); ok && op.Arity() == 1 {
		return func(g *expr.Graph, x expr.ID) expr.ID { return g.Unary(op, x) }
	}
	return nil
}

func (e *evaluator) call(name token, arguments []*node) value {
	if f := e.functions[name.text]; f != nil {
		return e.inline(name, f, arguments)
	}
	builtin := strings.ToLower(name.text)
	switch builtin {
	case "min", "max":
		return e.extreme(name, arguments)
	case "pow":
		e.requireArguments(name, arguments, 2)
		return scalar(e.binary(name.at, expr.OpPow, e.scalar(arguments[0]), e.scalar(arguments[1])))
	case "inf", "mid", "sup":
		e.requireArguments(name, arguments, 1)
		return scalar(e.pointOf(name, e.constant(arguments[0])))
	case "sum":
		e.fail(name.at, "a sum is written sum(i=1:n, term)")
	}
	f := unaryFunction(builtin)
	if f == nil {
		if slices.Contains(unsupported, builtin) {
			e.fail(name.at, "the function %s is not supported", name)
		}
		known := slices.Concat(slices.Sorted(maps.Keys(e.locals)), slices.Sorted(maps.Keys(e.functions)), builtins)
		e.fail(name.at, "unknown function or vector %s%s", name, suggest.Hint(name.text, known))
	}
	e.requireArguments(name, arguments, 1)
	x := e.scalar(arguments[0])
	return scalar(e.inherit(f(e.graph, x), e.wide[x]))
}

func (e *evaluator) requireArguments(name token, arguments []*node, count int) {
	if len(arguments) != count {
		e.fail(name.at, "%s is given %d arguments but takes %d", name, len(arguments), count)
	}
}

func (e *evaluator) extreme(name token, arguments []*node) value {
	if len(arguments) < 2 {
		e.fail(name.at, "%s takes two or more arguments", name)
	}
	op, _ := expr.Function(strings.ToLower(name.text))
	result := e.scalar(arguments[0])
	for _, argument := range arguments[1:] {
		result = e.binary(name.at, op, result, e.scalar(argument))
	}
	return scalar(result)
}

// pointOf returns the inf, mid or sup of a constant.
func (e *evaluator) pointOf(name token, id expr.ID) expr.ID {
	lo, hi := e.end(id, 0), e.end(id, 1)
	switch {
	case name.is("inf"):
		return lo
	case name.is("sup"):
		return hi
	}
	return e.graph.Binary(expr.OpDiv, e.graph.Binary(expr.OpAdd, lo, hi), e.graph.Float(2))
}

// inline returns the value of a user's function.
func (e *evaluator) inline(name token, f *function, arguments []*node) value {
	e.requireArguments(name, arguments, len(f.parameters))
	values, key := make([]value, len(arguments)), []byte(name.text+"(")
	for k, argument := range arguments {
		v := e.eval(argument)
		e.spend(name.at, len(v.cells))
		values[k], key = v, binary.AppendUvarint(binary.AppendUvarint(key, uint64(v.rows)), uint64(v.columns))
		for _, id := range v.cells {
			key = binary.AppendUvarint(key, uint64(id))
		}
	}
	result, known := e.calls[string(key)]
	if !known {
		result = e.expand(name, f, arguments, values)
		e.calls[string(key)] = result
	}
	return result
}

// expand evaluates a function's body, which sees the constants and its own names alone.
func (e *evaluator) expand(name token, f *function, arguments []*node, values []value) value {
	if e.calling[f] {
		e.fail(name.at, "the function %s calls itself", name)
	}
	caller := e.locals
	e.locals, e.calling[f] = scope{}, true
	for k, parameter := range f.parameters {
		at, shape := arguments[k].token.at, e.declared(parameter)
		if e.locals[parameter.name.text] != nil {
			e.fail(parameter.name.at, "%s is already defined", parameter.name)
		}
		if len(values[k].cells) != shape.rows*shape.columns {
			e.fail(at, "the argument %s of %s is %s, not %s", parameter.name, name, shape.shape(), values[k].shape())
		}
		e.locals[parameter.name.text] = &binding{value: e.conform(at, values[k], shape)}
	}
	for _, local := range f.locals {
		e.locals[local.name.text] = &binding{value: e.eval(local.value)}
	}
	result := e.eval(f.result)
	e.locals, e.calling[f] = caller, false
	return result
}
