package methodtest

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
)

// A level says what an example asks of a method, beyond honesty.
type level int

const (
	easy   level = iota // progress, from a feasible start
	tricky              // nothing
	large               // nothing, and it gets more time
)

// An example is a problem with what is known of its answer.
type example struct {
	name  string
	level level
	build func() core.Problem
	// optimum, if set, is the only point at which the first-order conditions hold.
	optimum, multipliers []float64
	// roots are all of the roots, or some where there are too many.
	roots [][]float64
}

const (
	fit            = core.KindLeastSquares
	constrainedFit = core.KindConstrainedLeastSquares
	design         = core.KindDesign
	equations      = core.KindEquations
	// manyRows of two columns are more than the 4 MiB that gRPC takes by default.
	manyRows = 300_000
)

var (
	plane = alike(2, within(-5, 5, 0))
	decay = func(t float64) float64 { return 2 * math.Exp(-1.5*t) }
	line  = func(t float64) float64 { return 1 + 2*t }

	decayFit = formulas{kind: fit, variables: alike(2, within(0, 5, 1)), residuals: []string{"x[1]*exp(-x[2]*t) - y"}, rows: 12, observed: decay}
	// The nearest point to (2, 2) with x₁ + x₂ ≤ b is at a squared distance of (4 − b)²/2.
	nearestFit = formulas{kind: constrainedFit, variables: plane, residuals: []string{"x[i] - 2 for i in 1..2"}, constraints: []constraint{{-inf, "x[1] + x[2]", 2}}}
	bowl       = formulas{kind: design, variables: plane, objective: "(x[1] - 1)^2 + 2*(x[2] + 2)^2 + 3"}
	crossing   = formulas{kind: equations, variables: alike(2, within(-3, 3, 1.5)), residuals: []string{"x[1]^2 + x[2]^2 - 5", "x[1] - 2*x[2]"}}
)

