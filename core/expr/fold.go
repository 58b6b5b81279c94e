package expr

import (
	"math"
	"math/big"
)

// fold returns the constant that n equals, if its operands are constants on
// which it is sure to be defined. Rational arithmetic is exact.
func (g *Graph) fold(n Node) (ID, bool) {
	if n.Op.Arity() == 0 {
		return 0, false
	}
	first, second := n.operands()
	a, aConstant := g.Constant(first)
	b, bConstant := g.Constant(second)
	if !aConstant || !bConstant || n.Regularity(a.Enclosure, b.Enclosure) == Undefined {
		return 0, false
	}
	value := n.Apply(a.Value, b.Value)
	if a.Exact() && b.Exact() && roundsNothing(n.Op, a.Value, b.Value, value) {
		return g.Float(value), true
	}
	if g.isRational(first) && g.isRational(second) {
		if exact := foldRational(n, g.rational(first), g.rational(second)); exact != nil {
			return g.Rat(exact), true
		}
	}
	enclosure := n.Enclose(a.Enclosure, b.Enclosure)
	if math.IsNaN(value) {
		value = enclosure.Mid()
	}
	return g.Enclosed(Constant{min(max(value, enclosure.Lo), enclosure.Hi), enclosure}), true
}

// roundsNothing reports that value is exactly a op b, in the cheap cases that
// index arithmetic consists of: small integers in, a small integer out.
func roundsNothing(op Op, a, b, value float64) bool {
	small := func(v float64) bool { return v == math.Trunc(v) && math.Abs(v) < 1<<52 }
	if !small(a) || !small(b) || !small(value) {
		return false
	}
	switch op {
	case OpDiv:
		return value*b == a
	case OpSqrt:
		return value*value == a
	case OpLog10:
		return value >= 0 && math.Pow10(int(value)) == a
	case OpExp, OpCos, OpCosh, OpSin, OpTan, OpAsin, OpAtan, OpSinh, OpTanh:
		return a == 0
	case OpLog, OpAcos:
		return a == 1
	}
	return op != OpPow && op != OpPowInt
}

// foldRational returns the exact value of n at x and y, or nil if it is not
// known to be a fraction of modest size.
func foldRational(n Node, x, y *big.Rat) *big.Rat {
	z := new(big.Rat)
	switch n.Op {
	case OpAdd:
		return z.Add(x, y)
	case OpSub:
		return z.Sub(x, y)
	case OpMul:
		return z.Mul(x, y)
	case OpDiv:
		return z.Quo(x, y)
	case OpNeg:
		return z.Neg(x)
	case OpAbs:
		return z.Abs(x)
	case OpMin, OpMax:
		if (x.Cmp(y) < 0) == (n.Op == OpMin) {
			return x
		}
		return y
	case OpPowInt:
		power := big.NewInt(int64(max(n.B, -n.B)))
		if int64(x.Num().BitLen()+x.Denom().BitLen()-2)*power.Int64() > maxRationalBits {
			return nil
		}
		z.SetFrac(new(big.Int).Exp(x.Num(), power, nil), new(big.Int).Exp(x.Denom(), power, nil))
		if n.B < 0 {
			z.Inv(z)
		}
		return z
	}
	return nil
}
