// Package contract has the contractors of the search: each shrinks a box of a
// [system.System] and loses no root. Floating point only proposes; a bound moves
// only by a computation whose rounding error is accounted for.
//
// A [Network] is built once and shared. Everything else belongs to one
// goroutine, does not allocate once warm, and keeps nothing from one box that
// could change what it does to the next.
package contract

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core/interval"
)

// A Box has an interval for each slot. Its bounds are zero or at least [Least] in magnitude.
type Box = []interval.Interval

// A Contractor shrinks boxes.
type Contractor interface {
	// Contract reports false if it proves that the box has no root, and then leaves it in any state.
	Contract(box Box) bool
}

// Least is the least magnitude of a bound that is not zero. No row's coefficient
// can make it underflow, so rows need no absolute margin and keep zeros exact.
const Least = 0x1p-600

const (
	// tiny is a normal number far above what underflow loses in a sum of products.
	tiny = 0x1p-960
	// epsilon is twice the unit roundoff.
	epsilon = 0x1p-52
)

// floor returns the greatest allowed bound that is not above x.
func floor(x float64) float64 {
	switch {
	case !(math.Abs(x) < Least):
		return x
	case x < 0:
		return -Least
	}
	return 0
}

// ceiling returns the least allowed bound that is not below x.
func ceiling(x float64) float64 { return 0 - floor(-x) }

// width is the rounded width, for heuristics alone.
func width(x interval.Interval) float64 { return x.Hi - x.Lo }

// Bounded reports whether every interval of a box is.
func Bounded(box Box) bool {
	return !slices.ContainsFunc(box, func(x interval.Interval) bool { return !x.IsBounded() })
}

// Gain measures how much some slots have shrunk from one box to another: the mean
// share of a width that has gone. In a large system progress is local, so the
// mean is over no more than frontSize slots.
func Gain(before, after Box, slots []int32) float64 {
	sum := 0.0
	for _, slot := range slots {
		if was, is := width(before[slot]), width(after[slot]); is < was {
			sum += 1 - is/was
		}
	}
	return sum / float64(max(1, min(frontSize, len(slots))))
}
