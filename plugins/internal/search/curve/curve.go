// Package curve narrows y = f(x) for a function of one variable, without the
// overestimation that interval arithmetic suffers when x occurs more than once.
// The domain is cut once into pieces on which f is proved monotone; after that,
// values of f at points suffice.
package curve

import "github.com/kaiho-opt/kaiho/core/interval"

// A Function encloses a real function. It is safe for concurrent use.
type Function interface {
	// At encloses the value at a finite x.
	At(x float64) interval.Interval
	// Over encloses the values and the slopes on x. The slope is the whole line
	// unless the function is defined and continuous on all of x.
	Over(x interval.Interval) (value, slope interval.Interval)
}

// A Curve is a function with its monotone pieces. Its methods take subsets of its domain.
type Curve struct {
	f      Function
	pieces []piece
}

// A piece is a stretch of the domain. If the function is monotone on it, atLo
// and atHi enclose the values at its ends; if not, each encloses all of them.
type piece struct {
	x          interval.Interval
	direction  direction
	atLo, atHi interval.Interval
}

type direction int8

const (
	falling direction = iota - 1
	unknown
	rising
)

// Narrow returns subsets of x and y that keep every solution of y = f(x). Both
// are empty if there is none.
func (c *Curve) Narrow(x, y interval.Interval) (interval.Interval, interval.Interval) {
	var first, last piece
	image := interval.Empty()
	for i := range c.pieces {
		if c.pieces[i].x.Hi < x.Lo {
			continue
		}
		if c.pieces[i].x.Lo > x.Hi {
			break
		}
		p := c.clip(&c.pieces[i], x)
		if values := p.atLo.Hull(p.atHi).Intersect(y); !values.IsEmpty() {
			if image.IsEmpty() {
				first = p
			}
			last, image = p, image.Hull(values)
		}
	}
	if image.IsEmpty() {
		return image, image
	}
	return interval.Interval{Lo: c.lowest(&first, image), Hi: c.highest(&last, image)}, image
}

// Gap returns the widest stretch of x that has no solution of y = f(x) inside
// it and may have one on each side, or an empty interval.
func (c *Curve) Gap(x, y interval.Interval) interval.Interval {
	gap, widest := interval.Empty(), 0.0
	end, started := 0.0, false
	for i := range c.pieces {
		if c.pieces[i].x.Hi < x.Lo || c.pieces[i].x.Lo > x.Hi {
			continue
		}
		p := c.clip(&c.pieces[i], x)
		values := p.atLo.Hull(p.atHi).Intersect(y)
		if values.IsEmpty() {
			continue
		}
		if start := c.lowest(&p, values); started && start-end > widest {
			gap, widest = interval.Interval{Lo: end, Hi: start}, start-end
		}
		end, started = c.highest(&p, values), true
	}
	return gap
}

// clip returns the part of a piece that lies in x, which must meet it.
func (c *Curve) clip(whole *piece, x interval.Interval) piece {
	p := *whole
	if x.Lo > p.x.Lo {
		p.x.Lo = x.Lo
		if p.direction != unknown {
			p.atLo = c.f.At(x.Lo)
		}
	}
	if x.Hi < p.x.Hi {
		p.x.Hi = x.Hi
		if p.direction != unknown {
			p.atHi = c.f.At(x.Hi)
		}
	}
	if p.direction == unknown && p.x != whole.x {
		value, _ := c.f.Over(p.x)
		p.atLo = p.atLo.Intersect(value)
		p.atHi = p.atLo
	}
	return p
}
