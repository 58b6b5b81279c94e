package gaussnewton

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/verify"
	"github.com/kaiho-opt/kaiho/plugins/internal/linear/lineartest"
)

// curve returns a fit of the formula to exact values of f at t = 0.1, 0.2, ..., 4.
func curve(formula string, f func(t float64) float64, start ...float64) sketch {
	t := tabulate(40, func(i float64) float64 { return i / 10 })
	return sketch{start: start, formulas: formula + " - y", t: t, y: tabulate(40, func(i float64) float64 { return f(i / 10) })}
}

func TestHardStartsReachAnExactFit(t *testing.T) {
	type v = []float64
	decay := func(t float64) float64 { return 3 * math.Exp(-0.7*t) }
	line := func(t float64) float64 { return 2 * t }
	peak := func(t float64) float64 { return 5 * math.Exp(-(t-2)*(t-2)/0.25) }
	dead := curve("x[1]*exp(-((t - x[2])/0.5)^2) + x[3]", func(t float64) float64 { return peak(t) + 1 }, 1, 0.3, 1)
	dead.lower = v{0, 0, 0}
	for name, s := range map[string]sketch{
		"a peak held at 0":       dead,
		"a slope made infinite":  {start: v{0, 0}, formulas: "x[1]*sqrt(x[2]) - 2; x[1]*sqrt(x[2] + 3) - 4"},
		"a zero column":          curve("x[1]*exp(-x[2]*t)", decay, 0, 0),
		"a saddle":               curve("x[1]*sin(x[2]*t)", func(t float64) float64 { return 2 * math.Sin(0.6*t) }, 0, 0),
		"a maximum":              curve("x[1]^2*t", line, 0),
		"an inflection":          curve("-x[1]^3*t", line, 0),
		"a product of three":     curve("-x[1]*x[2]*x[3]*t", line, 0, 0, 0),
		"twin terms":             curve("x[1]*exp(-x[2]*t) + x[3]*exp(-x[4]*t)", func(t float64) float64 { return decay(t) + math.Exp(-3*t) }, 1, 1, 1, 1),
		"a plateau":              curve("x[1]*exp(-x[2]*t)", decay, 1, 1e5),
		"an overflow":            curve("x[1]*exp(-x[2]*t)", decay, 1, -400),
		"a steep wall":           curve("x[1]*exp(-x[2]*t)", decay, 1, -40),
		"a peak far away":        curve("x[1]*exp(-((t - x[2])/x[3])^2)", peak, 1, 100, 1),
		"a tiny start":           curve("x[1]*exp(-x[2]*t)", decay, 1e-30, 1e-30),
		"a huge answer":          curve("x[1]*t*1e-40", line, 1),
		"0/0 at the start":       curve("x[1]*t/(x[2]*x[2])", line, 0, 0),
		"an infinite slope":      {start: v{0}, lower: v{0}, formulas: "sqrt(x[1]) - 2"},
		"a step out of a domain": {start: v{100, 100}, formulas: "sqrt(x[1]) - 0.01; log(x[2]) + 9"},
		"a redundant parameter":  curve("x[1]*exp(x[2] - x[3]*t)", decay, 1, 1, 1),
		"underdetermined":        {start: v{1, 2, 3}, formulas: "x[1]^2 + x[2]^2 + x[3]^2 - 1"},
		"a heavy row":            {start: v{0, 0}, formulas: "1e20*(x[1] - 1); x[2]^2 + x[2] - 6"},
		"a hinge":                curve("x[1]*max(0, t - x[2])", func(t float64) float64 { return 2 * max(0, t-1.73) }, 1, 1),
		"hidden terms":           {start: v{1, 1}, formulas: "exp(x[1]) - 1 - 1e-9; (x[2] + 1e3) - 1000.001"},
		"a double zero":          {start: v{5}, formulas: "(x[1] - 1)^2"},
	} {
		for form, problem := range forms(s.problem(t)) {
			t.Run(name+"/"+form, func(t *testing.T) {
				result := solve(t, problem, nil)
				if requireStatus(t, result, core.StatusOptimal); *result.Objective > 1e-24 {
					t.Errorf("the objective is %v at %v", *result.Objective, result.X)
				}
			})
		}
	}
}

func TestHonestEndings(t *testing.T) {
	type v = []float64
	for phrase, s := range map[string]sketch{
		"residual 2 is NaN at the start": {start: v{-1}, formulas: "x[1]; log(x[1])"},
		"no parameter has any effect":    {start: v{1}, formulas: "max(x[1]^2, 1e40) + 1"},
		"their squares underflow":        {start: v{1}, formulas: "1e-200*(x[1] - 3)"},
		"may lie at a kink":              {start: v{3}, formulas: "abs(x[1] - 0.1) + 1"},
		"the edge of where the model is": {start: v{3}, formulas: "x[1] + 0*sqrt(x[1] - 1)"},
	} {
		result := solve(t, s.problem(t), nil)
		if result.Status != core.StatusFailed || !strings.Contains(result.Message, phrase) {
			t.Errorf("%s at %v: %q, want a failure with %q", result.Status, result.X, result.Message, phrase)
		}
	}
}

