package solve

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/config"
	"github.com/kaiho-opt/kaiho/core"
)

const (
	// sameOptimum is the distance, in each variable's own scale, within which two
	// answers are one. Local methods agree to far better on a regular optimum.
	sameOptimum = 1e-4
	// wideRatio is the ratio of positive bounds past which half of the starts are
	// spread over the decades, which a uniform draw would nearly all miss.
	wideRatio = 1e3
)

// runStarts solves from each of the step's starts and returns the best result.
// The first start is the request's own, and start k depends on the seed and k alone.
func runStarts(ctx context.Context, method core.Method, step config.Step, request core.Request) (*core.Result, error) {
	if step.Starts <= 1 {
		return runChecked(ctx, method, request)
	}
	first := request.StartPoint()
	tally := startTally{spec: request.Problem.Spec(), first: first, Multistart: core.Multistart{Seed: step.Seed, Optima: []core.Optimum{}}}
	for k := range step.Starts {
		if k > 0 {
			request.Start = drawStart(tally.spec, first, rand.New(rand.NewPCG(uint64(step.Seed), uint64(k))))
		}
		result, err := runChecked(ctx, method, request)
		switch {
		case err != nil && (result == nil || tally.best == nil):
			return result, err
		case err != nil:
			best := tally.result()
			best.Status, best.Message = result.Status, fmt.Sprintf("start %d: %s", k+1, result.Message)
			return best, err
		case result.Status == core.StatusComplete || result.Status == core.StatusIncomplete:
			result.Warnings = append(result.Warnings, step.Name+" searches the whole box, so it was started only once")
			return result, nil
		}
		tally.add(result)
		if ctx.Err() != nil && (k+1 < step.Starts || !result.Status.Answered()) {
			best := tally.result()
			markStopped(ctx, best)
			return best, nil
		}
	}
	return tally.result(), nil
}

// drawStart returns a random point: uniform between finite bounds, and else a
// heavy-tailed step from the first start, reflected at a bound that it crosses.
func drawStart(spec *core.Spec, first []float64, random *rand.Rand) []float64 {
	x := make([]float64, len(first))
	for j, v := range spec.Variables {
		u, byDecades := random.Float64(), random.IntN(2) == 0
		step := random.NormFloat64() * math.Exp(random.NormFloat64()) * cmp.Or(math.Abs(first[j]), 1)
		switch {
		case math.IsInf(v.Upper-v.Lower, 0):
			beyond := first[j] + step
			x[j] = 2*v.Clamp(beyond) - beyond
		case byDecades && v.Lower > 0 && v.Upper > wideRatio*v.Lower:
			x[j] = math.Pow(v.Lower, 1-u) * math.Pow(v.Upper, u)
		default:
			x[j] = v.Lower + u*(v.Upper-v.Lower)
		}
	}
	return x
}

// A startTally gathers the results of a multistart.
type startTally struct {
	core.Multistart
	spec  *core.Spec
	first []float64
	best  *core.Result
	stats core.Stats
}

func (t *startTally) add(result *core.Result) {
	t.Starts++
	addStats(&t.stats, result.Stats, 1)
	if t.best == nil || t.compare(result, t.best) < 0 {
		t.best = result
	}
	if !result.Status.Answered() {
		return
	}
	t.Answered++
	found := core.Optimum{Status: result.Status, X: pointOf(result), Count: 1}
	if result.Objective != nil {
		found.Objective = *result.Objective
	}
	i := slices.IndexFunc(t.Optima, func(known core.Optimum) bool { return t.same(known.X, found.X) })
	if i < 0 {
		t.Optima = append(t.Optima, found)
		return
	}
	if t.Optima[i].Count++; t.best == result {
		found.Count = t.Optima[i].Count
		t.Optima[i] = found
	}
}

func (t *startTally) same(a, b []float64) bool {
	for j, v := range t.spec.Variables {
		// Near 0 a variable's scale is that of its start, or a small part of its range.
		floor := cmp.Or(math.Abs(t.first[j]), min(1, v.Upper-v.Lower)) / 100
		if math.Abs(a[j]-b[j]) > sameOptimum*max(math.Abs(a[j]), math.Abs(b[j]), floor) {
			return false
		}
	}
	return true
}

// compare orders results best first: unbounded, then answers by objective, then
// the rest by violation and objective.
func (t *startTally) compare(a, b *core.Result) int {
	key := func(r *core.Result) []float64 {
		objective := math.Inf(1)
		if r.Objective != nil && !math.IsNaN(float64(*r.Objective)) {
			objective = t.asMinimum(*r.Objective)
		}
		switch violation := float64(r.Check.Violation); {
		case r.Status == core.StatusUnbounded:
			return []float64{0, objective}
		case r.Status.Answered():
			return []float64{1, objective}
		case len(r.X) > 0 && !math.IsNaN(violation):
			return []float64{2, violation, objective}
		}
		return []float64{3}
	}
	return slices.Compare(key(a), key(b))
}

func (t *startTally) asMinimum(objective core.Number) float64 {
	if t.spec.Maximize {
		return -float64(objective)
	}
	return float64(objective)
}

// result returns the best result, with the tally and the cost of all the starts.
func (t *startTally) result() *core.Result {
	slices.SortStableFunc(t.Optima, func(a, b core.Optimum) int {
		return cmp.Compare(t.asMinimum(a.Objective), t.asMinimum(b.Objective))
	})
	t.best.Multistart, t.best.Stats = &t.Multistart, t.stats
	return t.best
}
