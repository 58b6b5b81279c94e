package activeset_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/verify"
	"github.com/kaiho-opt/kaiho/plugins/activeset"
)

// solve returns the method's result once it has passed the host's check.
func solve(t testing.TB, request core.Request) *core.Result {
	t.Helper()
	result, err := activeset.Method{}.Solve(context.Background(), request)
	must(t, err)
	must(t, verify.Check(request.Problem, result))
	if !result.Check.Passed {
		t.Fatalf("%s at %v failed the check: %v", result.Status, result.X, result.Check.Failures)
	}
	return result
}

func (p trial) solve(t testing.TB, options core.Options) *core.Result {
	t.Helper()
	problem, _ := p.build(t, asWritten)
	return solve(t, core.Request{Problem: problem, Options: options})
}

// expect compares a result with the trial's answer, given the objective in its units.
func (p trial) expect(t *testing.T, result *core.Result, objective, tolerance float64) {
	t.Helper()
	wanted := p.Status
	if wanted == nil {
		wanted = []core.Status{core.StatusOptimal}
	}
	if !slices.Contains(wanted, result.Status) {
		t.Fatalf("status %s, want %v: %s", result.Status, wanted, result.Message)
	}
	if p.Best != nil && !p.Local && math.Abs(objective-*p.Best) > tolerance*max(1, math.Abs(*p.Best)) {
		t.Errorf("objective %.10g at %v, want %.10g", objective, result.X, *p.Best)
	}
}

func eachTrial(t *testing.T, file string, test func(t *testing.T, p trial)) {
	trials := readTrials(t, file)
	for _, name := range slices.Sorted(maps.Keys(trials)) {
		t.Run(name, func(t *testing.T) { test(t, trials[name]) })
	}
}

