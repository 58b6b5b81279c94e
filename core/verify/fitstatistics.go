package verify

import (
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mathext"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/eval"
	"github.com/kaiho-opt/kaiho/core/lsq"
)

const (
	// maxCorrelated is the most parameters whose n² correlations are listed, and
	// maxCurved the most whose second derivatives and eigenvalues are taken.
	maxCorrelated, maxCurved = 500, 100
	// maxNamed is the most names, or groups of names, that warnings spell out.
	maxNamed = 10
)

// describeFit adds the statistics of a fit under general constraints, given the
// gradients of those that are active. It follows the check of optimality.
func (c *checker) describeFit(normals [][]float64) error {
	if len(c.result.X) > lsq.MaxVariables {
		return nil
	}
	residuals := eval.NewResiduals(c.problem, runtime.GOMAXPROCS(0))
	model, err := residuals.Linearize(c.ctx, c.result.X)
	if err != nil {
		return err
	}
	atOptimum := c.result.Status == core.StatusOptimal && len(c.result.Check.Failures) == 0
	return c.addFitStatistics(residuals, model, normals, atOptimum)
}

// addFitStatistics sets Stderr and Fit, and warns of each error that is unknown.
func (c *checker) addFitStatistics(residuals *eval.Residuals, model *lsq.Model, normals [][]float64, atOptimum bool) error {
	fit, err := c.blankStatistics(residuals, model)
	switch {
	case err != nil:
		return err
	case !atOptimum:
		c.warn("the standard errors are unknown: the point is not an optimum")
		return nil
	case !model.Finite():
		c.warn("the standard errors are unknown: a derivative is not finite at the point")
		return nil
	}
	s, err := newSpread(c.ctx, model, normals)
	if err != nil {
		return err
	}
	if len(normals) == 0 {
		if err := c.addTanakaRatio(residuals, model, s); err != nil {
			return err
		}
	}
	robust := c.spec.Loss.Name != core.LossSquares && c.spec.Sigma != core.SigmaAbsolute
	if robust {
		if s, err = c.unweightedSpread(normals); err != nil {
			return err
		}
	}
	fit.DegreesOfFreedom = c.spec.Residuals - s.reduced.Rank
	known := c.explainUnknownErrors(s)
	sigma, err := c.residualSigma(residuals, model, robust)
	if err == nil {
		c.addErrors(s, known, sigma)
	}
	return err
}

// blankStatistics sets the figures that need no optimum, and the rest to unknown.
func (c *checker) blankStatistics(residuals *eval.Residuals, model *lsq.Model) (fit *core.FitStatistics, err error) {
	unknown := func() core.Vector { return slices.Repeat(core.Vector{math.NaN()}, len(model.X)) }
	chiSquare := model.Objective
	if c.spec.Loss.Name != core.LossSquares {
		chiSquare, err = residuals.Sum(c.ctx, model.X, func(r []float64) float64 { return dense.Dot(r, r) })
	}
	fit = &core.FitStatistics{
		ChiSquare: core.Number(chiSquare), DegreesOfFreedom: max(0, c.spec.Residuals-len(interior(model))), Sigma: string(c.spec.Sigma),
		Lower95: unknown(), Upper95: unknown(), TanakaRatio: core.Number(math.NaN()), Contraction: core.Number(math.NaN()),
	}
	if c.spec.Sigma == core.SigmaNone {
		fit.Sigma = "estimated"
	}
	c.result.Stderr, c.result.Fit = unknown(), fit
	return fit, err
}

// unweightedSpread is that of the Jacobian without a robust loss's weights.
func (c *checker) unweightedSpread(normals [][]float64) (*spread, error) {
	residuals := eval.NewResiduals(c.problem, runtime.GOMAXPROCS(0))
	residuals.Loss = core.Loss{}
	model, err := residuals.Linearize(c.ctx, c.result.X)
	if err != nil {
		return nil, err
	}
	return newSpread(c.ctx, model, normals)
}

