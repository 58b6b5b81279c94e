package contract

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/system"
)

// maxOffsetShare is the most that an offset may be of the term's own range. Past
// it the range does better: that of eˣ on a wide interval at least keeps its sign.
const maxOffsetShare = 0.7

// linearize sets the slopes of a term whose value lies in z, and returns an
// offset that holds z − Σ slope·operand at every root in the box. Where no slope
// does better than z itself, as across a pole, the slopes are zero.
func linearize(slot *system.Slot, box Box, z interval.Interval, slopes []system.Term) interval.Interval {
	if slot.Kind == system.Leaf {
		return z
	}
	first, last := &slopes[0], &slopes[len(slopes)-1]
	a, b, offset := box[first.Slot], box[last.Slot], interval.Entire()
	switch {
	case a.Mag() > largest || b.Mag() > largest:
	case slot.Kind == system.Polynomial:
		first.Coefficient, offset = slot.Polynomial.Linearize(a)
	case slot.Node.Op == expr.OpMul:
		first.Coefficient, last.Coefficient, offset = linearProduct(a, b)
	case slot.Node.Op == expr.OpPowInt && slot.Node.B == 2:
		first.Coefficient, offset = linearSquare(a)
	case slot.Node.Regularity(a, b) == expr.Undefined:
	case len(slopes) == 1:
		first.Coefficient, offset = linearUnary(slot.Node, a)
	default:
		first.Coefficient, last.Coefficient, offset = meanValueForm(slot.Node, a, b)
	}
	// The equations may pin z, and then say nothing without the slopes; so the
	// offset is also compared with the range that z would have if it were free.
	if !(width(offset) < maxOffsetShare*width(z)) && !(width(offset) < maxOffsetShare*width(freeRange(slot, a, b))) {
		first.Coefficient, last.Coefficient = 0, 0
		return z
	}
	return offset
}

func freeRange(slot *system.Slot, a, b interval.Interval) interval.Interval {
	if slot.Kind == system.Polynomial {
		return slot.Polynomial.At(a.Mid()).Hull(slot.Polynomial.At(max(a.Lo, -largest))).Hull(slot.Polynomial.At(min(a.Hi, largest)))
	}
	return slot.Node.Enclose(a, b)
}

// centre returns c and an r with |x − c| ≤ r(1 + u).
func centre(x interval.Interval) (c, r float64) {
	c = (x.Lo + x.Hi) / 2
	if x.Hi-c > c-x.Lo {
		return c, x.Hi - c
	}
	return c, c - x.Lo
}

// linearProduct uses xy = b₀x + a₀y − a₀b₀ + (x − a₀)(y − b₀).
func linearProduct(a, b interval.Interval) (da, db float64, offset interval.Interval) {
	a0, ra := centre(a)
	b0, rb := centre(b)
	middle, radius := -a0*b0, ra*rb
	radius += 4*epsilon*(math.Abs(middle)+radius) + tiny
	return b0, a0, interval.Interval{Lo: middle - radius, Hi: middle + radius}
}

// linearSquare uses x² = 2cx − c² + (x − c)².
func linearSquare(a interval.Interval) (slope float64, offset interval.Interval) {
	c, r := centre(a)
	margin := 4*epsilon*(c*c+r*r) + tiny
	return 2 * c, interval.Interval{Lo: -c*c - margin, Hi: r*r - c*c + margin}
}

// meanValueForm linearizes any continuous operation about the centre of a and b.
func meanValueForm(n expr.Node, a, b interval.Interval) (da, db float64, offset interval.Interval) {
	a0, b0 := interval.Point(a.Mid()), interval.Point(b.Mid())
	slopeA, slopeB := n.EnclosePartials(a, b, n.Enclose(a, b))
	if !slopeA.IsBounded() || !slopeB.IsBounded() {
		return 0, 0, interval.Entire()
	}
	da, db = slopeA.Mid(), slopeB.Mid()
	offset = n.Enclose(a0, b0).Sub(a0.Scale(da)).Sub(b0.Scale(db))
	offset = offset.Add(slopeA.Sub(interval.Point(da)).Mul(a.Sub(a0)))
	return da, db, offset.Add(slopeB.Sub(interval.Point(db)).Mul(b.Sub(b0)))
}

