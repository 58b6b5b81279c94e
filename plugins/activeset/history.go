package activeset

import (
	"math"

	"github.com/kaiho-opt/kaiho/core"
)

const (
	// The objective has a pole if it has fallen by steepFall times its first size,
	// and a lasting part of that over a relative step below poleDistance.
	steepFall, poleDistance = 1e12, 1e-6
	// Even −log x keeps winning this part of its fall at each step; an objective
	// with a limit does not.
	lasting = 1e-3
	// Objectives below −overflowing, and gains below its inverse, leave no room to
	// compute a model.
	overflowing = 1e280
	// Steps towards a minimum shrink. Along an asymptote, steadySteps and more keep
	// steadyStep of their length, though each wins under slightGain of the fall.
	steadyStep, steadySteps, slightGain = 0.92, 4, 1e-4
)

// history is what the endings need to know of the descent.
type history struct {
	// firstSize is the objective's magnitude and variation at the first feasible
	// point, and fall what has been gained since.
	firstSize, fall, lastGain float64
	// idle counts the last steps that were too short, or gained too little, to matter.
	idle int
	// plunged is set if the objective was −∞ at the last point tried, and pole if
	// it is falling as it would towards that.
	plunged, pole bool
	// steady counts, for each variable, the steps that went outward as along an
	// asymptote, and drifting is set if the last step was one.
	steady   []int
	drifting bool
	lastMove []float64
}

// record notes a step of the given relative length between two objectives.
func (h *history) record(from, to, rounding, length float64) {
	gain := from - to
	if h.lastGain, h.idle = gain, h.idle+1; gain > rounding && length > idleLength {
		h.idle = 0
	}
	if h.fall == 0 {
		// The first point may be stationary, with no size of its own.
		h.firstSize = max(h.firstSize, gain)
	}
	h.fall += gain
	h.pole = to < -overflowing || h.fall > steepFall*h.firstSize && gain > lasting*h.fall && length < poleDistance
}

// recordMove notes whether a variable keeps going where no bound will stop it.
func (h *history) recordMove(variables []core.Variable, from, to []float64) {
	if h.lastMove == nil {
		h.lastMove, h.steady = make([]float64, len(from)), make([]int, len(from))
	}
	h.drifting = false
	for j, v := range variables {
		move := to[j] - from[j]
		if h.lastGain < slightGain*h.fall && move/h.lastMove[j] >= steadyStep && move/to[j] > poleDistance && endless(v, move) {
			h.steady[j]++
			h.drifting = h.drifting || h.steady[j] >= steadySteps
		}
		h.lastMove[j] = move
	}
}

// levelled reports whether the steps go steadily on while their gains have vanished,
// as they do on exp x.
func (h *history) levelled() bool {
	return h.drifting && (h.idle >= idleSteps/2 || h.idle == 0 && h.lastGain < 1/overflowing)
}

// endless reports whether the variable has no bound in the direction of the sign.
func endless(v core.Variable, sign float64) bool {
	return math.IsInf(v.Clamp(math.Copysign(math.Inf(1), sign)), 0)
}
