package expr

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
)

const randomVariables = 3

// randomGraph returns a graph of mixed operations, with its last few nodes as outputs.
func randomGraph(random *rand.Rand, size int) (*Graph, []ID) {
	g := NewGraph()
	pool := []ID{g.Float(0.75), g.Float(2)}
	for j := range randomVariables {
		pool = append(pool, g.Var(j), g.Var(j))
	}
	pick := func() ID { return pool[len(pool)-1-random.IntN(min(len(pool), 8))] }
	for range size {
		switch op := OpAdd + Op(random.IntN(int(opCount-OpAdd)+6))%(opCount-OpAdd); {
		case op == OpPowInt:
			pool = append(pool, g.PowInt(pick(), int32(random.IntN(8)-3)))
		case op.Arity() == 2:
			pool = append(pool, g.Binary(op, pick(), pick()))
		default:
			pool = append(pool, g.Unary(op, pick()))
		}
	}
	return g, pool[len(pool)-3:]
}

func randomPoint(random *rand.Rand) []float64 {
	x := make([]float64, randomVariables)
	for j := range x {
		x[j] = 2.4*random.Float64() - 0.9
	}
	return x
}

// dual is a number with one derivative. Its functions are differentiated by the
// complex library, through Cauchy's integral, not by the rules under test.
type dual struct{ value, slope float64 }

// cauchySlope returns f′(a) from the mean of f over a small circle.
func cauchySlope(f func(complex128) complex128, a, radius float64) float64 {
	const points = 16
	var sum complex128
	for k := range points {
		turn := cmplx.Rect(1, 2*math.Pi*float64(k)/points)
		sum += f(complex(a, 0)+complex(radius, 0)*turn) / turn
	}
	return real(sum) / (points * radius)
}

var complexFunctions = map[Op]func(complex128) complex128{
	OpSqrt: cmplx.Sqrt, OpExp: cmplx.Exp, OpLog: cmplx.Log, OpLog10: cmplx.Log10,
	OpSin: cmplx.Sin, OpCos: cmplx.Cos, OpTan: cmplx.Tan, OpAsin: cmplx.Asin, OpAcos: cmplx.Acos,
	OpAtan: cmplx.Atan, OpSinh: cmplx.Sinh, OpCosh: cmplx.Cosh, OpTanh: cmplx.Tanh,
}

func applyComplex(op Op, u dual) dual {
	// The circle stays well clear of the singularities at 0, ±1 and the poles of tan.
	clearance := min(math.Abs(u.value), math.Abs(1-math.Abs(u.value)), math.Abs(math.Cos(u.value)))
	f := complexFunctions[op]
	return dual{real(f(complex(u.value, 0))), cauchySlope(f, u.value, max(clearance/8, 1e-6)) * u.slope}
}

// forwardDual evaluates every node of g, with its derivative by variable j.
func forwardDual(g *Graph, x []float64, j int) []dual {
	all := make([]dual, g.Len())
	for i, n := range g.Nodes() {
		var a, b dual
		if n.Op.Arity() > 0 {
			first, second := n.operands()
			a, b = all[first], all[second]
		}
		switch n.Op {
		case OpConst:
			all[i].value = g.constants[n.A].Value
		case OpVar:
			if all[i].value = x[n.A]; int(n.A) == j {
				all[i].slope = 1
			}
		case OpAdd:
			all[i] = dual{a.value + b.value, a.slope + b.slope}
		case OpSub:
			all[i] = dual{a.value - b.value, a.slope - b.slope}
		case OpMul:
			all[i] = dual{a.value * b.value, a.slope*b.value + a.value*b.slope}
		case OpDiv:
			all[i] = dual{a.value / b.value, (a.slope*b.value - a.value*b.slope) / (b.value * b.value)}
		case OpPow:
			logarithm := applyComplex(OpLog, a)
			all[i] = applyComplex(OpExp, dual{logarithm.value * b.value, logarithm.slope*b.value + logarithm.value*b.slope})
		case OpPowInt:
			k := float64(n.B)
			all[i] = dual{math.Pow(a.value, k), k * math.Pow(a.value, k-1) * a.slope}
		case OpMin, OpMax:
			if all[i] = b; (a.value < b.value) == (n.Op == OpMin) {
				all[i] = a
			}
		case OpNeg, OpAbs:
			if all[i] = a; n.Op == OpNeg || a.value < 0 {
				all[i] = dual{-a.value, -a.slope}
			}
		default:
			all[i] = applyComplex(n.Op, a)
		}
	}
	return all
}
