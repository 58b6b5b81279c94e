package verify

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
)

// A fitClaim is a point in the variables a, b and c, which start at 1 unless far, for residuals
// over the data t and y.
type fitClaim struct {
	kind         core.Kind // least squares if empty
	residuals    string    // parted by semicolons
	x            []float64
	lower, upper map[string]float64
	t, y         []float64
	loss         core.Loss
	sigma        core.Sigma
	far          float64
	// atMostZero is a constraint's formula, if there is one.
	atMostZero string
}

func (c fitClaim) check(t *testing.T, status core.Status) *core.Result {
	t.Helper()
	g := expr.NewGraph()
	scope, model := expr.NewScope(g), &expr.Model{Graph: g}
	spec := core.Spec{Kind: cmp.Or(c.kind, core.KindLeastSquares), Loss: c.loss, Sigma: c.sigma}
	var errs []error
	for j, name := range []string{"a", "b", "c"}[:len(c.x)] {
		v := core.Variable{Name: name, Lower: math.Inf(-1), Upper: math.Inf(1), Start: cmp.Or(c.far, 1)}
		if bound, ok := c.lower[name]; ok {
			v.Lower = bound
		}
		if bound, ok := c.upper[name]; ok {
			v.Upper = bound
		}
		spec.Variables, errs = append(spec.Variables, v), append(errs, scope.Define(name, g.Var(j)))
	}
	if c.t != nil {
		model.Columns, errs = [][]float64{c.t, c.y}, append(errs, scope.Define("t", g.Column(0)), scope.Define("y", g.Column(1)))
	}
	for text := range strings.SplitSeq(c.residuals, ";") {
		id, err := scope.Parse(text)
		model.Residuals, errs = append(model.Residuals, id), append(errs, err)
	}
	if c.atMostZero != "" {
		id, err := scope.Parse(c.atMostZero)
		model.Constraints, spec.Constraints, errs = []expr.ID{id}, []core.Constraint{{Name: "limit", Lower: math.Inf(-1)}}, append(errs, err)
	}
	problem, err := core.NewSymbolic(spec, model)
	if err = cmp.Or(append(errs, err)...); err != nil {
		t.Fatal(err)
	}
	result := &core.Result{Status: status, X: slices.Clone(c.x)}
	if err := Check(problem, result); err != nil {
		t.Fatal(err)
	}
	return result
}

// The least-squares line through these points is 1.07 + 0.92t, with the sum of squares 0.018.
var lineT, lineY = []float64{0, 1, 2, 3}, []float64{1, 2.1, 2.9, 3.8}

func lineClaim(residual string, x ...float64) fitClaim {
	return fitClaim{residuals: residual, x: x, t: lineT, y: lineY}
}

