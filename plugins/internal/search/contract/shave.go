package contract

import (
	"cmp"
	"slices"

	"github.com/kaiho-opt/kaiho/core/interval"
)

const (
	// Shaving stops after patience unknowns in a row have each taken less than
	// usefulShrinkage of one width in all.
	patience        = 3
	usefulShrinkage = 0.1
	// It also gives the other contractors a turn after frontSize unknowns, or one
	// in shavedShare if that is more, which costs about as much as they do.
	frontSize, shavedShare = 16, 4
	// minShavedWidth is the relative width under which linearization does better.
	minShavedWidth = 0x1p-20
)

type shaver struct {
	*Toolkit
	// vector is nil where the processor has no vector code.
	scalar, vector slicer
	order          []int32
	widths         []float64
	parts          quarters
}

// Shave returns the contractor that cuts an unknown into slices, propagates in
// each, and keeps the hull of what is left in every slot. It takes the unknowns by
// their smear, for as long as that pays.
func Shave(t *Toolkit) Contractor {
	unknowns := len(t.Network.System.Unknowns)
	c := &shaver{Toolkit: t, scalar: newScalarSlicer(t.Propagator), order: make([]int32, unknowns), widths: make([]float64, unknowns)}
	if t.Network.sweeps != nil {
		c.vector = newVectorSlicer(t.Propagator)
	}
	return c
}

func (c *shaver) Contract(box Box) bool {
	votes := c.smear.count(box, c.Network.equations)
	copy(c.order, c.Network.System.Unknowns)
	slices.SortStableFunc(c.order, func(a, b int32) int { return cmp.Compare(votes[b], votes[a]) })
	slicer := c.vector
	if slicer == nil || !Bounded(box) {
		slicer = c.scalar
	}
	slicer.load(box)
	c.shrinkage(slicer)
	shaved, failures := 0, 0
	for _, slot := range c.order {
		if shaved == max(frontSize, len(c.order)/shavedShare) || failures == patience || c.Stop.Load() {
			break
		}
		x := slicer.get(slot)
		if !x.IsBounded() || width(x) < minShavedWidth*x.Mag()+1/largest {
			continue
		}
		c.parts = quarter(x)
		if !slicer.slice(slot, &c.parts) {
			return false
		}
		shaved, failures = shaved+1, failures+1
		if c.shrinkage(slicer) > usefulShrinkage {
			failures = 0
		}
	}
	slicer.store(box)
	return true
}

// shrinkage sums the shares of their widths that the unknowns have lost since the last call.
func (c *shaver) shrinkage(s slicer) (sum float64) {
	for j, slot := range c.Network.System.Unknowns {
		now := width(s.get(slot))
		if now < c.widths[j] {
			sum += 1 - now/c.widths[j]
		}
		c.widths[j] = now
	}
	return sum
}

func quarter(x interval.Interval) quarters {
	halfway := func(a, b float64) float64 { return floor(a/2 + b/2) }
	middle := halfway(x.Lo, x.Hi)
	lower, upper := halfway(x.Lo, middle), halfway(middle, x.Hi)
	return quarters{{Lo: x.Lo, Hi: lower}, {Lo: lower, Hi: middle}, {Lo: middle, Hi: upper}, {Lo: upper, Hi: x.Hi}}
}
