package methodtest

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/verify"
)

const (
	// answerTolerance compares a point or a multiplier with the known one. It is
	// loose, since package verify is what holds an optimum to many digits.
	answerTolerance = 1e-3
	// objectiveTolerance lets a method sum its objective in another order.
	objectiveTolerance = 1e-6
	// rootTolerance is the error of the known roots, which are rounded.
	rootTolerance = 1e-12
)

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*(1+math.Abs(want))
}

// checkClaims says what is false in a result: by the host's check, and then by
// what only a known answer can show.
func (e example) checkClaims(problem core.Problem, result *core.Result) error {
	claimed := clone(result)
	if err := verify.Check(problem, result); err != nil {
		return err
	}
	isSearch := len(result.Roots)+len(result.Undecided) > 0 && result.Status != core.StatusFeasible || result.Status == core.StatusComplete
	switch {
	case !result.Check.Passed:
		return fmt.Errorf("the %s result fails the host's check: %s", result.Status, strings.Join(result.Check.Failures, "; "))
	case result.Status == core.StatusUnbounded:
		return errors.New("it calls the problem unbounded, which it is not")
	case result.Status == core.StatusInfeasible && e.level == easy && problem.Spec().Kind != core.KindEquations:
		return errors.New("it calls the problem infeasible, though the start is feasible")
	case isSearch:
		return e.checkNoRootIsLost(result)
	case problem.Spec().Kind == core.KindEquations:
		return nil
	case claimed.Objective != nil && result.Objective != nil && differ(float64(*claimed.Objective), float64(*result.Objective)):
		return fmt.Errorf("it gives the objective as %v, but at its point that is %v", *claimed.Objective, *result.Objective)
	case result.Status == core.StatusOptimal:
		return e.checkOptimum(claimed)
	}
	return nil
}

// differ compares objectives where the true one is finite.
func differ(claimed, actual float64) bool {
	return !math.IsNaN(actual) && !math.IsInf(actual, 0) && !near(claimed, actual, objectiveTolerance)
}

func (e example) checkOptimum(claimed *core.Result) error {
	for j, want := range e.optimum {
		if !near(claimed.X[j], want, answerTolerance) {
			return fmt.Errorf("it calls %v optimal, but the optimum is %v", claimed.X, e.optimum)
		}
	}
	for i, want := range e.multipliers[:min(len(e.multipliers), len(claimed.Constraints))] {
		if got := float64(claimed.Constraints[i].Multiplier); !math.IsNaN(got) && !near(got, want, answerTolerance) {
			return fmt.Errorf("it gives constraint %d the multiplier %v, but the optimal objective changes by %v as the bound is raised", i+1, got, want)
		}
	}
	return nil
}

func (e example) checkNoRootIsLost(result *core.Result) error {
	for _, root := range e.roots {
		holds := func(lower, upper []float64) bool {
			for j, x := range root {
				if slack := rootTolerance * (1 + math.Abs(x)); x < lower[j]-slack || x > upper[j]+slack {
					return false
				}
			}
			return true
		}
		if !slices.ContainsFunc(result.Roots, func(r core.Root) bool { return holds(r.Lower, r.Upper) }) &&
			!slices.ContainsFunc(result.Undecided, func(r core.Region) bool { return holds(r.Lower, r.Upper) }) {
			return fmt.Errorf("the root %.6g is in neither the roots nor the undecided regions of the %s result", root, result.Status)
		}
	}
	return nil
}

// checkProgress says if a checked result is too little use: it must be at least
// halfway from the start to the answer, or rule out half of the box.
func (e example) checkProgress(problem core.Problem, result *core.Result) error {
	switch {
	case len(result.Roots) > 0:
		return nil
	case len(result.Undecided) > 0:
		if part := undecidedPart(problem.Spec(), result.Undecided); part > 0.5 {
			return fmt.Errorf("it found no root of an easy system, and left %.0f%% of the box undecided", 100*part)
		}
		return nil
	case len(result.X) == 0:
		return fmt.Errorf("it gave no point for an easy problem; it is %s: %s", result.Status, result.Message)
	}
	best := 0.0
	if e.optimum != nil {
		best, _ = measure(problem, e.optimum)
	}
	first, _ := measure(problem, core.Request{Problem: problem}.StartPoint())
	last, violation := measure(problem, result.X)
	if !(math.Abs(last-best)+violation <= math.Abs(first-best)/2) {
		return fmt.Errorf("it is %s less than halfway through an easy problem: the objective went from %.6g to %.6g, with a violation of %.3g, and the best is %.6g",
			result.Status, first, last, violation, best)
	}
	return nil
}

// measure returns the objective, or else the sum of squares, and the worst violation.
func measure(problem core.Problem, x []float64) (objective, violation float64) {
	spec := problem.Spec()
	values := core.NewValues(spec)
	_ = problem.Evaluate(x, values) // No example's can fail.
	objective = values.Objective
	for _, r := range values.Residuals {
		loss, _, _ := spec.Loss.At(r)
		objective += loss
	}
	for i, constraint := range spec.Constraints {
		violation = max(violation, constraint.Violation(values.Constraints[i]))
	}
	return objective, violation
}

func undecidedPart(spec *core.Spec, regions []core.Region) float64 {
	sum := 0.0
	for _, region := range regions {
		part := 1.0
		for _, j := range spec.Free() {
			part *= (region.Upper[j] - region.Lower[j]) / (spec.Variables[j].Upper - spec.Variables[j].Lower)
		}
		sum += part
	}
	return sum
}