func TestClaimsOfAnOptimalFit(t *testing.T) {
	type v = []float64
	type bound = map[string]float64
	for name, c := range map[string]struct {
		fitClaim
		holds bool
	}{
		"exact":                    {lineClaim("a + b*t - y", 1.07, 0.92), true},
		"eight digits":             {lineClaim("a + b*t - y", 1.07000001, 0.92), true},
		"four digits":              {lineClaim("a + b*t - y", 1.0701, 0.92), false},
		"four digits, tiny data":   {lineClaim("1e-30*(a + b*t - y)", 1.0701, 0.92), false},
		"exact, huge data":         {lineClaim("1e30*(a + b*t - y)", 1.07, 0.92), true},
		"four digits, huge units":  {lineClaim("1e-20*a + b*t - y", 1.0701e20, 0.92), false},
		"four digits, tiny units":  {lineClaim("1e20*a + b*t - y", 1.0701e-20, 0.92), false},
		"four digits, underflow":   {lineClaim("1e-200*(a + b*t - y)", 1.0701, 0.92), false},
		"along a narrow valley":    {lineClaim("a + b*(t + 1e7) - y", 1.07-0.93e7, 0.93), false},
		"at the valley's bottom":   {lineClaim("a + b*(t + 1e7) - y", 1.07-0.92e7, 0.92), true},
		"one of many optima":       {lineClaim("a + b*c*t - y", 1.07, 0.46, 2), true},
		"rounding, no residual":    {fitClaim{residuals: "a^2 - 2; a*b - 1", x: v{math.Sqrt2, 0.7071067811865477}}, true},
		"nine digits, no residual": {fitClaim{residuals: "a^2 - 2; a*b - 1", x: v{1.414213562, 0.707106781}}, false},
		"hidden by a heavy row":    {fitClaim{residuals: "1e20*(a - 1); b - 3", x: v{1, 2}}, false},
		"singular minimum":         {fitClaim{residuals: "a^2 + 1", x: v{1e-7}}, true},
		"beside it":                {fitClaim{residuals: "a^2 + 1", x: v{1e-3}}, false},
		"near a singular zero":     {fitClaim{residuals: "a^2; b^2", x: v{1e-9, -1e-8}}, true},
		"small beside a far start": {fitClaim{residuals: "a", x: v{1e3}, far: 1e9}, false},
		"0 for a tiny answer":      {fitClaim{residuals: "a - 3e-20", x: v{0}}, false},
		"on a plateau's slope":     {lineClaim("a*exp(-(t - b)^2) - y", 1, 12), false},
		"held by a bound":          {fitClaim{residuals: "10*(b - a^2); 1 - a", x: v{0.5, 0.25}, upper: bound{"a": 0.5}}, true},
		"just inside that bound":   {fitClaim{residuals: "10*(b - a^2); 1 - a", x: v{0.5 - 1e-10, 0.25}, upper: bound{"a": 0.5}}, true},
		"on the wrong bound":       {fitClaim{residuals: "10*(b - a^2); 1 - a", x: v{0.5, 0.25}, lower: bound{"a": 0.5}}, false},
		"clipped to a bound":       {fitClaim{residuals: "a + b - 2; 3*a + 2*b - 3", x: v{0, 3}, lower: bound{"a": 0}}, false},
		"undefined":                {fitClaim{residuals: "log(a)", x: v{-1}}, false},
		"infinite slope":           {fitClaim{residuals: "sqrt(a) - 1", x: v{0}}, false},
		"exact, infinite slope":    {fitClaim{residuals: "sqrt(a)", x: v{0}}, true},
		// Huber's location of 0, 1, 2 and 100 at the scale 2 has Σψ = (3a − 3) − 2 = 0.
		"robust":                {fitClaim{residuals: "a; a - 1; a - 2; a - 100", x: v{5. / 3}, loss: core.Loss{Name: core.LossHuber, Scale: 2}}, true},
		"beside a vast outlier": {fitClaim{residuals: "a; a - 1; a - 2; a - 1e30", x: v{1.5}, loss: core.Loss{Name: core.LossHuber, Scale: 2}}, false},
		"the mean, for robust":  {fitClaim{residuals: "a; a - 1; a - 2; a - 100", x: v{25.75}, loss: core.Loss{Name: core.LossHuber, Scale: 2}}, false},
	} {
		if result := c.check(t, core.StatusOptimal); result.Check.Passed != c.holds {
			t.Errorf("%s: passed is %v: %+v", name, result.Check.Passed, result.Check)
		}
		if result := c.check(t, core.StatusStopped); !result.Check.Passed {
			t.Errorf("%s: a stopped result claims nothing, yet fails: %v", name, result.Check.Failures)
		}
	}
	if lineClaim("a + b*t - y", 0, 0).check(t, core.StatusInfeasible).Check.Passed {
		t.Error("a fit was allowed to be infeasible")
	}
}

func requireFigures(t *testing.T, name string, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(g, w float64) bool { return math.IsNaN(g) && math.IsNaN(w) || math.Abs(g-w) <= 1e-9*math.Abs(w) }) {
		t.Errorf("%s: got %v, want %v", name, got, want)
	}
}

