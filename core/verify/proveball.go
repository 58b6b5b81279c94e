package verify

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
)

const (
	unitRoundoff = 0x1p-53

	// The rounding error of a product is itself a float64 if the product is at
	// least minExactProduct. Otherwise underflowMargin covers what underflow loses.
	minExactProduct = 0x1p-900
	underflowMargin = 0x1p-1000

	// radiusSlack covers the roundings, fewer than 16, of a radius's own formula.
	radiusSlack = 1 + 32*unitRoundoff

	// maxBallPower is the greatest power that is multiplied out.
	maxBallPower = 64
)

// A ball is the set of numbers within radius of head + tail. Its sums, products
// and quotients have about twice the precision of a float64, and are exact where
// float64 arithmetic is.
//
// Near a root the terms of an equation cancel. Plain intervals would leave an
// error of u times those terms, and with it a box of u·κ at condition number κ,
// which Krawczyk's test accepts only while u·κ² is small. Balls need only u·κ.
//
// After an overflow, or outside a function's domain, a part is not finite.
type ball struct{ head, tail, radius float64 }

// ballAround returns a ball about centre that holds a.
func ballAround(centre float64, a interval.Interval) ball {
	return ball{head: centre, radius: a.Sub(interval.Point(centre)).Mag()}
}

// enclosure returns an interval that holds the ball.
func (a ball) enclosure() interval.Interval {
	if !(math.Abs(a.head)+math.Abs(a.tail)+a.radius <= math.MaxFloat64) {
		return interval.Entire()
	}
	if a.tail == 0 && a.radius == 0 {
		return interval.Point(a.head)
	}
	return interval.Interval{Lo: -a.radius, Hi: a.radius}.Add(interval.Point(a.tail)).Add(interval.Point(a.head))
}

// twoSum returns x + y as rounded, and the error of that, exactly.
func twoSum(x, y float64) (sum, rest float64) {
	x, y = float64(x), float64(y) // Keeps a caller's product from being fused in.
	sum = x + y
	part := sum - x
	return sum, (x - (sum - part)) + (y - part)
}

func (a ball) neg() ball { return ball{-a.head, -a.tail, a.radius} }

func (a ball) add(b ball) ball {
	head, rest := twoSum(a.head, b.head)
	// Each of the two sums in the tail is off by at most u·size. Where that
	// underflows, they are exact.
	size := math.Abs(a.tail) + math.Abs(b.tail) + math.Abs(rest)
	head, tail := twoSum(head, a.tail+b.tail+rest)
	return ball{head, tail, (a.radius + b.radius + 4*unitRoundoff*size) * radiusSlack}
}

func (a ball) mul(b ball) ball {
	if a == (ball{}) || b == (ball{}) {
		return ball{}
	}
	head := float64(a.head * b.head)
	rest := math.FMA(a.head, b.head, -head)
	if a.tail == 0 && a.radius == 0 && b.tail == 0 && b.radius == 0 && math.Abs(head) >= minExactProduct {
		return ball{head, rest, 0}
	}
	// The tail has two products and two sums, and leaves out a.tail·b.tail.
	p, q := a.head*b.tail, a.tail*b.head
	rounding := 4*unitRoundoff*(math.Abs(p)+math.Abs(q)+math.Abs(rest)) + math.Abs(a.tail*b.tail)
	spread := a.radius*(b.size()+b.radius) + b.radius*a.size()
	head, tail := twoSum(head, p+q+rest)
	return ball{head, tail, (spread+rounding)*radiusSlack + underflowMargin}
}

// size returns |head| + |tail|, as rounded.
func (a ball) size() float64 { return math.Abs(a.head) + math.Abs(a.tail) }

// div uses a/b = q + (a − q·b)/b.
func (a ball) div(b ball) ball {
	q := ball{head: a.head / b.head}
	rest := a.add(q.mul(b).neg()).enclosure().Div(b.enclosure())
	return q.add(ballAround(rest.Mid(), rest))
}

// pow returns aⁿ for n ≥ 1.
func (a ball) pow(n int) ball {
	switch {
	case n == 1:
		return a
	case n%2 == 1:
		return a.mul(a.pow(n - 1))
	}
	return a.mul(a).pow(n / 2)
}

// A ballEvaluator runs a program in ball arithmetic.
type ballEvaluator struct {
	program
	values []ball
	// defined marks the nodes that are sure to be defined on the whole box.
	defined []bool
}

func (p program) newBallEvaluator() ballEvaluator {
	e := ballEvaluator{p, make([]ball, len(p.nodes)), make([]bool, len(p.nodes))}
	for id, n := range p.nodes {
		if n.Op == expr.OpConst {
			c := p.constants[n.A]
			e.values[id], e.defined[id] = ballAround(c.Value, c.Enclosure), true
		}
	}
	return e
}

// evaluate encloses every node, with variable j in the ball at(j).
func (e *ballEvaluator) evaluate(at func(j int) ball) {
	for id, n := range e.nodes {
		switch n.Op {
		case expr.OpConst:
		case expr.OpVar:
			e.values[id], e.defined[id] = at(int(n.A)), true
		default:
			a, b := operandsOf(n)
			value, defined := applyToBalls(n, e.values[a], e.values[b])
			e.values[id], e.defined[id] = value, defined && e.defined[a] && e.defined[b]
		}
	}
}

// output encloses output k. It is Entire unless that is sure to be defined.
func (e *ballEvaluator) output(k int) interval.Interval {
	if id := e.outputs[k]; e.defined[id] {
		return e.values[id].enclosure()
	}
	return interval.Entire()
}

func applyToBalls(n expr.Node, a, b ball) (value ball, defined bool) {
	switch {
	case n.Op == expr.OpAdd:
		return a.add(b), true
	case n.Op == expr.OpSub:
		return a.add(b.neg()), true
	case n.Op == expr.OpMul:
		return a.mul(b), true
	case n.Op == expr.OpNeg:
		return a.neg(), true
	case n.Op == expr.OpPowInt && 0 < n.B && n.B <= maxBallPower:
		return a.pow(int(n.B)), true
	}
	x, y := a.enclosure(), b.enclosure()
	switch {
	case n.Regularity(x, y) == expr.Undefined:
		return ball{}, false
	case n.Op == expr.OpDiv && y.IsBounded():
		return a.div(b), true
	}
	enclosure := n.Enclose(x, y)
	return ballAround(enclosure.Mid(), enclosure), true
}
