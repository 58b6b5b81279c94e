package contract

import (
	"cmp"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/tune"
)

var (
	tSlices   = int(tune.F("SLICES", 4))
	tPatience = int(tune.F("PATIENCE", 2))
	tUseful   = tune.F("USEFUL", 0.1)
)

type shaver struct {
	*Toolkit
	order       []int32
	slice, hull Box
}

// Shave returns the contractor that cuts an unknown into slices, propagates in
// each, and keeps the hull of what is left in every slot. It takes the unknowns by
// their smear, and stops when a few in a row have gained nothing.
func Shave(t *Toolkit) Contractor {
	s := t.Network.System
	return &shaver{t, make([]int32, len(s.Unknowns)), make(Box, len(s.Slots)), make(Box, len(s.Slots))}
}

func (c *shaver) Contract(box Box) bool {
	unknowns, scores := c.Network.System.Unknowns, c.smear.Scores(box)
	copy(c.order, unknowns)
	slices.SortStableFunc(c.order, func(a, b int32) int { return cmp.Compare(scores[b], scores[a]) })
	failures := 0
	for _, slot := range c.order {
		if failures == tPatience || c.Stop.Load() {
			break
		}
		if x := box[slot]; !x.IsBounded() || width(x) < 0x1p-30*x.Mag()+0x1p-500 {
			continue
		}
		if !c.shave(box, slot) {
			return false
		}
		if failures++; Gain(box, c.hull, unknowns)*float64(len(unknowns)) > tUseful {
			failures = 0
		}
		copy(box, c.hull)
	}
	return true
}

// shave sets c.hull, and reports whether any slice is left. It works inward from
// each end to the first slice that survives, and takes what lies between as one.
func (c *shaver) shave(box Box, slot int32) bool {
	x := box[slot]
	cut := func(k int) float64 {
		if k == tSlices {
			return x.Hi
		}
		return math.Min(floor(x.Lo+(x.Hi/float64(tSlices)-x.Lo/float64(tSlices))*float64(k)), x.Hi)
	}
	survives := func(into Box, from, to int) bool {
		copy(into, box)
		into[slot] = interval.Interval{Lo: cut(from), Hi: cut(to)}
		c.Propagator.Wake(slot)
		return c.Propagator.Run(into)
	}
	first, last := 0, tSlices-1
	for ; !survives(c.hull, first, first+1); first++ {
		if first == last {
			return false
		}
	}
	for last > first && !survives(c.slice, last, last+1) {
		last--
	}
	if last > first {
		c.include()
	}
	if last > first+1 && survives(c.slice, first+1, last) {
		c.include()
	}
	return true
}

func (c *shaver) include() {
	for i, x := range c.slice {
		c.hull[i] = c.hull[i].Hull(x)
	}
}