func TestStatisticsOfALine(t *testing.T) {
	claim := lineClaim("a + b*t - y", 1.07, 0.92)
	result := claim.check(t, core.StatusOptimal)
	// (JᵀJ)⁻¹ = [0.7 −0.3; −0.3 0.2], and σ² = 0.018/2.
	fit, a, b := result.Fit, math.Sqrt(0.009*0.7), math.Sqrt(0.009*0.2)
	const t2, z = 4.302652729749464, 1.959963984540054
	requireFigures(t, "errors", result.Stderr, a, b)
	requireFigures(t, "lower ends", fit.Lower95, 1.07-t2*a, 0.92-t2*b)
	requireFigures(t, "correlations", fit.Correlation[1], -0.3/math.Sqrt(0.14), 1)
	requireFigures(t, "the rest", []float64{float64(fit.ChiSquare), float64(fit.DegreesOfFreedom), float64(fit.TanakaRatio)}, 0.018, 2, 0)
	if fit.Sigma != "estimated" || len(result.Warnings) > 0 {
		t.Errorf("the convention is %q, with the warnings %v", fit.Sigma, result.Warnings)
	}
	claim.sigma = core.SigmaAbsolute
	result = claim.check(t, core.StatusOptimal)
	requireFigures(t, "absolute errors", result.Stderr, math.Sqrt(0.7), math.Sqrt(0.2))
	requireFigures(t, "absolute upper ends", result.Fit.Upper95, 1.07+z*math.Sqrt(0.7), 0.92+z*math.Sqrt(0.2))
}

func TestStudentsQuantile(t *testing.T) {
	got := []float64{student95(1), student95(30), student95(1e4), student95(1e4 + 1e-9), student95(1e12)}
	requireFigures(t, "quantiles", got, math.Tan(0.475*math.Pi), 2.0422724563012373, 1.960201239890626, 1.960201239890626, 1.959963984542)
}

func TestUnknownErrorsHaveReasons(t *testing.T) {
	type v = []float64
	nan := math.NaN()
	bounded, fixed, constrained := lineClaim("a + b*t - y", 0.95, 1), lineClaim("a + b*t - y", 0.95, 1), lineClaim("a + b*t - y", 0.95, 1)
	bounded.lower = map[string]float64{"b": 1}
	fixed.lower, fixed.upper = bounded.lower, bounded.lower
	constrained.kind, constrained.atMostZero = core.KindConstrainedLeastSquares, "1 - b^3"
	ofMean := math.Sqrt(0.05 / 3 / 4)
	for reason, c := range map[string]struct {
		fitClaim
		want v
	}{
		"b: at the lower bound":               {bounded, v{ofMean, nan}},
		"b: fixed":                            {fixed, v{ofMean, nan}},
		"b: set by the active constraints":    {constrained, v{ofMean, nan}},
		"b and c: not identifiable":           {lineClaim("a + b*c*t - y", 1.07, 0.46, 2), v{math.Sqrt(0.009 * 0.7), nan, nan}},
		"c: not identifiable, with no effect": {lineClaim("a + b*t - y", 1.07, 0.92, 5), v{math.Sqrt(0.009 * 0.7), math.Sqrt(0.009 * 0.2), nan}},
		"no degrees of freedom":               {fitClaim{residuals: "a^2 - 2", x: v{math.Sqrt2}}, v{nan}},
		"the fit is exact":                    {fitClaim{residuals: "a - 2; 2*a - 4", x: v{2}}, v{nan}},
		"not an optimum":                      {lineClaim("a + b*t - y", 1, 1), v{nan, nan}},
	} {
		result := c.check(t, core.StatusOptimal)
		requireFigures(t, reason, result.Stderr, c.want...)
		if len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], reason) {
			t.Errorf("the warnings are %q, want one with %q", result.Warnings, reason)
		}
	}
}

func TestErrorsAlongAnActiveConstraint(t *testing.T) {
	// With b = 1.9 − a the model is a(1 − t) + 1.9t, and Σ(1 − t)² = 6.
	a := (1 + 0.9 + 2*1.9) / 6
	claim := lineClaim("a + b*t - y", a, 1.9-a)
	claim.kind, claim.atMostZero = core.KindConstrainedLeastSquares, "a + b - 1.9"
	result := claim.check(t, core.StatusOptimal)
	want := math.Sqrt(float64(*result.Objective) / 3 / 6)
	requireFigures(t, "errors", result.Stderr, want, want)
	requireFigures(t, "correlations", result.Fit.Correlation[0], 1, -1)
}

