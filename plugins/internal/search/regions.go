package search

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core/interval"
)

const (
	// maxRegions bounds a list of regions. Past it, a new box joins the nearest.
	maxRegions = 64
	// floodCount is the number of boxes after which a region swallows neighbours as
	// large as itself. Until then it swallows count/floodCount of its size, so it
	// grows by e^(count²/2·floodCount): a curve is covered in about a thousand boxes,
	// and a cluster of a few dozen stays tight.
	floodCount = 20_000
	// nearby, in tolerances, is the gap that always counts as touching.
	nearby = 1000
)

// A region is the hull of boxes that were given up for one cause.
type region struct {
	box    []interval.Interval
	reason string
	count  int64
	// diameter is that of box.
	diameter float64
}

// regions is a short list in which no two touch.
type regions []region

// grain is the size of the neighbours that the region swallows.
func (r *region) grain() float64 { return r.diameter * min(1, float64(r.count)/floodCount) }

// swallows reports whether a box is so near a region, and so small beside it, that
// splitting it further would only prolong a flood.
func (list regions) swallows(x []interval.Interval, m *metric) bool {
	if len(list) == 0 {
		return false
	}
	diameter := m.diameter(x)
	for i := range list {
		if grain := list[i].grain(); diameter <= grain && m.distance(x, list[i].box, grain) <= grain {
			return true
		}
	}
	return false
}

// add merges r with the regions that it touches. It does not keep r's memory.
func (list *regions) add(r region, m *metric) {
	i := list.neighbour(&r, -1, m)
	if i < 0 && len(*list) < maxRegions {
		r.box, r.diameter = slices.Clone(r.box), m.diameter(r.box)
		*list = append(*list, r)
		return
	}
	if i < 0 {
		i = list.nearest(r.box, m)
	}
	(*list)[i].absorb(&r, m)
	for k := list.neighbour(&(*list)[i], i, m); k >= 0; k = list.neighbour(&(*list)[i], i, m) {
		i, k = min(i, k), max(i, k)
		(*list)[i].absorb(&(*list)[k], m)
		*list = slices.Delete(*list, k, k+1)
	}
}

// neighbour returns a region, other than number self, that r touches, or −1.
func (list regions) neighbour(r *region, self int, m *metric) int {
	for i := range list {
		reach := max(nearby*m.tolerance, list[i].grain(), r.grain())
		if i != self && m.distance(r.box, list[i].box, reach) <= reach {
			return i
		}
	}
	return -1
}

func (list regions) nearest(x []interval.Interval, m *metric) (nearest int) {
	least := math.Inf(1)
	for i := range list {
		if d := m.distance(x, list[i].box, least); d < least {
			nearest, least = i, d
		}
	}
	return nearest
}

// absorb extends r to hold another region. Any reason says more than reasonSingular,
// which is the default, and a region is not searched if a part is not.
func (r *region) absorb(other *region, m *metric) {
	for j := range r.box {
		r.box[j] = r.box[j].Hull(other.box[j])
	}
	if other.reason == reasonUnsearched || r.reason == reasonSingular {
		r.reason = other.reason
	}
	r.count, r.diameter = r.count+other.count, m.diameter(r.box)
}
