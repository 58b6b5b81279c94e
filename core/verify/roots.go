package verify

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/interval"
)

// maxListed is how many roots a finding names before it only counts them.
const maxListed = 5

// checkRoots checks a result that speaks of boxes. It sorts the roots, and numbers
// them in that order.
func (c *checker) checkRoots() error {
	r := c.result
	if !c.boxesWellFormed() {
		return nil
	}
	slices.SortStableFunc(r.Roots, func(a, b core.Root) int { return slices.Compare(a.X, b.X) })
	if len(r.Roots) > 0 {
		if problem, ok := c.problem.(core.Symbolic); ok {
			c.proveRoots(problem)
		} else {
			c.checkUnprovableRoots()
		}
	}
	if r.Roots == nil {
		r.Roots = []core.Root{}
	}
	if r.Undecided == nil {
		r.Undecided = []core.Region{}
	}
	switch {
	case r.Status == core.StatusComplete:
		c.trust("that no root is missing")
	case r.Status == core.StatusIncomplete || len(r.Undecided) > 0:
		c.trust("that no root is missing outside the undecided regions")
	}
	return nil
}

// boxesWellFormed checks the shape of the claim, and that it fits its status.
func (c *checker) boxesWellFormed() bool {
	r, n := c.result, len(c.spec.Variables)
	switch {
	case r.Status == core.StatusComplete && len(r.Undecided) > 0:
		c.fail("the search is called complete, but lists undecided regions")
	case r.Status == core.StatusIncomplete && len(r.Undecided) == 0:
		c.fail("the search is called incomplete, but lists no undecided region")
	case r.Status == core.StatusInfeasible && len(r.Roots) > 0:
		c.fail("the problem is called infeasible, but the result lists roots")
	}
	for i, root := range r.Roots {
		fault := c.boxFault(root.Lower, root.Upper)
		switch {
		case fault != "":
		case !allFinite(root.Lower) || !allFinite(root.Upper):
			fault = "its box is not bounded"
		case len(root.X) != n:
			fault = fmt.Sprintf("x has %d values for %d variables", len(root.X), n)
		case !slices.EqualFunc(boxOf(root.Lower, root.Upper), root.X, interval.Interval.Contains):
			fault = "x is not in its box"
		default:
			continue
		}
		c.fail("root %d is malformed: %s", i+1, fault)
		break
	}
	for i, region := range r.Undecided {
		if fault := c.boxFault(region.Lower, region.Upper); fault != "" {
			c.fail("undecided region %d is malformed: %s", i+1, fault)
			break
		}
	}
	return len(r.Check.Failures) == 0
}

// boxFault says why two corners do not make a box, or returns "".
func (c *checker) boxFault(lower, upper []float64) string {
	if n := len(c.spec.Variables); len(lower) != n || len(upper) != n {
		return fmt.Sprintf("its box has %d lower and %d upper bounds for %d variables", len(lower), len(upper), n)
	}
	for j, v := range c.spec.Variables {
		if !(lower[j] <= upper[j]) {
			return fmt.Sprintf("no value of %s lies between %v and %v", v.Name, lower[j], upper[j])
		}
	}
	return ""
}

// checkUnprovableRoots does what can be done for equations that are not formulas.
func (c *checker) checkUnprovableRoots() {
	boxes := make([][]interval.Interval, len(c.result.Roots))
	for i, root := range c.result.Roots {
		boxes[i] = boxOf(root.Lower, root.Upper)
		if place, why := placeInBounds(c.spec, boxes[i]); place == Outside {
			c.fail("root %d is false: %s", i+1, why)
			return
		}
	}
	if i, j, found := firstOverlap(boxes); found {
		c.fail("the boxes of roots %d and %d overlap, so they may be the same root", i+1, j+1)
	}
	c.trust("that each box holds exactly one root, since the equations are not formulas")
}

