package interval

import (
	"math"
	"math/big"
	"sync"
)

// This file evaluates the elementary functions with math/big, by methods that
// share no constant or reduction with the kernels.

const (
	referenceBits = 256
	reductionBits = 1400 // Enough to reduce MaxFloat64 by π.
	wideBits      = 2500 // Enough to tell 1 + x² from 1 for every float64.
)

func exact(x float64) *big.Float { return new(big.Float).SetPrec(referenceBits).SetFloat64(x) }

func bigAdd(x, y *big.Float) *big.Float { return new(big.Float).Add(x, y) }
func bigSub(x, y *big.Float) *big.Float { return new(big.Float).Sub(x, y) }
func bigMul(x, y *big.Float) *big.Float { return new(big.Float).Mul(x, y) }
func bigQuo(x, y *big.Float) *big.Float { return new(big.Float).Quo(x, y) }
func bigNeg(x *big.Float) *big.Float    { return new(big.Float).Neg(x) }
func bigSqrt(x *big.Float) *big.Float   { return new(big.Float).Sqrt(x) }

// series sums first + first·ratio(1) + first·ratio(1)·ratio(2) + …, where
// ratio(k) = z·p/q for the p and q that step gives.
func series(first, z *big.Float, step func(k float64) (p, q float64)) *big.Float {
	sum, term := first, first
	for k := 1.0; term.Sign() != 0 && term.MantExp(nil) > sum.MantExp(nil)-int(first.Prec()); k++ {
		p, q := step(k)
		term = bigQuo(bigMul(bigMul(term, z), big.NewFloat(p)), big.NewFloat(q))
		sum = bigAdd(sum, term)
	}
	return sum
}

func oddReciprocals(k float64) (p, q float64) { return 2*k - 1, 2*k + 1 }
func oddFactorials(k float64) (p, q float64)  { return 1, 2 * k * (2*k + 1) }

var bigPi = sync.OnceValue(func() *big.Float {
	return bigMul(exact(4), bigAtan(exact(1).SetPrec(reductionBits)))
})

func bigAtan(x *big.Float) *big.Float {
	scale := 1.0
	for range 4 { // Halve the angle.
		x = bigQuo(x, bigAdd(exact(1), bigSqrt(bigAdd(exact(1), bigMul(x, x)))))
		scale *= 2
	}
	return bigMul(exact(scale), series(x, bigNeg(bigMul(x, x)), oddReciprocals))
}

func bigAsin(x *big.Float) *big.Float {
	leg := bigSqrt(bigSub(exact(1), bigMul(x, x)))
	return bigMul(exact(2), bigAtan(bigQuo(x, bigAdd(exact(1), leg))))
}

func bigAcos(x *big.Float) *big.Float {
	return bigMul(exact(2), bigAsin(bigSqrt(bigQuo(bigSub(exact(1), x), exact(2)))))
}

func bigSin(x *big.Float) *big.Float {
	turns, _ := bigQuo(x, bigPi()).Int(nil)
	r := bigSub(x, bigMul(new(big.Float).SetInt(turns), bigPi())).SetPrec(referenceBits)
	if turns.Bit(0) == 1 {
		r.Neg(r)
	}
	return series(r, bigNeg(bigMul(r, r)), oddFactorials)
}

// onePlus returns 1 + 2·sign·y², keeping the digits of a tiny y.
func onePlus(sign float64, y *big.Float) *big.Float {
	return bigAdd(exact(1).SetPrec(wideBits), bigMul(exact(2*sign), bigMul(y, y)))
}

func bigCos(x *big.Float) *big.Float { return onePlus(-1, bigSin(bigQuo(x, exact(2)))) }
func bigTan(x *big.Float) *big.Float { return bigQuo(bigSin(x), bigCos(x)) }

func bigExp(x *big.Float) *big.Float {
	const halvings = 14
	y := series(exact(1), bigQuo(x, exact(1<<halvings)), func(k float64) (p, q float64) { return 1, k })
	for range halvings {
		y = bigMul(y, y)
	}
	return y
}

func bigLog(x *big.Float) *big.Float {
	const halvings = 14
	for range halvings {
		x = bigSqrt(x)
	}
	s := bigQuo(bigSub(x, exact(1)), bigAdd(x, exact(1)))
	return bigMul(exact(2<<halvings), series(s, bigMul(s, s), oddReciprocals))
}

func bigSinh(x *big.Float) *big.Float {
	if x.MantExp(nil) < 0 {
		return series(x, bigMul(x, x), oddFactorials)
	}
	return bigQuo(bigSub(bigExp(x), bigExp(bigNeg(x))), exact(2))
}

func bigCosh(x *big.Float) *big.Float { return onePlus(1, bigSinh(bigQuo(x, exact(2)))) }

func bigTanh(x *big.Float) *big.Float {
	s := bigSinh(x).SetPrec(wideBits)
	return bigQuo(s, bigSqrt(bigAdd(exact(1), bigMul(s, s))))
}

// tightest returns the narrowest interval that holds y.
func tightest(y *big.Float) Interval {
	x, _ := y.Float64()
	switch big.NewFloat(x).Cmp(y) {
	case -1:
		return Interval{x, math.Nextafter(x, inf)}
	case 1:
		return Interval{math.Nextafter(x, -inf), x}
	}
	return Interval{x, x}
}
