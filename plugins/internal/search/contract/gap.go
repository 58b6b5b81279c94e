package contract

import (
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
)

// Gap returns a stretch strictly inside a slot whose interior holds no root, as
// one of its constraints shows, or an empty interval.
func (n *Network) Gap(box Box, slot int32) interval.Interval {
	x, widest := box[slot], interval.Empty()
	for _, id := range n.watchers[slot] {
		c := &n.constraints[id]
		if c.kind == rowConstraint || c.result == slot {
			continue
		}
		gap := c.gap(box, slot)
		gap.Lo, gap.Hi = ceiling(gap.Lo), floor(gap.Hi)
		if x.Lo <= gap.Lo && gap.Lo < gap.Hi && gap.Hi <= x.Hi && !(width(gap) <= width(widest)) {
			widest = gap
		}
	}
	return widest
}

func (c *constraint) gap(box Box, slot int32) interval.Interval {
	x, z := box[slot], box[c.result]
	switch {
	case c.kind == curveConstraint:
		return c.curve.Gap(x, z)
	case x.Lo >= 0 || x.Hi <= 0 || z.Contains(0):
	case c.kind == productConstraint:
		lower, upper := interval.MulRevSplit(box[c.a+c.b-slot], z)
		return interval.Interval{Lo: lower.Hi, Hi: upper.Lo}
	case c.node.Op == expr.OpPowInt || c.node.Op == expr.OpAbs:
		left, right := interval.Interval{Lo: x.Lo}, interval.Interval{Hi: x.Hi}
		return interval.Interval{Lo: preimage(c.node, z, left).Hi, Hi: preimage(c.node, z, right).Lo}
	}
	return interval.Empty()
}