func TestEveryEvaluationKeepsTheBounds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, p := range standardProblems() {
		if p.lower != nil {
			continue
		}
		for _, x := range p.start {
			reach := 0.1 + math.Abs(x)
			p.lower, p.upper = append(p.lower, x-reach*float64(random.IntN(4))/4), append(p.upper, x+reach*float64(random.IntN(4))/4)
		}
		watched := &spy{Differentiable: p.problem(t).(core.Differentiable)}
		for _, problem := range []core.Problem{watched, valuesOnly{watched}, p.problem(t)} {
			if result := solve(t, problem, nil); result.Status != core.StatusOptimal {
				t.Errorf("%s: %s at %v in [%v, %v]", p.name, result.Status, result.X, p.lower, p.upper)
			}
		}
		for _, x := range watched.points {
			for j := range x {
				if !(x[j] >= p.lower[j] && x[j] <= p.upper[j]) {
					t.Fatalf("%s was evaluated at %v, outside [%v, %v]", p.name, x, p.lower, p.upper)
				}
			}
		}
	}
}

// noisyDecay has 3·exp(−0.7t) + 1 with noise of 0.02, and the given part of wild rows.
func noisyDecay(random *rand.Rand, rows int, wild float64) sketch {
	s := sketch{start: []float64{1, 0.2, 0.5}, formulas: "x[1]*exp(-x[2]*t) + x[3] - y"}
	s.t = tabulate(rows, func(i float64) float64 { return 8 * i / float64(rows) })
	for _, t := range s.t {
		y := 3*math.Exp(-0.7*t) + 1 + 0.02*random.NormFloat64()
		if random.Float64() < wild {
			y += 5 + 50*random.Float64()
		}
		s.y = append(s.y, y)
	}
	return s
}

func TestRobustLossesIgnoreOutliers(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for trial := range 6 {
		s := noisyDecay(random, []int{50, 400}[trial%2], 0.1)
		if plain := solve(t, s.problem(t), nil); math.Abs(plain.X[2]-1) < 0.2 {
			t.Fatalf("the outliers do not even spoil the plain fit: %v", plain.X)
		}
		for _, name := range []core.LossName{core.LossHuber, core.LossSoftL1, core.LossCauchy} {
			// The smaller scale is far below the noise, which makes the loss nearly |r|.
			for _, scale := range []float64{0.05, 1e-4} {
				s.loss = core.Loss{Name: name, Scale: scale}
				result := solve(t, s.problem(t), nil)
				if result.Status != core.StatusOptimal || *result.Check.Optimality > 1e-9 || result.Stats.Iterations > 300 {
					t.Errorf("%v: %s, with the error %v after %d steps", s.loss, result.Status, *result.Check.Optimality, result.Stats.Iterations)
				}
				if name != core.LossCauchy || scale > 0.02 { // Cauchy's has many minima below the noise
					requireNear(t, result.X, []float64{3, 0.7, 1}, 0.05)
				}
			}
		}
	}
}

// Files often mark a gap by a number such as 1e30, beside which the objective cannot change.
func TestAnEnormousOutlierCountsAsAnyOther(t *testing.T) {
	for _, name := range []core.LossName{core.LossHuber, core.LossSoftL1} {
		s := noisyDecay(rand.New(rand.NewPCG(7, 7)), 100, 0)
		s.loss, s.y[30] = core.Loss{Name: name, Scale: 0.05}, 1e4
		want := solve(t, s.problem(t), nil)
		for _, outlier := range []float64{1e9, 1e14, 1e30, 1e100} {
			s.y[30] = outlier
			got := solve(t, s.problem(t), nil)
			requireStatus(t, got, core.StatusOptimal)
			requireNear(t, got.X, want.X, 1e-9)
			requireNear(t, got.Stderr, want.Stderr, 1e-6)
		}
	}
}

func TestLargeResidualsGetTheLastDigits(t *testing.T) {
	// The minimum is at exactly (1, 1), where an undamped step multiplies the error by −k.
	for _, k := range []string{"0.95", "5", "1e4"} {
		s := sketch{start: []float64{1.5, 0}, formulas: "x[1]; x[1] - 2 - " + k + "*(x[1] - 1)^2; x[2] - x[1]^2"}
		result := solve(t, s.problem(t), nil)
		requireNear(t, result.X, []float64{1, 1}, 1e-12)
		if result.Stats.Iterations > 40 {
			t.Errorf("k = %s took %d steps", k, result.Stats.Iterations)
		}
	}
}

