package system

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
)

// A number is exactly scale times a constant of the algebra, or scale alone if
// that is plain. Numbers that compare equal are the same real number, even where
// only an enclosure of it is known, so 0.1·x − 0.1·x cancels exactly.
type number struct {
	scale    float64
	constant expr.ID
}

const plain = expr.Zero

var (
	zero = number{}
	one  = number{scale: 1}
)

func (a number) negated() number { return number{-a.scale, a.constant} }

// algebra does exact arithmetic on numbers: in floating point where nothing is
// rounded, and else by folding constants in a graph of its own.
type algebra struct{ graph *expr.Graph }

func (g algebra) fromConstant(c expr.Constant) number {
	if c.Exact() {
		return number{scale: c.Value}
	}
	return number{1, g.graph.Enclosed(c)}
}

func (g algebra) enclose(a number) interval.Interval {
	if a.constant == plain {
		return interval.Point(a.scale)
	}
	switch c, _ := g.graph.Constant(a.constant); a.scale {
	case 1:
		return c.Enclosure
	case -1:
		return c.Enclosure.Neg()
	default:
		return c.Enclosure.Scale(a.scale)
	}
}

func (g algebra) add(a, b number) number {
	switch sum := a.scale + b.scale; {
	case a == zero:
		return b
	case b == zero:
		return a
	case a == b.negated():
		return zero
	case a.constant == b.constant && sum-a.scale == b.scale && sum-b.scale == a.scale:
		return number{sum, a.constant}
	}
	return g.fold(expr.OpAdd, a, b)
}

func (g algebra) mul(a, b number) number {
	switch product := a.scale * b.scale; {
	case a == zero || b == zero:
		return zero
	case (a.constant == plain || b.constant == plain) && isProduct(product, a.scale, b.scale):
		return number{product, max(a.constant, b.constant)}
	}
	return g.foldSigned(expr.OpMul, a, b)
}

// quo returns a/b, for a b whose enclosure does not hold zero.
func (g algebra) quo(a, b number) number {
	switch quotient := a.scale / b.scale; {
	case a == zero:
		return zero
	case a.constant == b.constant && isProduct(a.scale, quotient, b.scale):
		return number{scale: quotient}
	case b.constant == plain && isProduct(a.scale, quotient, b.scale):
		return number{quotient, a.constant}
	}
	return g.foldSigned(expr.OpDiv, a, b)
}

// isProduct reports whether p is exactly a·b. The test is sound only far from underflow.
func isProduct(p, a, b float64) bool { return math.Abs(p) > 0x1p-900 && math.FMA(a, b, -p) == 0 }

// foldSigned keeps the sign of a product or quotient outside the constant, so that opposites are recognized.
func (g algebra) foldSigned(op expr.Op, a, b number) number {
	result := g.fold(op, number{math.Abs(a.scale), a.constant}, number{math.Abs(b.scale), b.constant})
	if (a.scale < 0) != (b.scale < 0) {
		return result.negated()
	}
	return result
}

func (g algebra) fold(op expr.Op, a, b number) number {
	id := g.graph.Binary(op, g.node(a), g.node(b))
	c, folded := g.graph.Constant(id)
	switch {
	case !folded: // A divisor's enclosure has underflowed to hold zero.
		return g.fromConstant(expr.Constant{Enclosure: interval.Entire()})
	case c.Exact():
		return number{scale: c.Value}
	}
	return number{1, id}
}

func (g algebra) node(a number) expr.ID {
	scale := g.graph.Float(a.scale)
	if a.constant == plain {
		return scale
	}
	return g.graph.Binary(expr.OpMul, scale, a.constant)
}

// sharp reports whether a is known to nearly full precision and is of a size that
// rows can multiply and divide by freely.
func (g algebra) sharp(a number) bool {
	x := g.enclose(a)
	return x.Mig() > 0x1p-400 && x.Mag() < 0x1p400 && x.Width() <= 0x1p-44*x.Mig()
}
