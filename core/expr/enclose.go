package expr

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/interval"
)

// Regularity says what is proved of a function on the whole of a box. Greater is better.
type Regularity uint8

const (
	// Undefined means that the function may be undefined somewhere in the box.
	Undefined Regularity = iota
	// Continuous means defined and continuous, but perhaps with a kink or an infinite slope.
	Continuous
	// Smooth means continuously differentiable.
	Smooth
)

// Enclose returns an interval that holds the node's value wherever it is defined
// with operands in a and b. A node with one operand ignores b.
func (n Node) Enclose(a, b interval.Interval) interval.Interval {
	switch n.Op {
	case OpAdd:
		return a.Add(b)
	case OpSub:
		return a.Sub(b)
	case OpMul:
		return a.Mul(b)
	case OpDiv:
		return a.Div(b)
	case OpPow:
		return a.Pow(b)
	case OpMin:
		return a.Min(b)
	case OpMax:
		return a.Max(b)
	case OpPowInt:
		return a.PowInt(int(n.B))
	case OpNeg:
		return a.Neg()
	case OpAbs:
		return a.Abs()
	case OpSqrt:
		return a.Sqrt()
	case OpExp:
		return a.Exp()
	case OpLog:
		return a.Log()
	case OpLog10:
		return a.Log10()
	case OpSin:
		return a.Sin()
	case OpCos:
		return a.Cos()
	case OpTan:
		return a.Tan()
	case OpAsin:
		return a.Asin()
	case OpAcos:
		return a.Acos()
	case OpAtan:
		return a.Atan()
	case OpSinh:
		return a.Sinh()
	case OpCosh:
		return a.Cosh()
	case OpTanh:
		return a.Tanh()
	}
	return interval.Entire()
}

// Regularity returns what holds of the node for all operands in a and b.
func (n Node) Regularity(a, b interval.Interval) Regularity {
	if a.IsEmpty() || n.Op.Arity() == 2 && b.IsEmpty() {
		return Undefined
	}
	switch n.Op {
	case OpDiv:
		return grade(!b.Contains(0), false)
	case OpPow:
		return grade(a.Lo > 0, a.Lo == 0 && b.Lo > 0)
	case OpPowInt:
		return grade(n.B >= 0 || !a.Contains(0), false)
	case OpMin, OpMax:
		return grade(a.Hi < b.Lo || b.Hi < a.Lo, true)
	case OpAbs:
		return grade(!a.Contains(0), true)
	case OpSqrt:
		return grade(a.Lo > 0, a.Lo == 0)
	case OpLog, OpLog10:
		return grade(a.Lo > 0, false)
	case OpTan:
		return grade(a.Tan().Mag() < math.Inf(1), false)
	case OpAsin, OpAcos:
		return grade(a.Mag() < 1, a.Mag() == 1)
	}
	return Smooth
}

func grade(smooth, continuous bool) Regularity {
	switch {
	case smooth:
		return Smooth
	case continuous:
		return Continuous
	}
	return Undefined
}

// ln10 encloses the natural logarithm of 10.
var ln10 = interval.Interval{Lo: math.Nextafter(math.Ln10, 0), Hi: math.Nextafter(math.Ln10, 3)}

// EnclosePartials returns intervals that hold ∂v/∂a and ∂v/∂b wherever they
// exist, given the enclosure v of the node's value. Across a kink they hold the
// slopes of both sides.
func (n Node) EnclosePartials(a, b, v interval.Interval) (da, db interval.Interval) {
	one := interval.Point(1)
	switch n.Op {
	case OpAdd:
		return one, one
	case OpSub:
		return one, one.Neg()
	case OpMul:
		return b, a
	case OpDiv:
		return one.Div(b), v.Div(b).Neg()
	case OpPow:
		return orEntire(b.Mul(a.Pow(b.Sub(one)))), orEntire(v.Mul(a.Log()))
	case OpMin:
		return chosen(a.Hi < b.Lo, b.Hi < a.Lo)
	case OpMax:
		return chosen(a.Lo > b.Hi, b.Lo > a.Hi)
	case OpPowInt:
		if n.B != 0 {
			da = a.PowInt(int(n.B) - 1).Scale(float64(n.B))
		}
	case OpNeg:
		da = one.Neg()
	case OpAbs:
		positive, negative := chosen(a.Lo > 0, a.Hi < 0)
		da = interval.Interval{Lo: positive.Lo - negative.Hi, Hi: positive.Hi - negative.Lo}
	case OpSqrt:
		da = interval.Point(0.5).Div(v)
	case OpExp:
		da = v
	case OpLog:
		da = one.Div(a)
	case OpLog10:
		da = one.Div(a.Mul(ln10))
	case OpSin:
		da = a.Cos()
	case OpCos:
		da = a.Sin().Neg()
	case OpTan:
		da = one.Add(v.Sqr())
	case OpAsin:
		da = one.Div(one.Sub(a.Sqr()).Sqrt())
	case OpAcos:
		da = one.Div(one.Sub(a.Sqr()).Sqrt()).Neg()
	case OpAtan:
		da = one.Div(one.Add(a.Sqr()))
	case OpSinh:
		da = a.Cosh()
	case OpCosh:
		da = a.Sinh()
	case OpTanh:
		da = one.Div(a.Cosh().Sqr())
	}
	return orEntire(da), db
}

// orEntire keeps a slope that exists nowhere, as that of √x on [0, 0], from
// passing for a proof that a box is empty.
func orEntire(slope interval.Interval) interval.Interval {
	if slope.IsEmpty() {
		return interval.Entire()
	}
	return slope
}

// chosen returns the slopes of a choice between two operands.
func chosen(alwaysFirst, alwaysSecond bool) (first, second interval.Interval) {
	switch {
	case alwaysFirst:
		return interval.Point(1), interval.Point(0)
	case alwaysSecond:
		return interval.Point(0), interval.Point(1)
	}
	return interval.Interval{Hi: 1}, interval.Interval{Hi: 1}
}
