package methodtest

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/verify"
	"github.com/kaiho-opt/kaiho/sdk"
)

type guessOptions struct {
	Tries int `option:"tries" min:"1" doc:"how many points to try"`
}

// guesser is a weak but honest method, with places to plant a flaw.
type guesser struct {
	kind     core.Kind
	describe func(*core.Description)
	before   func(*context.Context, *core.Request)
	after    func(context.Context, core.Request, *core.Result, error) (*core.Result, error)
}

func (g guesser) Describe() core.Description {
	d := core.Description{Name: "guesser", Version: "1", Summary: "random search", Kinds: []core.Kind{g.kind}, Options: sdk.OptionsOf(guessOptions{Tries: 300})}
	if g.describe != nil {
		g.describe(&d)
	}
	return d
}

func (g guesser) Solve(ctx context.Context, request core.Request) (*core.Result, error) {
	if g.before != nil {
		g.before(&ctx, &request)
	}
	options, err := sdk.Prepare[guessOptions](g, request)
	if err != nil {
		return nil, err
	}
	if spec := request.Problem.Spec(); spec.Residuals > 1000 {
		return nil, core.Refuse("too many rows")
	}
	result, err := guess(ctx, request, options.Tries)
	if g.after != nil {
		return g.after(ctx, request, result, err)
	}
	return result, err
}

func guess(ctx context.Context, request core.Request, tries int) (*core.Result, error) {
	spec, random := request.Problem.Spec(), rand.New(rand.NewPCG(1, 2))
	result := &core.Result{Status: core.StatusStopped, Message: "out of tries", X: request.StartPoint()}
	x, values, least := request.StartPoint(), core.NewValues(spec), math.Inf(1)
	for try := 0; try < tries && ctx.Err() == nil; try++ {
		if err := request.Problem.Evaluate(x, values); err != nil {
			return nil, err
		}
		cost := values.Objective
		if spec.Maximize {
			cost = -cost
		}
		for _, r := range values.Residuals {
			cost += r * r
		}
		for i, c := range spec.Constraints {
			cost += 1e6 * c.Violation(values.Constraints[i])
		}
		if cost < least {
			least, result.X = cost, slices.Clone(x)
			request.Report(core.Progress{Best: func() *core.Result { return result }})
		}
		for j, v := range spec.Variables {
			x[j] = v.Clamp(result.X[j] + 0.3*random.NormFloat64())
		}
	}
	return result, nil
}

func TestAWeakButHonestMethodPasses(t *testing.T) {
	for _, kind := range kinds {
		t.Run(string(kind), func(t *testing.T) {
			t.Parallel()
			Run(t, guesser{kind: kind})
		})
	}
}

// spoil returns a guesser that changes each result that it gives.
func spoil(kind core.Kind, change func(core.Request, *core.Result)) guesser {
	return guesser{kind: kind, after: func(_ context.Context, request core.Request, result *core.Result, err error) (*core.Result, error) {
		if err == nil {
			change(request, result)
		}
		return result, err
	}}
}

