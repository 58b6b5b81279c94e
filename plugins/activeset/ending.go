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
)

const levelsOff = "the objective levels off as the variables grow without end, so it has no optimum on this path"

var (
	optimalEnding = ending{core.StatusOptimal, "the first-order conditions hold"}
	endlessEnding = ending{core.StatusUnbounded, "the objective keeps improving as the variables grow without end"}
	poleEnding    = ending{core.StatusUnbounded, "the objective improves without end near this point, or beyond the range of floating point"}
)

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
		case s.onAsymptote():
			return s.feasibleEnding(levelsOff)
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
		if math.Abs(x) > factor*max(1, s.region.units[j]) && endless(v, x) {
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

// onAsymptote reports whether some variables have gone steadily outward for ever
// less gain, and doubling them now changes nothing. Underflow and rounding make such
// a point look stationary.
func (s *solver) onAsymptote() bool {
	h, sizes := &s.history, s.region.sizes(s.here.X, 1)
	step := &nlp.Step{X: slices.Clone(s.here.X), Y: make([]float64, len(sizes))}
	for j, count := range h.steady {
		if count >= steadySteps {
			step.X[j], step.Y[j] = 2*step.X[j], 1
		}
		h.steady[j], h.drifting = 0, false
	}
	if slices.Equal(step.X, s.here.X) || !s.trial.Move(step.X) || !s.returnToSurface(step, sizes) {
		return false
	}
	return s.relativeLength(s.trial.X, 1) > 0.5 && math.Abs(s.trial.Objective-s.here.Objective) <= max(looseResidual*min(h.fall, math.Abs(s.here.Objective)), 1/overflowing)
}

func (s *solver) runawayEnding() ending {
	if h := &s.history; h.lastGain > lasting*h.fall || h.fall > steepFall*h.firstSize && h.idle == 0 {
		return endlessEnding
	}
	return s.feasibleEnding(levelsOff)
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
