// Package derived builds, from a graph's own operations, functions that other
// modelling languages have. Each is an identity on the function's whole domain.
package derived

import "github.com/kaiho-opt/kaiho/core/expr"

// Asinh returns log((t + x)/(t − x)) with t = 1 + √(x² + 1), which cancels far
// less for negative x than log(x + √(x² + 1)) does.
func Asinh(g *expr.Graph, x expr.ID) expr.ID {
	one := g.Float(1)
	t := g.Binary(expr.OpAdd, one, g.Unary(expr.OpSqrt, g.Binary(expr.OpAdd, g.PowInt(x, 2), one)))
	return logRatio(g, t, x)
}

// Acosh returns log(x + √(x − 1)·√(x + 1)).
func Acosh(g *expr.Graph, x expr.ID) expr.ID {
	one := g.Float(1)
	below := g.Unary(expr.OpSqrt, g.Binary(expr.OpSub, x, one))
	above := g.Unary(expr.OpSqrt, g.Binary(expr.OpAdd, x, one))
	return g.Unary(expr.OpLog, g.Binary(expr.OpAdd, x, g.Binary(expr.OpMul, below, above)))
}

// Atanh returns log((1 + x)/(1 − x))/2.
func Atanh(g *expr.Graph, x expr.ID) expr.ID {
	return g.Binary(expr.OpMul, g.Float(0.5), logRatio(g, g.Float(1), x))
}

// logRatio returns log(t + x) − log(t − x).
func logRatio(g *expr.Graph, t, x expr.ID) expr.ID {
	return g.Binary(expr.OpSub,
		g.Unary(expr.OpLog, g.Binary(expr.OpAdd, t, x)),
		g.Unary(expr.OpLog, g.Binary(expr.OpSub, t, x)))
}