// residualSigma returns the standard deviation of a residual, or warns and returns NaN.
func (c *checker) residualSigma(residuals *eval.Residuals, model *lsq.Model, robust bool) (float64, error) {
	freedom := float64(c.result.Fit.DegreesOfFreedom)
	switch {
	case c.spec.Sigma == core.SigmaAbsolute:
		return 1, nil
	case freedom <= 0:
		c.warn("the standard errors are unknown: no degrees of freedom are left to estimate the scatter from")
	case model.Length == 0:
		c.warn("the standard errors are unknown: the fit is exact, so there is no scatter to estimate them from")
	case robust:
		return c.robustSigma(residuals, freedom)
	default:
		return model.Length / math.Sqrt(freedom), nil
	}
	return math.NaN(), nil
}

// robustSigma is Huber's estimate for an M-estimator, κ·√(Σψ²/freedom)/mean(ψ′),
// where ψ is half the loss's slope and κ = 1 + (p/m)·var(ψ′)/mean(ψ′)².
func (c *checker) robustSigma(residuals *eval.Residuals, freedom float64) (float64, error) {
	// Each term is 0 at a residual of 0, which is what pads the blocks.
	var means [3]float64
	rows := float64(c.spec.Residuals)
	for k := range means {
		sum, err := residuals.Sum(c.ctx, c.result.X, func(block []float64) (sum float64) {
			for _, r := range block {
				_, weight, curvature := c.spec.Loss.At(r)
				sum += [...]float64{weight * r * weight * r, curvature - 1, (curvature - 1) * (curvature - 1)}[k]
			}
			return sum
		})
		if err != nil {
			return 0, err
		}
		means[k] = sum / rows
	}
	slope, variance := 1+means[1], means[2]-means[1]*means[1]
	if !(slope > 0) {
		c.warn("the standard errors are unknown: too few residuals lie within the scale of the loss")
		return math.NaN(), nil
	}
	kappa := 1 + (rows-freedom)/rows*variance/(slope*slope)
	return kappa * math.Sqrt(means[0]*rows/freedom) / slope, nil
}

// explainUnknownErrors warns of each parameter that has no standard error of its
// own, and returns the others.
func (c *checker) explainUnknownErrors(s *spread) (known []int) {
	reasons, tied := map[string][]int{}, make([]bool, len(s.pinned))
	const ineffective = "not identifiable, with no effect on the residuals here"
	for k, tie := range s.ties {
		for _, j := range tie {
			tied[j] = true
		}
		if len(tie) == 1 {
			reasons[ineffective] = append(reasons[ineffective], tie[0])
		} else if k < maxNamed {
			c.warn("no standard error for %s: not identifiable, since a change in one can be made up for by the rest", c.names(tie))
		} else {
			c.warn("more parameters are not identifiable than are named here")
		}
	}
	for j, v := range c.spec.Variables {
		reason := "set by the active constraints"
		switch side := sideOf(v, c.result.X[j]); side {
		case "fixed":
			reason = side
		case "lower", "upper":
			reason = "at the " + side + " bound"
		}
		if s.pinned[j] {
			reasons[reason] = append(reasons[reason], j)
		} else if !tied[j] {
			known = append(known, j)
		}
	}
	for _, reason := range slices.Sorted(maps.Keys(reasons)) {
		c.warn("no standard error for %s: %s", c.names(reasons[reason]), reason)
	}
	return known
}

// names lists variables as a sentence would.
func (c *checker) names(variables []int) string {
	var names []string
	for _, j := range variables[:min(len(variables), maxNamed)] {
		names = append(names, c.spec.Variables[j].Name)
	}
	if more := len(variables) - maxNamed; more > 0 {
		names = append(names, fmt.Sprintf("%d more", more))
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names, "")
}

