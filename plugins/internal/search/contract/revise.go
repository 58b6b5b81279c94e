package contract

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
)

// Each of these first narrows the result. If all of the operation's range is
// still allowed, no operand can shrink, and the backward step is skipped.

func (p *Propagator) reviseProduct(c *constraint) bool {
	box := p.box
	z, all := box[c.result], box[c.a].Mul(box[c.b])
	if !p.narrow(c.result, all) {
		return false
	}
	if z.Lo <= all.Lo && all.Hi <= z.Hi {
		return true
	}
	z = box[c.result]
	return p.narrowFactor(c.a, box[c.b], z) && p.narrowFactor(c.b, box[c.a], z)
}

// narrowFactor narrows a slot x by x·y = z.
func (p *Propagator) narrowFactor(slot int32, y, z interval.Interval) bool {
	switch {
	case y.Lo > 0 || y.Hi < 0:
		return p.narrow(slot, z.Div(y))
	case z.Lo <= 0 && z.Hi >= 0:
		return true
	}
	return p.narrow(slot, interval.MulRev(y, z, p.box[slot]))
}

func (p *Propagator) reviseSquare(c *constraint) bool {
	box := p.box
	z, all := box[c.result], box[c.a].Sqr()
	if !p.narrow(c.result, all) {
		return false
	}
	return z.Lo <= all.Lo && all.Hi <= z.Hi || p.narrow(c.a, interval.SqrRev(box[c.result], box[c.a]))
}

// revise returns the subsets of the result z and the operands a and b that an
// operation or a curve allows. With one operand, a and b are the same.
func (c *constraint) revise(z, a, b interval.Interval) (_, _, _ interval.Interval) {
	if c.kind == curveConstraint {
		a, z = c.curve.Narrow(a, z)
		return z, a, a
	}
	all := c.node.Enclose(a, b)
	if all.Subset(z) && !limitsDomain(c.node.Op) {
		return all, a, b
	}
	if z = z.Intersect(all); c.node.Op.Arity() == 1 {
		a = a.Intersect(preimage(c.node, z, a))
		return z, a, a
	}
	x, y := preimages(c.node.Op, z, a, b)
	return z, a.Intersect(x), b.Intersect(y)
}

// limitsDomain reports whether an operation is undefined on more than isolated points.
func limitsDomain(op expr.Op) bool {
	switch op {
	case expr.OpSqrt, expr.OpLog, expr.OpLog10, expr.OpPow, expr.OpAsin, expr.OpAcos:
		return true
	}
	return false
}

var nonNegative = interval.Interval{Hi: math.Inf(1)}

// preimage encloses the x in a with n(x) ∈ z, given z within n's range over a.
func preimage(n expr.Node, z, a interval.Interval) interval.Interval {
	switch n.Op {
	case expr.OpPowInt:
		return interval.PowIntRev(z, a, int(n.B))
	case expr.OpAbs:
		return interval.AbsRev(z, a)
	case expr.OpSqrt:
		return z.Sqr()
	case expr.OpExp:
		return z.Log()
	case expr.OpLog:
		return z.Exp()
	case expr.OpLog10:
		return interval.Point(10).Pow(z)
	case expr.OpSin:
		return interval.SinRev(z, a)
	case expr.OpCos:
		return interval.CosRev(z, a)
	case expr.OpTan:
		return interval.TanRev(z, a)
	case expr.OpAsin:
		return z.Sin()
	case expr.OpAcos:
		return z.Cos()
	case expr.OpAtan:
		return arctangentPreimage(z)
	case expr.OpSinh:
		return interval.SinhRev(z, a)
	case expr.OpCosh:
		return interval.CoshRev(z, a)
	case expr.OpTanh:
		return interval.TanhRev(z, a)
	}
	return a
}

// arctangentPreimage takes the tangent of each end that is clear of the poles.
func arctangentPreimage(z interval.Interval) interval.Interval {
	x := interval.Entire()
	if math.Abs(z.Lo) < math.Pi/2 {
		x.Lo = interval.Point(z.Lo).Tan().Lo
	}
	if math.Abs(z.Hi) < math.Pi/2 {
		x.Hi = interval.Point(z.Hi).Tan().Hi
	}
	return x
}

// preimages encloses the x in a and y in b with x op y ∈ z.
func preimages(op expr.Op, z, a, b interval.Interval) (x, y interval.Interval) {
	switch op {
	case expr.OpDiv:
		a = a.Intersect(z.Mul(b))
		return a, interval.MulRev(z, a, b)
	case expr.OpPow:
		return powerPreimages(z, a.Intersect(nonNegative), b)
	case expr.OpMax:
		return operandOfMax(z, b), operandOfMax(z, a)
	case expr.OpMin:
		return operandOfMax(z.Neg(), b.Neg()).Neg(), operandOfMax(z.Neg(), a.Neg()).Neg()
	}
	return a, b
}

// powerPreimages solves y·log x = log z for x > 0, and adds the solutions 0ʸ = 0.
func powerPreimages(z, a, b interval.Interval) (x, y interval.Interval) {
	logZ, logA := z.Log(), a.Log()
	x, y = interval.MulRev(b, logZ, logA).Exp(), interval.MulRev(logA, logZ, b)
	if a.Contains(0) && z.Contains(0) {
		return x.Hull(interval.Interval{}), b
	}
	return x, y
}

// operandOfMax encloses the x with max(x, y) ∈ z for some y in other.
func operandOfMax(z, other interval.Interval) interval.Interval {
	if other.Hi < z.Lo {
		return z
	}
	return interval.Interval{Lo: math.Inf(-1), Hi: z.Hi}
}
