package search

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/contract"
)

// innerRadius is how far the inner box reaches toward a missing bound.
const innerRadius = 100

// searchInnerFirst sets the pending boxes aside if they are unbounded, and starts on
// a moderate part of them. A search often fails toward infinity, and would
// otherwise give up the part that users care about along with the rest.
func (s *search) searchInnerFirst() {
	if len(s.pending) == 0 {
		return
	}
	inner, unbounded := make([]interval.Interval, len(s.free)), false
	for j := range inner {
		x := s.pending[0].slots[j]
		for _, b := range s.pending {
			x = x.Hull(b.slots[j])
		}
		inner[j], unbounded = x, unbounded || !x.IsBounded()
		if math.IsInf(x.Lo, -1) {
			inner[j].Lo = -innerRadius * max(1, -x.Hi)
		}
		if math.IsInf(x.Hi, 1) {
			inner[j].Hi = innerRadius * max(1, x.Lo)
		}
	}
	if !unbounded || !contract.Bounded(inner) {
		return
	}
	first := s.wholeBox()
	copy(first.slots, inner)
	first.share = 0
	s.inner, s.outer, s.pending = inner, s.pending, []*box{first}
}

// resumeOuter takes up the boxes that were set aside, once the inner box is done.
func (s *search) resumeOuter() {
	if len(s.pending) == 0 && len(s.outer) > 0 {
		s.pending, s.outer, s.searched = s.outer, nil, s.inner
	}
}

// covered reports whether x lies in the part that has been searched already.
func (s *search) covered(x []interval.Interval) bool {
	for j, done := range s.searched {
		if !x[j].Subset(done) {
			return false
		}
	}
	return s.searched != nil
}
