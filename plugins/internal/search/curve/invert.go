package curve

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/interval"
)

const (
	// slack is the share of y's width by which a bound on x may fall short.
	slack = 1.0 / 128
	// maxSteps bounds one inversion. Stopping early only leaves a looser bound.
	maxSteps = 40
)

// lowest returns a lower bound of the x in p with f(x) ∈ y.
func (c *Curve) lowest(p *piece, y interval.Interval) float64 {
	if p.direction == unknown {
		return p.x.Lo
	}
	return c.approach(p.x.Lo, p.x.Hi, p.atLo, p.atHi, y, p.direction == falling)
}

// highest returns an upper bound of the x in p with f(x) ∈ y.
func (c *Curve) highest(p *piece, y interval.Interval) float64 {
	if p.direction == unknown {
		return p.x.Hi
	}
	return c.approach(p.x.Hi, p.x.Lo, p.atHi, p.atLo, y, p.direction == rising)
}

// approach moves from one end of a monotone piece toward the other for as long
// as f is proved to stay short of y: above it if descending is set, else below.
// It aims just short of y by the secant method, and bisects where that is slow.
func (c *Curve) approach(from, to float64, atFrom, atTo, y interval.Interval, descending bool) float64 {
	// excess is negative only where f is short of y: a rounded difference keeps its sign.
	excess := func(value interval.Interval) float64 {
		if descending {
			return y.Hi - value.Lo
		}
		return value.Hi - y.Lo
	}
	short, past := excess(atFrom), excess(atTo)
	if !(short < 0) {
		return from
	}
	const ulps = 0x1p-50
	floor := ulps * y.Mig()
	allowed := max(floor, slack*min(y.Hi-y.Lo, past, max(1, y.Mig())))
	previous, atPrevious, current, atCurrent := to, past, from, short
	for step := 0; step < maxSteps && short < -allowed; step++ {
		x := current - (atCurrent+allowed/2)*((current-previous)/(atCurrent-atPrevious))
		if step%3 == 2 && !(math.Abs(atCurrent) < math.Abs(atPrevious)/8) || !between(x, from, to) {
			if x = Middle(from, to); !between(x, from, to) {
				break
			}
		}
		value := c.f.At(x)
		previous, atPrevious, current, atCurrent = current, atCurrent, x, excess(value)
		if atCurrent < 0 {
			from, short = x, atCurrent
		} else {
			to = x
		}
		if noise := 2 * (value.Hi - value.Lo); noise > allowed && math.Abs(atCurrent) < 2*noise {
			allowed = noise
		}
	}
	return from
}

func between(x, a, b float64) bool { return a < x && x < b || b < x && x < a }