// addErrors sets the errors, intervals and correlations of the known parameters.
func (c *checker) addErrors(s *spread, known []int, sigma float64) {
	r, n := c.result, len(c.result.X)
	quantile := mathext.NormalQuantile(0.975)
	if c.spec.Sigma != core.SigmaAbsolute && r.Fit.DegreesOfFreedom > 0 {
		quantile = student95(float64(r.Fit.DegreesOfFreedom))
	}
	var outOfRange []int
	for _, j := range known {
		length := dense.Norm(s.root.Row(j))
		dense.Scale(1/length, s.root.Row(j))
		if stderr := sigma * length; stderr > 0 && stderr <= math.MaxFloat64 {
			r.Stderr[j], r.Fit.Lower95[j], r.Fit.Upper95[j] = stderr, r.X[j]-quantile*stderr, r.X[j]+quantile*stderr
		} else if !math.IsNaN(sigma) {
			outOfRange = append(outOfRange, j)
		}
	}
	if len(outOfRange) > 0 {
		c.warn("no standard error for %s: it is outside the range of numbers", c.names(outOfRange))
	}
	if n > maxCorrelated {
		c.warn("correlations are left out for more than %d parameters", maxCorrelated)
		return
	}
	for range n {
		r.Fit.Correlation = append(r.Fit.Correlation, slices.Repeat(core.Vector{math.NaN()}, n))
	}
	for _, j := range known {
		for _, k := range known {
			r.Fit.Correlation[j][k] = min(1, max(-1, dense.Dot(s.root.Row(j), s.root.Row(k))))
		}
		r.Fit.Correlation[j][j] = 1
	}
}

// student95 returns the t that Student's distribution exceeds in magnitude with
// probability 5%, from P(|T| ≤ t) = I(t²/(ν + t²); ½, ν/2).
func student95(freedom float64) float64 {
	// Past this many degrees, the expansion in 1/ν about the normal errs by 3e-12.
	const nearlyNormal = 1e4
	if z := mathext.NormalQuantile(0.975); freedom > nearlyNormal {
		return z * (1 + (z*z+1)/(4*freedom) + ((5*z*z+16)*z*z+3)/(96*freedom*freedom))
	}
	fraction := mathext.InvRegIncBeta(0.5, freedom/2, 0.95)
	return math.Sqrt(freedom * fraction / (1 - fraction))
}

// addTanakaRatio sets m/M = ‖C‖₂·‖(JᵀJ)⁻¹‖₂, for C = Σ rᵢ∇²rᵢ, and the spectral
// radius of (JᵀJ)⁻¹C, over the variables that lie on no bound.
func (c *checker) addTanakaRatio(residuals *eval.Residuals, model *lsq.Model, s *spread) error {
	inside := interior(model)
	if len(inside) == 0 || len(s.ties) > 0 {
		return nil
	}
	if len(inside) > maxCurved {
		c.warn("Tanaka's ratio is left out for more than %d parameters", maxCurved)
		return nil
	}
	curvature, err := residuals.Curvature(c.ctx, model.X)
	if err != nil {
		return err
	}
	own := dense.New(len(inside), len(inside))
	for a, j := range inside {
		for b, k := range inside {
			own.Row(a)[b] = curvature.Row(j)[k]
		}
	}
	relative, err := s.reduced.Relative(c.ctx, own)
	if err != nil {
		return err
	}
	covariance, err := dense.Gram(c.ctx, s.root, 1)
	if err != nil {
		return err
	}
	c.result.Fit.TanakaRatio = core.Number(spectralRadius(own) * spectralRadius(covariance))
	c.result.Fit.Contraction = core.Number(spectralRadius(relative))
	if values, _ := lsq.Eigen(relative); values != nil && values[0] < -1-eval.FitTolerance {
		c.warn("the point is a saddle or a maximum: the objective curves downwards in some direction")
	}
	return nil
}

// spectralRadius is that of a symmetric matrix; NaN if an entry is not finite.
func spectralRadius(a dense.Matrix) float64 {
	values, _ := lsq.Eigen(a)
	if values == nil {
		return math.NaN()
	}
	return dense.MaxAbs(values)
}
