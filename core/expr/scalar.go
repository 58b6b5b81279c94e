package expr

import "math"

// Apply returns the node's value where its operands are a and b. A node with
// one operand ignores b.
func (n Node) Apply(a, b float64) float64 {
	switch n.Op {
	case OpAdd:
		return a + b
	case OpSub:
		return a - b
	case OpMul:
		return a * b
	case OpDiv:
		return a / b
	case OpPow:
		return math.Pow(a, b)
	case OpMin:
		return min(a, b)
	case OpMax:
		return max(a, b)
	case OpPowInt:
		return powInt(a, int(n.B))
	case OpNeg:
		return -a
	case OpAbs:
		return math.Abs(a)
	case OpSqrt:
		return math.Sqrt(a)
	case OpExp:
		return exp(a)
	case OpLog:
		return log(a)
	case OpLog10:
		return log10(a)
	case OpSin:
		return math.Sin(a)
	case OpCos:
		return math.Cos(a)
	case OpTan:
		return math.Tan(a)
	case OpAsin:
		return math.Atan2(a, math.Sqrt((1-a)*(1+a)))
	case OpAcos:
		return math.Atan2(math.Sqrt((1-a)*(1+a)), a)
	case OpAtan:
		return math.Atan(a)
	case OpSinh:
		return math.Sinh(a)
	case OpCosh:
		return math.Cosh(a)
	case OpTanh:
		return math.Tanh(a)
	}
	return math.NaN()
}

// exp is math.Exp without its early overflow on amd64.
func exp(a float64) float64 {
	if a > 709 {
		return math.Exp(a-1) * math.E
	}
	return math.Exp(a)
}

// log is math.Log, which is wrong on subnormals on amd64.
func log(a float64) float64 {
	if a < 0x1p-1022 {
		return math.Log(a*0x1p64) - 64*math.Ln2
	}
	return math.Log(a)
}

// log10 is exact at the powers of ten.
func log10(a float64) float64 {
	value := log(a) * math.Log10E
	if whole := math.Round(value); math.Abs(whole) <= 22 && math.Pow10(int(whole)) == a {
		return whole
	}
	return value
}

func powInt(a float64, n int) float64 {
	switch {
	case n == 0 && math.IsNaN(a):
		return a
	case n < 0:
		return 1 / powInt(a, -n)
	}
	power := 1.0
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			power *= a
		}
		a *= a
	}
	return power
}

// Partials returns ∂v/∂a and ∂v/∂b, where v is the node's value at a and b. At a
// kink it returns one side's.
func (n Node) Partials(a, b, v float64) (da, db float64) {
	switch n.Op {
	case OpAdd:
		return 1, 1
	case OpSub:
		return 1, -1
	case OpMul:
		return b, a
	case OpDiv:
		return 1 / b, -v / b
	case OpPow:
		if a == 0 {
			return times(b, math.Pow(a, b-1)), 0
		}
		return b * (v / a), v * log(a)
	case OpMin, OpMax:
		if v == a {
			return 1, 0
		}
		return 0, 1
	case OpPowInt:
		return times(float64(n.B), powInt(a, int(n.B)-1)), 0
	case OpNeg:
		return -1, 0
	case OpAbs:
		return math.Copysign(1, a), 0
	case OpSqrt:
		return 0.5 / v, 0
	case OpExp:
		return v, 0
	case OpLog:
		return 1 / a, 0
	case OpLog10:
		return math.Log10E / a, 0
	case OpSin:
		return math.Cos(a), 0
	case OpCos:
		return -math.Sin(a), 0
	case OpTan:
		return 1 + v*v, 0
	case OpAsin:
		return 1 / math.Sqrt((1-a)*(1+a)), 0
	case OpAcos:
		return -1 / math.Sqrt((1-a)*(1+a)), 0
	case OpAtan:
		return 1 / (1 + a*a), 0
	case OpSinh:
		return math.Cosh(a), 0
	case OpCosh:
		return math.Sinh(a), 0
	case OpTanh:
		return powInt(math.Cosh(a), -2), 0
	}
	return 0, 0
}

// Curvatures returns the second derivatives of v, given the first by a.
func (n Node) Curvatures(a, b, v, da float64) (aa, ab, bb float64) {
	switch n.Op {
	case OpMul:
		ab = 1
	case OpDiv:
		ab, bb = -da*da, 2*v*da*da
	case OpPow:
		aa = times(b*(b-1), math.Pow(a, b-2))
		if a != 0 {
			ab, bb = v/a*(1+b*log(a)), v*log(a)*log(a)
		}
	case OpPowInt:
		aa = times(float64(n.B)*(float64(n.B)-1), powInt(a, int(n.B)-2))
	case OpSqrt:
		aa = -0.5 * da / a
	case OpExp, OpSinh, OpCosh:
		aa = v
	case OpLog, OpLog10:
		aa = -da / a
	case OpSin, OpCos:
		aa = -v
	case OpTan:
		aa = 2 * v * da
	case OpAsin, OpAcos:
		aa = a * da * da * da
	case OpAtan:
		aa = -2 * a * da * da
	case OpTanh:
		aa = -2 * v * da
	}
	return aa, ab, bb
}

// times is a·b, but 0 if either is: a term that is absent has no infinite slope.
func times(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}