// examples holds each kind's problems, the simplest first.
var examples = map[core.Kind][]example{
	core.KindLinear: {
		{name: "square", optimum: []float64{1, -2}, build: linear(plane, []float64{4, 1, 2}, []float64{1, 3, -5})},
		{name: "active bound", optimum: []float64{3.0 / 17, 0},
			build: linear(variables{within(0, 5, 3), within(0, 5, 3)}, []float64{4, 1, 2}, []float64{1, 3, -5})},
		{name: "more rows than columns", optimum: []float64{4.0 / 3, 7.0 / 3}, build: linear(plane, []float64{1, 0, 1}, []float64{0, 1, 2}, []float64{1, 1, 4})},
		{name: "no bounds", optimum: []float64{1, -2}, build: linear(alike(2, within(-inf, inf, 0)), []float64{4, 1, 2}, []float64{1, 3, -5})},
		{name: "fixed variable, start outside", level: tricky, optimum: []float64{1, -2},
			build: linear(variables{within(1, 1, 0), within(-5, 5, 9)}, []float64{4, 1, 2}, []float64{1, 3, -5})},
		{name: "singular", level: tricky, build: linear(plane, []float64{1, 2, 3}, []float64{2, 4, 5})},
		{name: "large square", level: large, build: linearFrom(alike(120, within(0, 5, 0)), 120, banded)},
		{name: "large", level: large, build: linearFrom(alike(4, within(-5, 5, 0)), manyRows/2, scattered)},
	},
	fit: {
		{name: "decay", optimum: []float64{2, 1.5}, build: decayFit.build},
		{name: "active bound", optimum: []float64{2.5, 1},
			build: formulas{kind: fit, variables: variables{within(-5, 5, -2), within(-5, 1, 0)}, residuals: []string{"x[1] + x[2] - 4", "x[1] - x[2] - 1"}}.build},
		{name: "no bounds", optimum: []float64{1, 2},
			build: formulas{kind: fit, variables: alike(2, within(-inf, inf, 0)), residuals: []string{"x[1] + x[2]*t - y"}, rows: 5, observed: line}.build},
		{name: "Go code", optimum: []float64{2, 1.5}, build: decayFit.asCode},
		// The three residuals near 0 pull with 3x against the outlier's 1.
		{name: "robust loss", level: tricky, optimum: []float64{1.0 / 3}, build: formulas{
			kind: fit, variables: variables{within(-20, 20, 5)}, residuals: []string{"x[1] for i in 1..3", "x[1] - 12"}, loss: core.Loss{Name: core.LossHuber, Scale: 1}}.build},
		{name: "fixed variable, start outside", level: tricky, optimum: []float64{1, 2},
			build: formulas{kind: fit, variables: variables{within(1, 1, 0), within(-5, 5, 9)}, residuals: []string{"x[1] + x[2]*t - y"}, rows: 5, observed: line}.build},
		{name: "undefined in places", level: tricky, optimum: []float64{math.Exp(-2)},
			build: formulas{kind: fit, variables: variables{within(-5, 5, 3)}, residuals: []string{"log(x[1]) + 2"}}.build},
		{name: "large", level: large, optimum: []float64{1, 2},
			build: formulas{kind: fit, variables: plane, residuals: []string{"x[1] + x[2]*t - y"}, rows: manyRows, observed: line}.build},
	},
	constrainedFit: {
		{name: "inequality", optimum: []float64{1, 1}, multipliers: []float64{-2}, build: nearestFit.build},
		{name: "Go code", optimum: []float64{1, 1}, multipliers: []float64{-2}, build: nearestFit.asCode},
		{name: "equality", level: tricky, optimum: []float64{1, 2}, build: formulas{
			kind: constrainedFit, variables: plane, residuals: []string{"x[1] + x[2]*t - y"}, rows: 5, observed: line, constraints: []constraint{{3, "x[1] + x[2]", 3}}}.build},
		{name: "active bound", level: tricky, optimum: []float64{0.5, 1.5}, multipliers: []float64{-1}, build: formulas{
			kind: constrainedFit, variables: variables{within(-5, 0.5, 9), within(-5, 5, 0)}, residuals: nearestFit.residuals, constraints: nearestFit.constraints}.build},
		{name: "large", level: large, optimum: []float64{1.5, 1}, build: formulas{
			kind: constrainedFit, variables: plane, residuals: []string{"x[1] + x[2]*t - y"}, rows: manyRows, observed: line, constraints: []constraint{{-inf, "x[2]", 1}}}.build},
	},
	design: {
		{name: "minimum", optimum: []float64{1, -2}, build: bowl.build},
		{name: "maximum", optimum: []float64{1, -2}, build: formulas{kind: design, variables: plane, objective: "-(" + bowl.objective + ")", maximize: true}.build},
		{name: "active bound", optimum: []float64{1, -1}, build: formulas{kind: design, variables: alike(2, within(-1, 5, 3)), objective: bowl.objective}.build},
		{name: "no bounds", optimum: []float64{1, -2}, build: formulas{kind: design, variables: alike(2, within(-inf, inf, 0)), objective: bowl.objective}.build},
		// The greatest x₁ + x₂ with x₁² + x₂² ≤ b is √(2b).
		{name: "inequality", optimum: []float64{1, 1}, multipliers: []float64{0.5}, build: formulas{
			kind: design, variables: plane, objective: "x[1] + x[2]", maximize: true, constraints: []constraint{{-inf, "x[1]^2 + x[2]^2", 2}}}.build},
		{name: "Go code", optimum: []float64{1, -2}, build: bowl.asCode},
		// The least x₁² + x₂² with x₁ + x₂ = b is b²/2.
		{name: "equality, infeasible start", level: tricky, optimum: []float64{1, 1}, multipliers: []float64{2}, build: formulas{
			kind: design, variables: plane, objective: "x[1]^2 + x[2]^2", constraints: []constraint{{2, "x[1] + x[2]", 2}}}.build},
		{name: "no feasible point", level: tricky, build: formulas{
			kind: design, variables: plane, objective: bowl.objective, constraints: []constraint{{-inf, "x[1]^2 + x[2]^2", 1}, {3, "x[1]", inf}}}.build},
		{name: "fixed variable, start outside", level: tricky, optimum: []float64{2, -2},
			build: formulas{kind: design, variables: variables{within(2, 2, 0), within(-5, 5, 9)}, objective: bowl.objective}.build},
		{name: "undefined in places", level: tricky, optimum: []float64{0.1},
			build: formulas{kind: design, variables: variables{within(-5, 5, 3)}, objective: "10*x[1] - log(x[1])"}.build},
		{name: "large", level: large, optimum: slices.Repeat([]float64{1}, 100),
			build: formulas{kind: design, variables: alike(100, within(-5, 1, 0)), objective: "sum((x[i] - 1 - i/100)^2 for i in 1..100)"}.build},
		{name: "many constraints", level: large, optimum: []float64{1, 0}, build: formulas{
			kind: design, variables: plane, objective: "(x[1] - 3)^2 + x[2]^2", constraints: []constraint{{-inf, "cos(i/400)*x[1] + sin(i/400)*x[2] for i in -1000..1000", 1}}}.build},
	},
	equations: {
		{name: "two roots", roots: [][]float64{{-2, -1}, {2, 1}}, build: crossing.build},
		{name: "one root within the bounds", roots: [][]float64{{2, 1}},
			build: formulas{kind: equations, variables: alike(2, within(0, 3, 1.5)), residuals: crossing.residuals}.build},
		{name: "Go code", roots: [][]float64{{-2, -1}, {2, 1}}, build: crossing.asCode},
		{name: "close roots", level: tricky, roots: [][]float64{{-1}, {1}, {1.0001}},
			build: formulas{kind: equations, variables: variables{within(-3, 3, 2)}, residuals: []string{"(x[1]^2 - 1)*(x[1] - 1.0001)"}}.build},
		{name: "double root", level: tricky, roots: [][]float64{{-2}, {1}},
			build: formulas{kind: equations, variables: variables{within(-3, 3, 2)}, residuals: []string{"(x[1] - 1)^2*(x[1] + 2)"}}.build},
		{name: "root on a bound", level: tricky, roots: [][]float64{{2, 1}},
			build: formulas{kind: equations, variables: variables{within(2, 3, 9), within(0, 3, 2)}, residuals: crossing.residuals}.build},
		{name: "no root", level: tricky, build: formulas{kind: equations, variables: variables{within(-3, 3, 2)}, residuals: []string{"x[1]^2 + 1"}}.build},
		{name: "inequality", level: tricky, roots: [][]float64{{-2, -1}},
			build: formulas{kind: equations, variables: crossing.variables, residuals: crossing.residuals, constraints: []constraint{{-inf, "x[1]", 0}}}.build},
		{name: "large", level: large, roots: [][]float64{slices.Repeat([]float64{1}, 60)}, build: formulas{
			kind: equations, variables: alike(60, within(-2, 3, 0)), residuals: []string{"x[1]^3 + 9*x[1] - 10", "x[i]^3 + 9*x[i] - x[i-1] - 9 for i in 2..60"}}.build},
	},
}

