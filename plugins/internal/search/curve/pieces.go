package curve

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/interval"
)

const (
	// turnWidth is the relative width to which a turning point is isolated. The
	// function varies there by about its square, which is rounding error.
	turnWidth = 0x1p-27
	// maxPieces stops the cutting of a function that turns too often, or whose
	// slope is enclosed too loosely. What is left stays unknown.
	maxPieces = 96
)

// New finds the monotone pieces of f on a domain that is not empty.
func New(f Function, domain interval.Interval) *Curve {
	c := &Curve{f: f, pieces: []piece{classify(f, domain)}}
	var next []piece
	for cut := true; cut && len(c.pieces) < maxPieces; c.pieces, next = next, c.pieces[:0] {
		cut = false
		for _, p := range c.pieces {
			middle := Middle(p.x.Lo, p.x.Hi)
			if p.direction != unknown || p.atLo.IsEmpty() || !worthCutting(p.x, middle, domain) {
				next = extend(next, p)
				continue
			}
			next = extend(next, classify(f, interval.Interval{Lo: p.x.Lo, Hi: middle}))
			next = extend(next, classify(f, interval.Interval{Lo: middle, Hi: p.x.Hi}))
			cut = true
		}
	}
	for i := range c.pieces {
		if p := &c.pieces[i]; p.direction != unknown {
			p.atLo, p.atHi = atEnd(f, p.x.Lo), atEnd(f, p.x.Hi)
		}
	}
	return c
}

func worthCutting(x interval.Interval, middle float64, domain interval.Interval) bool {
	return x.Lo < middle && middle < x.Hi && x.Width() > turnWidth*max(x.Mig(), min(1, domain.Width()))
}

func classify(f Function, x interval.Interval) piece {
	value, slope := f.Over(x)
	p := piece{x: x, atLo: value, atHi: value}
	if slope.Lo >= 0 {
		p.direction = rising
	} else if slope.Hi <= 0 {
		p.direction = falling
	} else if slope.IsBounded() && x.IsBounded() {
		// At a turning point the mean value form is far tighter.
		centre := x.Mid()
		p.atLo = value.Intersect(f.At(centre).Add(slope.Mul(x.Sub(interval.Point(centre)))))
		p.atHi = p.atLo
	}
	return p
}

// extend appends p, as part of the last piece if both go the same way.
func extend(pieces []piece, p piece) []piece {
	if n := len(pieces); n > 0 && p.direction != unknown && pieces[n-1].direction == p.direction {
		pieces[n-1].x.Hi = p.x.Hi
		return pieces
	}
	return append(pieces, p)
}

// atEnd encloses the value at x or, if x is infinite, all those past the last float64.
func atEnd(f Function, x float64) interval.Interval {
	if !math.IsInf(x, 0) {
		return f.At(x)
	}
	last := math.Copysign(math.MaxFloat64, x)
	value, _ := f.Over(interval.Interval{Lo: min(x, last), Hi: max(x, last)})
	return value
}

// SpansOrders reports whether one of a and b is far larger than the other, and than 1.
func SpansOrders(a, b float64) bool {
	const sameOrder = 16
	return !(math.Abs(a-b) < sameOrder*(1+min(math.Abs(a), math.Abs(b))))
}

// Middle returns a point between a and b, in either order: halfway if they are
// of one order of magnitude, and else halfway in orders of magnitude.
func Middle(a, b float64) float64 {
	if !SpansOrders(a, b) {
		return a/2 + b/2
	}
	finite := func(x float64) float64 { return max(-math.MaxFloat64, min(x, math.MaxFloat64)) }
	a, b = finite(a), finite(b)
	return max(min(a, b), min(math.Sinh((math.Asinh(a)+math.Asinh(b))/2), max(a, b)))
}