func TestUnitsChangeNoAnswer(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	unit := func() float64 { return []float64{1e-12, 1, 1e12}[random.IntN(3)] }
	for trial := range 120 {
		s := noisyDecay(random, 20+random.IntN(100), 0)
		s.loss = core.Loss{Name: []core.LossName{core.LossSquares, core.LossHuber, core.LossCauchy}[trial%3], Scale: 0.05}
		s.lower = []float64{0, 0, []float64{-inf, 1.05}[trial%2]}
		want := solve(t, s.problem(t), nil)

		// The amplitude has a unit of its own, beside that of the data.
		time, data, own := unit(), unit(), unit()
		units := []float64{data * own, 1 / time, data}
		s.formulas = fmt.Sprintf("x[1]/%g*exp(-x[2]*t) + x[3] - y", own)
		s.loss.Scale *= data
		dense.Scale(time, s.t)
		dense.Scale(data, s.y)
		for j := range units {
			s.start[j], s.lower[j] = s.start[j]*units[j], s.lower[j]*units[j]
			want.X[j], want.Stderr[j] = want.X[j]*units[j], want.Stderr[j]*units[j]
		}
		got := solve(t, s.problem(t), nil)
		requireStatus(t, got, core.StatusOptimal)
		requireNear(t, got.X, want.X, 1e-10)
		requireNear(t, got.Stderr[:3-trial%2], want.Stderr[:3-trial%2], 1e-9)
		requireNear(t, []float64{float64(got.Fit.Contraction)}, []float64{float64(want.Fit.Contraction)}, 1e-6)
	}
}

func TestIntervalsCoverTheTruth(t *testing.T) {
	const trials = 400
	for loss, wild := range map[core.LossName]float64{core.LossSquares: 0, core.LossCauchy: 0.1} {
		covered := 0
		random := rand.New(rand.NewPCG(4, 4))
		for range trials {
			s := noisyDecay(random, 100, wild)
			s.loss = core.Loss{Name: loss, Scale: 0.06}
			if fit := solve(t, s.problem(t), nil).Fit; fit.Lower95[1] < 0.7 && 0.7 < fit.Upper95[1] {
				covered++
			}
		}
		// Three standard deviations of the count are 13.
		if covered < 367 || covered > 393 {
			t.Errorf("loss %q: %d of %d intervals hold the true rate, want about 380", loss, covered, trials)
		}
	}
}

func TestLinearSystems(t *testing.T) {
	result := solve(t, lineartest.Wilson(101, 142, 166, 164).Problem(t), nil)
	requireStatus(t, result, core.StatusOptimal)
	requireNear(t, result.X, []float64{0, 2.85957573947, 6.84762473857, 8.25575141918}, 1e-10)
	random := rand.New(rand.NewPCG(5, 5))
	for range 300 {
		requireStatus(t, solve(t, lineartest.Random(random, 1+random.IntN(12), 1+random.IntN(12)).Problem(t), nil), core.StatusOptimal)
	}
	blur := func(distance float64) float64 { return math.Exp(-distance * distance / 0.002) }
	requireStatus(t, solve(t, lineartest.Deconvolution(100, 50, 0.01, blur).Problem(t), nil), core.StatusOptimal)
}

func TestThreadsChangeNoBit(t *testing.T) {
	problem := noisyDecay(rand.New(rand.NewPCG(6, 6)), 20_000, 0).problem(t)
	var want []float64
	for _, threads := range []int{1, 2, 7} {
		result, err := Method{}.Solve(t.Context(), core.Request{Problem: problem, Threads: threads})
		if must(t, err); want != nil && !slices.Equal(result.X, want) {
			t.Errorf("%d threads give %v, and one gives %v", threads, result.X, want)
		}
		want = result.X
	}
}

func TestStoppingKeepsTheBestPoint(t *testing.T) {
	problem := standardProblems()[0].problem(t)
	for steps := range int64(4) {
		ctx, cancel := context.WithCancel(t.Context())
		var best *core.Result
		cancelled, err := Method{}.Solve(ctx, core.Request{Problem: problem, Progress: func(p core.Progress) {
			if best = p.Best(); p.Iterations == steps {
				cancel()
			}
		}})
		cancel()
		must(t, err)
		must(t, verify.Check(problem, cancelled))
		for _, result := range []*core.Result{cancelled, solve(t, problem, core.Options{"max_iterations": steps})} {
			requireStatus(t, result, core.StatusStopped)
			if !slices.Equal(result.X, best.X) || result.Stats.Iterations != steps || *result.Objective > 24.2 {
				t.Errorf("stopped at %v after %d steps, want %v after %d", result.X, result.Stats.Iterations, best.X, steps)
			}
		}
	}
}

// failing returns an error at its nth evaluation.
type failing struct {
	core.Problem
	n int
}

var errBroken = errors.New("broken")

func (f *failing) Evaluate(x []float64, v *core.Values) error {
	if f.n--; f.n == 0 {
		return errBroken
	}
	return f.Problem.Evaluate(x, v)
}

func TestTheProblemsOwnErrorEndsTheSolve(t *testing.T) {
	for _, kind := range []core.Kind{core.KindLeastSquares, core.KindEquations} {
		problem := sketch{kind: kind, start: []float64{0, 0}, formulas: "x[1]*x[2] - 1; x[1]^2 + 1"}.problem(t)
		for n := 1; ; n += 1 + n/8 {
			broken := &failing{problem, n}
			_, err := Method{}.Solve(t.Context(), core.Request{Problem: broken})
			if broken.n > 0 {
				break
			}
			if !errors.Is(err, errBroken) {
				t.Fatalf("%s: an error at evaluation %d came back as %v", kind, n, err)
			}
		}
	}
}