// linearUnary takes the slope of the chord of a function that is continuous on a.
// The rest, g(x) = f(x) − slope·x, is then nearly equal at the two ends.
func linearUnary(n expr.Node, a interval.Interval) (slope float64, offset interval.Interval) {
	sinusoid := n.Op == expr.OpSin || n.Op == expr.OpCos
	if sinusoid && width(a) > 1.5*math.Pi {
		return 0, interval.Entire()
	}
	lo, hi := interval.Point(a.Lo), interval.Point(a.Hi)
	atLo, atHi := n.Enclose(lo, lo), n.Enclose(hi, hi)
	slope = (atHi.Lo - atLo.Lo) / width(a)
	if !(math.Abs(slope) <= largest) {
		return 0, interval.Entire()
	}
	ends := atLo.Sub(lo.Scale(slope)).Hull(atHi.Sub(hi.Scale(slope)))
	switch bend := bending(n, a); {
	case sinusoid:
		// g departs from its chord by −f″(ξ)(x − lo)(hi − x)/2, and f″ = −f.
		sag := interval.Interval{Hi: interval.Point(a.Width()).Sqr().Scale(0.125).Hi}
		return slope, ends.Add(n.Enclose(a, a).Mul(sag))
	case bend == inflected:
		// These functions are odd, so g(0) = 0, and each half bends one way.
		left, right := interval.Interval{Lo: a.Lo}, interval.Interval{Hi: a.Hi}
		offset = ends.Hull(interval.Interval{})
		offset = reachTangent(offset, n, left, slope, bending(n, left))
		return slope, reachTangent(offset, n, right, slope, bending(n, right))
	case bend == unknownBend:
		slope, _, offset = meanValueForm(n, a, a)
		return slope, offset
	default:
		return slope, reachTangent(ends, n, a, slope, bend)
	}
}

type bend uint8

const (
	unknownBend bend = iota
	convex
	concave
	// inflected is an odd function across zero.
	inflected
)

// bending says how a function that is continuous on a bends there.
func bending(n expr.Node, a interval.Interval) bend {
	odd := func(right, left bend) bend {
		switch {
		case a.Lo >= 0:
			return right
		case a.Hi <= 0:
			return left
		}
		return inflected
	}
	switch n.Op {
	case expr.OpExp, expr.OpCosh, expr.OpAbs:
		return convex
	case expr.OpSqrt, expr.OpLog, expr.OpLog10:
		return concave
	case expr.OpSinh, expr.OpAsin:
		return odd(convex, concave)
	case expr.OpAtan, expr.OpTanh:
		return odd(concave, convex)
	case expr.OpPowInt:
		if n.B%2 == 0 {
			return convex
		}
		return odd(convex, concave)
	}
	return unknownBend
}

// reachTangent extends an offset that holds g at the ends of a to hold it on all
// of a. A convex g lies below its chord and above any tangent; a concave one the reverse.
func reachTangent(offset interval.Interval, n expr.Node, a interval.Interval, slope float64, bend bend) interval.Interval {
	t := interval.Point(touching(n, a, slope))
	value := n.Enclose(t, t)
	derivative, _ := n.EnclosePartials(t, t, value)
	tangent := value.Sub(t.Scale(slope)).Add(derivative.Sub(interval.Point(slope)).Mul(a.Sub(t)))
	if bend == convex {
		offset.Lo = min(offset.Lo, tangent.Lo)
	} else {
		offset.Hi = max(offset.Hi, tangent.Hi)
	}
	return offset
}

// touching estimates where in a the function has the given slope. Any point is safe.
func touching(n expr.Node, a interval.Interval, slope float64) float64 {
	t := a.Mid()
	if width(a) < min(1, a.Mig())/8 {
		return t
	}
	switch n.Op {
	case expr.OpExp:
		t = math.Log(slope)
	case expr.OpLog:
		t = 1 / slope
	case expr.OpLog10:
		t = 1 / (slope * math.Ln10)
	case expr.OpSqrt:
		t = 0.25 / (slope * slope)
	case expr.OpSinh:
		t = math.Copysign(math.Acosh(slope), t)
	case expr.OpCosh:
		t = math.Asinh(slope)
	case expr.OpAtan:
		t = math.Copysign(math.Sqrt(1/slope-1), t)
	case expr.OpTanh:
		t = math.Copysign(math.Acosh(1/math.Sqrt(slope)), t)
	case expr.OpAbs:
		t = math.Copysign(Least, slope)
	case expr.OpPowInt:
		t = math.Copysign(math.Exp(math.Log(math.Abs(slope/float64(n.B)))/float64(n.B-1)), t)
	}
	if math.IsNaN(t) {
		return a.Mid()
	}
	return max(a.Lo, min(t, a.Hi))
}