func TestKnownAnswers(t *testing.T) {
	for _, file := range []string{"classical", "awkward"} {
		eachTrial(t, file, func(t *testing.T, p trial) {
			result := p.solve(t, nil)
			p.expect(t, result, float64(*result.Objective), 1e-6)
		})
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	eachTrial(t, "classical", func(t *testing.T, p trial) {
		random := rand.New(rand.NewPCG(1, 2))
		for range 4 {
			problem, unit := p.build(t, units{unit: func() float64 { return math.Pow10(random.IntN(17) - 8) }})
			result := solve(t, core.Request{Problem: problem})
			p.expect(t, result, float64(*result.Objective)/unit, 1e-6)
		}
	})
}

func TestAConstantDoesNotHideTheOptimum(t *testing.T) {
	const offset = 1e8
	eachTrial(t, "classical", func(t *testing.T, p trial) {
		if p.Local {
			p.Status = []core.Status{core.StatusOptimal, core.StatusFeasible}
		}
		problem, _ := p.build(t, units{asWritten.unit, offset})
		result := solve(t, core.Request{Problem: problem})
		p.expect(t, result, float64(*result.Objective)-offset, 1e-6)
	})
}

func TestOtherStartsReachAnOptimum(t *testing.T) {
	eachTrial(t, "classical", func(t *testing.T, p trial) {
		random := rand.New(rand.NewPCG(3, 4))
		problem, _ := p.build(t, asWritten)
		for range 4 {
			start := slices.Clone(p.Start)
			for j := range start {
				start[j] += random.NormFloat64() * max(1, math.Abs(start[j])) / 2
			}
			if result := solve(t, core.Request{Problem: problem, Start: start}); result.Status != core.StatusOptimal {
				t.Errorf("from %v: %s: %s", start, result.Status, result.Message)
			}
		}
	})
}

// code hides a problem's formulas and derivatives, and watches where it is called.
type code struct {
	core.Problem
	visit func(x []float64) error
}

func (c code) Evaluate(x []float64, v *core.Values) error {
	if err := c.visit(x); err != nil {
		return err
	}
	return c.Problem.Evaluate(x, v)
}

type codeWithDerivatives struct {
	code
	exact core.Differentiable
}

func (c codeWithDerivatives) Differentiate(x []float64, d *core.Derivatives) error {
	if err := c.visit(x); err != nil {
		return err
	}
	return c.exact.Differentiate(x, d)
}

func TestCodeIsSolvedWithinItsBounds(t *testing.T) {
	eachTrial(t, "classical", func(t *testing.T, p trial) {
		problem, _ := p.build(t, asWritten)
		plain := code{problem, func(x []float64) error {
			for j, v := range problem.Spec().Variables {
				if v.Clamp(x[j]) != x[j] {
					return fmt.Errorf("called with %s = %v", v.Name, x[j])
				}
			}
			return nil
		}}
		for _, hidden := range []core.Problem{plain, codeWithDerivatives{plain, problem.(core.Differentiable)}} {
			result := solve(t, core.Request{Problem: hidden})
			p.expect(t, result, float64(*result.Objective), 1e-6)
		}
	})
}

func TestCodeIsNeverWronglyCalledOptimal(t *testing.T) {
	eachTrial(t, "awkward", func(t *testing.T, p trial) {
		problem, _ := p.build(t, asWritten)
		result := solve(t, core.Request{Problem: code{problem, func([]float64) error { return nil }}})
		if result.Status != core.StatusFeasible {
			p.expect(t, result, float64(*result.Objective), 1e-5)
		}
	})
}

func TestAnErrorOrACancellationEndsTheSolveAtAnyCall(t *testing.T) {
	problem, _ := readTrials(t, "classical")["hs63"].build(t, asWritten)
	broken := errors.New("the simulation failed")
	for last := 1; last < 150; last += 3 {
		calls := 0
		_, err := activeset.Method{}.Solve(context.Background(), core.Request{Problem: code{problem, func([]float64) error {
			if calls++; calls >= last {
				return broken
			}
			return nil
		}}})
		if !errors.Is(err, broken) || calls != last {
			t.Fatalf("failing at call %d: error %v after %d calls", last, err, calls)
		}
		ctx, cancel := context.WithCancel(context.Background())
		calls = 0
		result, err := activeset.Method{}.Solve(ctx, core.Request{Problem: code{problem, func([]float64) error {
			if calls++; calls == last {
				cancel()
			}
			return nil
		}}})
		if cancel(); err != nil || result.Status != core.StatusStopped || calls != last {
			t.Fatalf("cancelled at call %d: %+v, error %v, after %d calls", last, result, err, calls)
		}
	}
}

func TestEveryStopGivesAFeasiblePointThatIsNoWorse(t *testing.T) {
	p, previous := readTrials(t, "classical")["hs93"], math.Inf(1)
	for limit := range 6 {
		result := p.solve(t, core.Options{"max_iterations": limit})
		objective := float64(*result.Objective)
		if result.Status != core.StatusStopped || result.Stats.Iterations != int64(limit) || result.Check.Violation > 1e-9 || objective > previous {
			t.Errorf("limit %d: %s at %v after %v, violation %v", limit, result.Status, objective, previous, result.Check.Violation)
		}
		previous = objective
	}
}

func TestMultipliersAreRatesOfTheOptimum(t *testing.T) {
	const raise = 1e-6
	bounds := []float64{4, 0.5, -1, 9}
	solveWith := func(sense string, b []float64) *core.Result {
		p := trial{Start: []float64{1, 1, 1, 1}, Minimize: "(x1-3)^2 + (x2-2)^2 + x3^4 + (x4+x1)^2", Constraints: []string{
			fmt.Sprintf("x1^2 + x2^2 <= %v", b[0]), fmt.Sprintf("x4 >= %v", b[1]), fmt.Sprintf("x3 - x1 = %v", b[2]), fmt.Sprintf("x1 <= %v", b[3]),
		}}
		if sense == "maximize" {
			p.Minimize, p.Maximize = "", "-("+p.Minimize+")"
		}
		problem, _ := p.build(t, asWritten)
		result, err := activeset.Method{}.Solve(context.Background(), core.Request{Problem: problem})
		must(t, err)
		return result
	}
	for _, sense := range []string{"minimize", "maximize"} {
		base := solveWith(sense, bounds)
		for i, c := range base.Constraints {
			raised := slices.Clone(bounds)
			raised[i] += raise
			rate := float64(*solveWith(sense, raised).Objective-*base.Objective) / raise
			if math.Abs(float64(c.Multiplier)-rate) > 1e-4 || c.Active != (i < 3) {
				t.Errorf("%s: %+v, but the rate is %v", sense, c, rate)
			}
		}
	}
}

func TestInfeasibleNamesOnlyTheConstraintsAtFault(t *testing.T) {
	result := trial{Start: []float64{1, 2, 0}, Lower: []float64{0}, Minimize: "x1^2 + x2^2", Constraints: []string{"x1 + x2 = 1", "x3 >= 5", "x1 >= 2"}}.solve(t, nil)
	for i, want := range []float64{0.5, 0, 0.5} {
		c := result.Constraints[i]
		if math.Abs(float64(c.Violation)-want) > 1e-8 || strings.Contains(result.Message, c.Name) != (want > 0) {
			t.Errorf("%+v, want a violation of %v; the message is %q", c, want, result.Message)
		}
	}
}

func TestLookAheadLeavesAWorseCorner(t *testing.T) {
	p := trial{Start: []float64{-0.5}, Lower: []float64{-1}, Upper: []float64{2}, Minimize: "-x1^2"}
	for look, want := range map[bool]float64{false: -1, true: 2} {
		if result := p.solve(t, core.Options{"look_ahead": look}); result.X[0] != want {
			t.Errorf("look_ahead %t: x = %v, want %v", look, result.X, want)
		}
	}
}

func TestVariablesThatDoNotMatterStayPut(t *testing.T) {
	result := trial{Start: []float64{9, 7}, Minimize: "x1", Constraints: []string{"x1^2 <= 4"}}.solve(t, nil)
	if math.Abs(result.X[0]+2) > 1e-12 || result.X[1] != 7 {
		t.Errorf("x = %v, want [-2 7]", result.X)
	}
}

func TestConstrainedFit(t *testing.T) {
	// The nearest point to (1, 2, 6) whose items sum to 6 is (0, 1, 5), with one
	// degree of freedom: σ² = 3, and each variance is 2σ²/3.
	p := trial{Start: []float64{1, 1, 1}, Residuals: []string{"x1 - 1", "x2 - 2", "x3 - 6"}, Constraints: []string{"x1 + x2 + x3 <= 6", "x1 <= 4"}}
	problem, _ := p.build(t, asWritten)
	for _, problem := range []core.Problem{problem, code{problem, func([]float64) error { return nil }}} {
		result := solve(t, core.Request{Problem: problem})
		for j, want := range []float64{0, 1, 5} {
			if !(math.Abs(result.X[j]-want) < 1e-8 && math.Abs(result.Stderr[j]-math.Sqrt2) < 1e-6) {
				t.Errorf("%s: x = %v ± %v", result.Status, result.X, result.Stderr)
			}
		}
		if multiplier := float64(result.Constraints[0].Multiplier); math.Abs(multiplier+2) > 1e-7 {
			t.Errorf("multiplier %v, want -2", multiplier)
		}
	}
}
