package comparison

import (
	"fmt"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
)

const (
	// sameAnswer is the relative difference within which objectives or points agree.
	sameAnswer = 1e-6
	// negligible is the part of the starting objective below which two sums of
	// squares are both zero.
	negligible = 1e-14
	// maxDisputes is the most that are listed for one problem.
	maxDisputes = 5
)

// A referee hears the results on one problem, and notes those that contradict the
// first of their sort.
type referee struct {
	// The first complete search, the first answer with a point, and the first
	// verdict that there is no optimum.
	search, answer, verdict witness
	// proofs are results with proved roots that came before any complete search.
	proofs   []witness
	disputes []string
}

type witness struct {
	method string
	*core.Result
}

func (r *referee) hear(method string, result *core.Result) {
	w := witness{method, result}
	switch status := result.Status; {
	case result.Kind == core.KindEquations:
		r.hearRoots(w)
	case status.Answered() && r.answer.Result == nil:
		r.answer = w
	case status.Answered() && !agree(r.answer.Result, result):
		r.dispute("%s is %s at %.10g, but %s is %s at %.10g",
			r.answer.method, r.answer.Status, orNaN(r.answer.Objective), method, status, orNaN(result.Objective))
	case (status == core.StatusInfeasible || status == core.StatusUnbounded) && r.verdict.Result == nil:
		r.verdict = w
	}
	if r.answer.Result != nil && r.verdict.Result != nil {
		r.dispute("%s finds the problem %s, but %s is %s", r.verdict.method, r.verdict.Status, r.answer.method, r.answer.Status)
	}
}

// hearRoots holds every proved root to the first complete search.
func (r *referee) hearRoots(w witness) {
	if r.search.Result == nil && w.Status == core.StatusComplete {
		r.search = w
	} else if len(w.Roots) > 0 || w.Status == core.StatusComplete {
		r.proofs = append(r.proofs, w)
	}
	if r.search.Result == nil {
		return
	}
	for _, other := range r.proofs {
		switch {
		case other.Status == core.StatusComplete && len(other.Roots) != len(r.search.Roots):
			r.dispute("%s counts %d roots, but %s counts %d", r.search.method, len(r.search.Roots), other.method, len(other.Roots))
		case slices.ContainsFunc(other.Roots, func(root core.Root) bool { return !overlapsAny(root, r.search.Roots) }):
			r.dispute("%s proves a root that the complete list of %s lacks", other.method, r.search.method)
		}
	}
	r.proofs = nil
}

func overlapsAny(root core.Root, others []core.Root) bool {
	return slices.ContainsFunc(others, func(other core.Root) bool {
		for j := range min(len(root.Lower), len(root.Upper), len(other.Lower), len(other.Upper)) {
			if root.Upper[j] < other.Lower[j] || other.Upper[j] < root.Lower[j] {
				return false
			}
		}
		return true
	})
}

// agree reports whether two answers have the same objective or, as exact fits
// whose objectives are all rounding, the same point.
func agree(a, b *core.Result) bool {
	near := func(x, y float64) bool { return math.Abs(x-y) <= sameAnswer*max(math.Abs(x), math.Abs(y)) }
	first, second := orNaN(a.Objective), orNaN(b.Objective)
	if near(first, second) || slices.EqualFunc(a.X, b.X, near) {
		return true
	}
	return slices.ContainsFunc(slices.Concat(a.History, b.History), func(sample core.Sample) bool {
		return max(math.Abs(first), math.Abs(second)) <= negligible*math.Abs(orNaN(sample.Objective))
	})
}

func (r *referee) dispute(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); len(r.disputes) < maxDisputes && !slices.Contains(r.disputes, text) {
		r.disputes = append(r.disputes, text)
	}
}