func TestTanakasRatio(t *testing.T) {
	// At 0, JᵀJ = diag(2, 100) and Σ rᵢ∇²rᵢ = diag(0, 6).
	fit := fitClaim{residuals: "a + 1 + 3*b^2; a - 1; 10*b", x: []float64{0, 0}}.check(t, core.StatusOptimal).Fit
	requireFigures(t, "m/M and the contraction", []float64{float64(fit.TanakaRatio), float64(fit.Contraction)}, 3, 0.06)

	saddle := fitClaim{residuals: "a; 1 - a^2; 1", x: []float64{0}}.check(t, core.StatusOptimal)
	if len(saddle.Warnings) != 1 || !strings.Contains(saddle.Warnings[0], "saddle") {
		t.Errorf("the warnings at a maximum are %q", saddle.Warnings)
	}
}

func TestRobustErrorsIgnoreHowFarAnOutlierIs(t *testing.T) {
	for _, outlier := range []string{"100", "1e6"} {
		result := fitClaim{residuals: "a; a - 1; a - 2; a - " + outlier, x: []float64{5. / 3}, loss: core.Loss{Name: core.LossHuber, Scale: 2}}.check(t, core.StatusOptimal)
		// ψ = (5/3, 2/3, −1/3, −2) and ψ′ = (1, 1, 1, 0).
		kappa := 1 + 0.25*(3./16)/(9./16)
		requireFigures(t, outlier, result.Stderr, kappa*math.Sqrt((30./9+4)/3)/0.75/2)
	}
}

func TestClaimsOfAnApproximateRoot(t *testing.T) {
	type v = []float64
	for name, c := range map[string]struct {
		fitClaim
		holds bool
	}{
		"to rounding":          {fitClaim{residuals: "a^2 - 2; a*b - 1", x: v{math.Sqrt2, 1 / math.Sqrt2}}, true},
		"in huge units":        {fitClaim{residuals: "1e40*(a^2 - 2)", x: v{math.Sqrt2}}, true},
		"six digits":           {fitClaim{residuals: "1e-40*(a^2 - 2)", x: v{1.41421}}, false},
		"beside a heavy one":   {fitClaim{residuals: "1e20*(a^2 - 2); b - 1", x: v{math.Sqrt2, 2}}, false},
		"a near miss":          {fitClaim{residuals: "a^2 + 1e-20", x: v{0}}, false},
		"a double root at 0":   {fitClaim{residuals: "a^2", x: v{1e-12}}, true},
		"exactly 0":            {fitClaim{residuals: "a*b; sin(a)", x: v{0, 3}}, true},
		"an infinite slope":    {fitClaim{residuals: "sqrt(a)", x: v{0}}, true},
		"an underflow":         {fitClaim{residuals: "exp(a)", x: v{-800}}, false},
		"a pole":               {fitClaim{residuals: "1/(a - 1)", x: v{1 + 1e-14}}, false},
		"a pole of tan":        {fitClaim{residuals: "tan(a) - 1", x: v{math.Pi / 2}}, false},
		"undefined":            {fitClaim{residuals: "sqrt(a)", x: v{-1}}, false},
		"meets an inequality":  {fitClaim{residuals: "a^2 - 4", x: v{-2}, atMostZero: "a"}, true},
		"breaks an inequality": {fitClaim{residuals: "a^2 - 4", x: v{2}, atMostZero: "a"}, false},
	} {
		c.kind = core.KindEquations
		if result := c.check(t, core.StatusFeasible); result.Check.Passed != c.holds {
			t.Errorf("%s: passed is %v: %+v", name, result.Check.Passed, result.Check)
		}
		if result := c.check(t, core.StatusInfeasible); result.Check.Passed == c.holds {
			t.Errorf("%s: called infeasible, passed is %v", name, result.Check.Passed)
		}
	}
}