// valleys are Rosenbrock's function in each form: small, but many steps long.
var valleys = map[core.Kind]example{
	fit:            {level: tricky, build: valley(fit, nil).build},
	constrainedFit: {level: tricky, build: valley(constrainedFit, []constraint{{-inf, "x[1] + x[2]", 3}}).build},
	equations:      {level: tricky, roots: [][]float64{{1, 1}}, build: valley(equations, nil).build},
	design: {level: tricky,
		build: formulas{kind: design, variables: valleyStart, objective: "100*(x[2] - x[1]^2)^2 + (1 - x[1])^2"}.build},
}

var valleyStart = variables{within(-5, 5, -1.2), within(-5, 5, 1)}

func valley(kind core.Kind, constraints []constraint) formulas {
	return formulas{kind: kind, variables: valleyStart, residuals: []string{"10*(x[2] - x[1]^2)", "1 - x[1]"}, constraints: constraints}
}

// laborious problems keep most methods busy until they are cancelled.
var laborious = map[core.Kind]example{
	core.KindLinear: {level: large, build: linearFrom(alike(100, within(0, 5, 0)), 100, blurred)},
	fit:             {level: large, build: longValley(fit, nil).build},
	constrainedFit:  {level: large, build: longValley(constrainedFit, []constraint{{-inf, "x[1] + x[2]", 3}}).build},
	design: {level: large, build: formulas{
		kind: design, variables: alike(100, within(-5, 5, -1.2)), objective: "sum(100*(x[i+1] - x[i]^2)^2 + (1 - x[i])^2 for i in 1..99)"}.build},
	// There are 3²⁰ roots, so no search can finish.
	equations: {level: large, roots: [][]float64{slices.Repeat([]float64{-1}, 20), make([]float64, 20), slices.Repeat([]float64{1, 0}, 10)},
		build: formulas{kind: equations, variables: alike(20, within(-2, 3, 2)), residuals: []string{"x[i]^3 - x[i] for i in 1..20"}}.build},
}

func longValley(kind core.Kind, constraints []constraint) formulas {
	return formulas{
		kind: kind, variables: alike(100, within(-5, 5, -1.2)), constraints: constraints,
		residuals: []string{"10*(x[i+1] - x[i]^2) for i in 1..99", "1 - x[i] for i in 1..99"},
	}
}

// banded, scattered and blurred are the entries of systems that are diagonally
// dominant, well-conditioned and ill-conditioned.
func banded(i, j int) float64    { return math.Pow(0.25, math.Abs(float64(i-j))) }
func scattered(i, j int) float64 { return math.Sin(float64((i + 1) * (j + 1))) }
func blurred(i, j int) float64   { return 1 / (1 + float64((i-j)*(i-j))/25) }
