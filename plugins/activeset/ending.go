package activeset

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/nlp"
	"github.com/kaiho-opt/kaiho/core/verify"
)

const (
	// firstFloor, times its unit, is the size of a variable that is near 0. It is
	// lowered by floorCut each time that the check refuses a point.
	firstFloor, floorCut = 1e-3, 1e-8
	// refusals is how often the search goes on after the check has refused a point,
	// and escapes how often after a probe has found a better one.
	refusals, escapes = 3, 30
	// A variable that grows to farAway times its unit has run off. So has one at
	// which the search stalls for want of digits, beyond digitsAway.
	farAway, digitsAway = 1e40, 1e12
	// The objective has a pole if it has fallen by steepFall times its first size,
	// and a lasting part of that over a relative step below poleDistance.
	steepFall, poleDistance = 1e12, 1e-6
	// Even −log x keeps winning this part of its fall at each step; an objective
	// with a limit does not.
	lasting = 1e-3
	// An objective this far below 0 leaves no room to compute a model.
	overflowing = 1e280
)

var (
	optimalEnding = ending{core.StatusOptimal, "the first-order conditions hold"}
	endlessEnding = ending{core.StatusUnbounded, "the objective keeps improving as the variables grow without end"}
	poleEnding    = ending{core.StatusUnbounded, "the objective improves without end near this point, or beyond the range of floating point"}
)

// history is what the endings need to know of the descent.
type history struct {
	// firstSize is the objective's magnitude and variation at the first feasible
	// point, and fall what has been gained since.
	firstSize, fall, lastGain float64
	// idle counts the last steps whose gain was lost in rounding.
	idle int
	// plunged is set if the objective was −∞ at the last point tried, and pole if
	// it is falling as it would towards that.
	plunged, pole bool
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

// optimize descends from a feasible point until the host's check passes and no
// probe finds a better one.
func (s *solver) optimize() ending {
	s.history.firstSize = math.Abs(s.here.Objective) + scaledNorm(s.here.Gradient(nlp.Objective), s.region.sizes(s.here.X, 1))
	p := precision{tolerance: s.options.Tolerance, floor: firstFloor}
	for refused, escaped := 0, 0; ; s.region.reset() {
		s.descend(p)
		switch {
		case s.beyond(farAway):
			return s.runawayEnding()
		case s.outOfDigits():
			return endlessEnding
		case s.history.pole:
			return poleEnding
		case s.mustStop():
			return s.unlessStopped(ending{})
		case escaped < escapes && (s.passGrazing() || s.probe() || s.scatterProbe() || s.lookAhead()):
			escaped++
			continue
		}
		if s.stepInside(); s.confirmed(core.StatusOptimal) {
			return optimalEnding
		}
		if s.snapToZero() && s.confirmed(core.StatusOptimal) {
			return optimalEnding
		}
		if end, smoothed := s.passKinks(); smoothed {
			return end
		}
		if refused++; refused > refusals {
			return s.unlessStopped(s.stalledEnding())
		}
		p = precision{min(p.tolerance*1e-3, 1e-12), p.floor * floorCut, refused > 1}
	}
}

// confirmed reports whether the host's check passes the present point with this status.
func (s *solver) confirmed(status core.Status) bool {
	if s.err() != nil {
		return false
	}
	result := s.result(ending{status: status})
	s.checkErr = verify.CheckContext(s.ctx, s.request.Problem, result)
	return result.Check.Passed
}

// beyond reports whether a variable exceeds factor times its unit, where no bound
// will stop it.
func (s *solver) beyond(factor float64) bool {
	for j, v := range s.spec.Variables {
		x := s.here.X[j]
		if math.Abs(x) > factor*max(1, s.region.units[j]) && math.IsInf(v.Clamp(math.Inf(int(math.Copysign(1, x)))), 0) {
			return true
		}
	}
	return false
}

// outOfDigits reports whether the objective has fallen far, to where the rounding of
// its curvature's terms is as great as the whole fall.
func (s *solver) outOfDigits() bool {
	if !s.beyond(digitsAway) || s.history.fall <= steepFall*s.history.firstSize {
		return false
	}
	return resolvable*s.curvature.greatestTerm(s.here, s.multipliers, s.region.sizes(s.here.X, 1)) > s.history.fall
}

func (s *solver) runawayEnding() ending {
	if s.history.lastGain > lasting*s.history.fall || s.history.fall > steepFall*s.history.firstSize && s.history.idle == 0 {
		return endlessEnding
	}
	return s.feasibleEnding("the objective levels off as the variables grow without end, so it has no optimum on this path")
}

func (s *solver) stalledEnding() ending {
	if s.history.plunged {
		return poleEnding
	}
	return s.feasibleEnding("no step improves the objective, yet the first-order conditions do not hold: " +
		"the problem may have a kink here, an edge of a function's domain, or constraints that leave no multipliers")
}

// infeasibleEnding names the constraints that the host finds broken at the best point.
func (s *solver) infeasibleEnding() ending {
	const named = 3
	end := ending{core.StatusInfeasible, "no feasible point was found"}
	if s.mustStop() {
		return s.unlessStopped(end)
	}
	result := s.result(end)
	s.checkErr = verify.CheckContext(s.ctx, s.request.Problem, result)
	if s.err() != nil {
		return s.unlessStopped(end)
	}
	broken := slices.DeleteFunc(result.Constraints, func(c core.ConstraintResult) bool { return c.Violation == 0 })
	if len(broken) == 0 {
		return ending{core.StatusFeasible, "the constraints can be met only to within the check's tolerance, which leaves no room to search"}
	}
	slices.SortStableFunc(broken, func(a, b core.ConstraintResult) int { return cmp.Compare(b.Violation, a.Violation) })
	var names []string
	for _, c := range broken[:min(named, len(broken))] {
		names = append(names, strconv.Quote(c.Name))
	}
	if len(broken) > named {
		names = append(names, fmt.Sprintf("and %d more", len(broken)-named))
	}
	end.message += "; the least violating point breaks " + strings.Join(names, ", ")
	return end
}

func (s *solver) feasibleEnding(message string) ending {
	if s.confirmed(core.StatusFeasible) {
		return ending{core.StatusFeasible, message}
	}
	return s.unlessStopped(ending{core.StatusFailed, "rounding keeps the constraints from being met closely enough"})
}