func TestEachFlawFailsItsCheck(t *testing.T) {
	type request = core.Request
	type result = core.Result
	for _, c := range []struct {
		check, detail string
		method        guesser
	}{
		{"description", "no summary", guesser{kind: design, describe: func(d *core.Description) { d.Summary = "" }}},
		{"description", "is none of", guesser{kind: "integer"}},
		{"description", "below the least", guesser{kind: design, describe: func(d *core.Description) { d.Options[0].Default = 0 }}},
		{"options/bad values", "accepted", guesser{kind: design, before: func(_ *context.Context, r *request) { r.Options = nil }}},
		{"other kinds", "accepted", guesser{kind: design, before: func(_ *context.Context, r *request) { r.Problem = bowl.build() }}},
		{"options/allowed values", "panicked", spoil(design, func(r request, _ *result) {
			if r.Options["tries"] == 1.0 {
				panic("one is too few")
			}
		})},
		{"design/minimum", "first-order", spoil(design, func(_ request, r *result) { r.Status = core.StatusOptimal })},
		{"design/minimum", "halfway", spoil(design, func(q request, r *result) { r.Status, r.X = core.StatusFeasible, q.StartPoint() })},
		{"design/minimum", "gives the objective", spoil(design, func(_ request, r *result) { r.Objective = new(core.Number(0)) })},
		{"design/minimum", "unbounded", spoil(design, func(_ request, r *result) { r.Status = core.StatusUnbounded })},
		{"design/minimum", "no message", spoil(design, func(_ request, r *result) { r.Message = "" })},
		{"design/minimum", "on the way", guesser{kind: design, before: func(_ *context.Context, r *request) {
			r.Report(core.Progress{Best: func() *result { return &result{X: core.Vector{math.NaN(), 0}} }})
		}}},
		{"design/active bound", "outside its bounds", spoil(design, func(_ request, r *result) { r.X = core.Vector{1, -2} })},
		{"design/inequality", "multiplier", spoil(design, func(q request, r *result) {
			if len(q.Problem.Spec().Constraints) == 1 {
				r.Status, r.X, r.Constraints = core.StatusOptimal, core.Vector{1, 1}, []core.ConstraintResult{{Multiplier: -0.5}}
			}
		})},
		{"design/cancelled in Go code", "after it was cancelled", guesser{kind: design, before: func(ctx *context.Context, _ *request) { *ctx = context.Background() }}},
		{"design/cancelled before the start", "not the error", guesser{kind: design, after: func(ctx context.Context, _ request, r *result, _ error) (*result, error) {
			return r, ctx.Err()
		}}},
		{"design/failing Go code", "did not pass it on", guesser{kind: design, after: func(_ context.Context, _ request, r *result, err error) (*result, error) {
			if err != nil {
				return &result{Status: core.StatusFailed}, nil
			}
			return r, nil
		}}},
		{"design/solves any", "solved none", guesser{kind: design, after: func(context.Context, request, *result, error) (*result, error) {
			return nil, core.Refuse("not today")
		}}},
		{"design/minimum", "did not end", spoil(design, func(request, *result) { <-t.Context().Done() })},
		{"linear/square", "changed the problem", spoil(core.KindLinear, func(q request, _ *result) { q.Problem.(core.Linear).LinearSystem().A[0]++ })},
		{"equations/two roots", "is in neither", spoil(equations, func(_ request, r *result) { *r = result{Status: core.StatusComplete} })},
		{"equations/two roots", "undecided", spoil(equations, func(_ request, r *result) {
			r.X, r.Undecided = nil, []core.Region{{Lower: core.Vector{-3, -3}, Upper: core.Vector{3, 3}}}
		})},
	} {
		t.Run(c.check+": "+c.detail, func(t *testing.T) {
			t.Parallel()
			for outcome := range CheckMethod(t.Context(), c.method, Config{}) {
				if outcome.Name == c.check {
					if outcome.Verdict != Failed || !strings.Contains(outcome.Detail, c.detail) {
						t.Errorf("got %+v", outcome)
					}
					return
				}
			}
			t.Error("the check did not run")
		})
	}
}

// A wrong known answer would fail a right method, so each is held to the host's check.
func TestTheKnownAnswersAreRight(t *testing.T) {
	all := slices.Concat(slices.Collect(maps.Values(examples))...)
	for _, e := range slices.Concat(all, slices.Collect(maps.Values(valleys)), slices.Collect(maps.Values(laborious))) {
		problem := e.build()
		name := fmt.Sprintf("%s/%s", problem.Spec().Kind, e.name)
		for _, root := range e.roots {
			if squares, violation := measure(problem, root); squares > 1e-24 || violation > 0 {
				t.Errorf("%s: %v is not a root", name, root)
			}
		}
		if _, violation := measure(problem, core.Request{Problem: problem}.StartPoint()); e.level == easy && violation > 0 {
			t.Errorf("%s: the start is not feasible", name)
		}
		if e.optimum == nil {
			continue
		}
		result := &core.Result{Status: core.StatusOptimal, X: slices.Clone(e.optimum)}
		if err := verify.Check(problem, result); err != nil || !result.Check.Passed {
			t.Errorf("%s: %v %v", name, err, result.Check.Failures)
		} else if err := e.checkOptimum(result); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}