// proveRoots proves every root again, on all cores, and reports what it found.
func (c *checker) proveRoots(problem core.Symbolic) {
	prover, err := NewProver(problem)
	if err != nil {
		c.fail("the roots cannot have been proved: %v", err)
		return
	}
	roots := c.result.Roots
	verdicts, budget := make([]rootVerdict, len(roots)), prover.surveyBudget(len(roots))
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(roots)) {
		workers.Go(func() {
			w := newProofSpace(prover)
			for i := int(next.Add(1)) - 1; i < len(roots); i = int(next.Add(1)) - 1 {
				verdicts[i] = w.judge(roots[i], budget)
			}
		})
	}
	workers.Wait()
	if c.reportFalseRoots(verdicts) {
		return
	}
	boxes := make([][]interval.Interval, len(roots))
	for i, v := range verdicts {
		boxes[i] = v.proof.box
	}
	if i, j, found := firstOverlap(boxes); found {
		c.fail("roots %d and %d are the same root", i+1, j+1)
		return
	}
	c.reportTrueRoots(verdicts)
}

// reportFalseRoots records the claims that failed, and reports whether any did.
func (c *checker) reportFalseRoots(verdicts []rootVerdict) bool {
	failed := 0
	for i, v := range verdicts {
		if v.fault != "" {
			if failed++; failed <= maxListed {
				c.fail("root %d is rejected: %s", i+1, v.fault)
			}
		}
	}
	if failed > maxListed {
		c.fail("%d roots are rejected in all", failed)
	}
	return failed > 0
}

// reportTrueRoots puts the boxes as proved in the result, with what a reader must know of them.
func (c *checker) reportTrueRoots(verdicts []rootVerdict) {
	// A narrowed box has a new point, which may change the order.
	slices.SortStableFunc(verdicts, func(a, b rootVerdict) int { return slices.Compare(a.root.X, b.root.X) })
	var remarks []string
	numbers := map[string][]int{}
	worst := Inside
	for i, v := range verdicts {
		c.result.Roots[i], worst = v.root, max(worst, v.place)
		for _, remark := range v.remarks {
			if numbers[remark] == nil {
				remarks = append(remarks, remark)
			}
			numbers[remark] = append(numbers[remark], i+1)
		}
	}
	for _, remark := range remarks {
		c.warn("%s: %s", nameRoots(numbers[remark]), remark)
	}
	c.confirm("each box holds exactly one root, by Krawczyk's test")
	if len(verdicts) > 1 {
		c.confirm("no root is listed twice")
	}
	switch {
	case worst == OnConstraint:
		c.trust("that the roots on the edge of a constraint meet it")
	case len(c.spec.Constraints) > 0:
		c.confirm("every root meets the constraints")
	}
	if slices.ContainsFunc(verdicts, func(v rootVerdict) bool { return v.narrowed }) {
		c.trust("that the boxes that were narrowed held no other root")
	}
}

// nameRoots returns "root 3", or "roots 1, 2, 4, 5, 7 and 12 more".
func nameRoots(numbers []int) string {
	if len(numbers) == 1 {
		return fmt.Sprintf("root %d", numbers[0])
	}
	var names []string
	for _, number := range numbers[:min(len(numbers), maxListed)] {
		names = append(names, strconv.Itoa(number))
	}
	if len(numbers) > maxListed {
		names = append(names, fmt.Sprintf("%d more", len(numbers)-maxListed))
	}
	last := len(names) - 1
	return "roots " + strings.Join(names[:last], ", ") + " and " + names[last]
}

// firstOverlap finds two boxes that meet. It compares only those whose shadows
// on a skew line meet, since many roots may share a coordinate.
func firstOverlap(boxes [][]interval.Interval) (i, j int, found bool) {
	type shadow struct {
		interval.Interval
		index int
	}
	shadows := make([]shadow, len(boxes))
	for index, box := range boxes {
		shadows[index].index = index
		for k, a := range box {
			shadows[index].Interval = shadows[index].Add(a.Scale(math.Sin(float64(k + 1))))
		}
	}
	slices.SortStableFunc(shadows, func(a, b shadow) int { return cmp.Compare(a.Lo, b.Lo) })
	for k, a := range shadows {
		for _, b := range shadows[k+1:] {
			if b.Lo > a.Hi {
				break
			}
			if boxesMeet(boxes[a.index], boxes[b.index]) {
				return min(a.index, b.index), max(a.index, b.index), true
			}
		}
	}
	return 0, 0, false
}
