// Package lanes narrows four boxes at once with vector instructions.
//
// An interval is stored as (−Lo, Hi), so that every bound is an upper bound, and a
// [Program] runs with the processor rounding upward: each result is then a true
// bound with no further work, through overflow and underflow too. There are no
// branches on data. A step that would give NaN leaves its bound alone.
//
// All intervals must start bounded. They only shrink, so a lane that has become
// empty stays so, whatever is computed in it afterwards.
package lanes

import (
	"math"
	"unsafe"

	"github.com/kaiho-opt/kaiho/core/interval"
)

// Count is the number of lanes.
const Count = 4

// A Mask has a bit for each lane.
type Mask uint8

// All has every lane.
const All Mask = 1<<Count - 1

// Has reports whether a lane is in the mask.
func (m Mask) Has(lane int) bool { return m>>lane&1 != 0 }

// A Slot is an interval in each lane.
type Slot struct{ negLo, hi [Count]float64 }

// Get returns a lane's interval, which means nothing if the lane is empty.
func (s *Slot) Get(lane int) interval.Interval {
	return interval.Interval{Lo: -s.negLo[lane], Hi: s.hi[lane]}
}

// Set sets a lane's interval.
func (s *Slot) Set(lane int, x interval.Interval) { s.negLo[lane], s.hi[lane] = -x.Lo, x.Hi }

// Fill sets every lane's interval.
func (s *Slot) Fill(x interval.Interval) {
	for lane := range Count {
		s.Set(lane, x)
	}
}

// Kill makes a lane empty.
func (s *Slot) Kill(lane int) { s.negLo[lane], s.hi[lane] = -math.MaxFloat64, -math.MaxFloat64 }

// A Pause is where a program stands. The zero value is its start.
type Pause struct {
	// Tag is that of the [Program.Watch] step, and Shrunk has the lanes that set it off.
	Tag    int32
	Shrunk Mask
	next   int
	watch  *step
}

// Note updates the memo of the lanes that have shrunk, once the caller has dealt with them.
func (p *Pause) Note(slots []Slot) {
	memo, x, y := &slots[p.watch.target/slotSize], &slots[p.watch.a/slotSize], &slots[p.watch.b/slotSize]
	for lane := range Count {
		if p.Shrunk.Has(lane) {
			memo.negLo[lane], memo.hi[lane] = x.negLo[lane]+x.hi[lane], y.negLo[lane]+y.hi[lane]
		}
	}
}

// Run applies the program's steps to the slots in order, from a pause to the next,
// and reports false if it has reached the end instead. It needs [Supported].
func (p *Program) Run(slots []Slot, at *Pause) bool {
	if at.next == len(p.steps) {
		return false
	}
	left, shrunk := run(p.steps[at.next:], slots[:p.slots])
	at.next = len(p.steps) - left/int(unsafe.Sizeof(step{}))
	at.watch = &p.steps[at.next-1]
	at.Tag, at.Shrunk = at.watch.count, Mask(shrunk)
	return shrunk != 0
}

// Live returns the lanes in which no slot is empty. It needs [Supported].
func Live(slots []Slot) Mask { return All &^ Mask(empty(slots)) }

// Moved returns the lanes in which some bound differs from that in before by more
// than share of the width, or by more than 1 + |bound|. It then copies the slots to
// before. It needs [Supported].
func Moved(slots, before []Slot, share float64) Mask {
	return Mask(moved(slots, before[:len(slots)], share))
}

// Merge sets every lane of each slot to the hull of the live ones. It needs [Supported].
func Merge(slots []Slot, live Mask) {
	var keep [Count]int64
	for lane := range keep {
		if live.Has(lane) {
			keep[lane] = -1
		}
	}
	merge(slots, &keep)
}

const slotSize = int32(unsafe.Sizeof(Slot{}))
