package activeset

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/nlp"
	"gonum.org/v1/gonum/floats"
)

// curvature supplies the Hessian of the Lagrangian. Formulas give it exactly. A fit
// uses the Gauss-Newton matrix, and a design written as code symmetric rank-one
// updates; both turn to differences of gradients when progress ends.
type curvature struct {
	exact, secant bool
	matrix        []float64
	// differenced is set while matrix is, or is very near, a differenced Hessian.
	differenced bool
	// drift is the relative distance moved since then, and age the steps taken.
	drift float64
	age   int
	// patience is how many Gauss-Newton steps are taken before the residuals' own
	// curvature is suspected of slowing them.
	patience int
}

const (
	// trustedDrift is how far a differenced Hessian stays good.
	trustedDrift = 1e-3
	// leastSecant is the shortest relative step whose change of gradient is not noise.
	leastSecant = 1e-7
	// fitPatience suits fits, whose residuals are mostly small.
	fitPatience = 30
)

func newCurvature(problem core.Problem) curvature {
	_, symbolic := problem.(core.Symbolic)
	kind := problem.Spec().Kind
	return curvature{patience: fitPatience, exact: symbolic && kind == core.KindDesign, secant: !symbolic && kind == core.KindDesign}
}

// at returns the matrix for the site.
func (c *curvature) at(site *nlp.Site, multipliers []float64) []float64 {
	if c.matrix == nil {
		c.matrix = site.KnownHessian(multipliers)
	}
	return c.matrix
}

// trusted reports whether the matrix is good enough to end the search by.
func (c *curvature) trusted() bool { return c.exact || c.differenced }

// refresh replaces the matrix by the full Hessian.
func (c *curvature) refresh(site *nlp.Site, multipliers []float64) {
	c.matrix, c.differenced, c.drift = site.Hessian(multipliers), true, 0
}

// follow updates the matrix for a step between two sites.
func (c *curvature) follow(from, to *nlp.Site, multipliers, sizes []float64) {
	step := floats.SubTo(make([]float64, len(sizes)), to.X, from.X)
	length := dense.MaxAbs(floats.DivTo(make([]float64, len(sizes)), step, sizes))
	c.drift += length
	c.age++
	c.differenced = c.differenced && c.drift <= trustedDrift
	switch {
	case c.secant && c.age%(50+5*len(step)) == 0:
		c.refresh(to, multipliers)
	case c.secant:
		if length >= leastSecant {
			c.update(step, floats.SubTo(make([]float64, len(step)), lagrangianGradient(to, multipliers), lagrangianGradient(from, multipliers)), sizes)
		}
	case !c.exact && c.age >= c.patience:
		c.refresh(to, multipliers)
	case c.exact || !c.differenced:
		c.matrix = nil
	}
}

// update is B += rrᵀ/rᵀs with r = y − Bs. From B = 0 it does not depend on units,
// and it can learn negative curvature.
func (c *curvature) update(step, change, sizes []float64) {
	const leastCosine = 1e-6 // a smaller denominator would blow the update up
	n, r := len(step), slices.Clone(change)
	var rr, ss float64
	for j := range r {
		r[j] -= dense.Dot(c.matrix[j*n:][:n], step)
		rr, ss = math.Hypot(rr, r[j]*sizes[j]), math.Hypot(ss, step[j]/sizes[j])
	}
	denominator := dense.Dot(r, step)
	if !(math.Abs(denominator) > leastCosine*rr*ss) {
		return
	}
	for j := range r {
		dense.Axpy(r[j]/denominator, r, c.matrix[j*n:][:n])
	}
}

// lagrangianGradient returns ∇f − Σλᵢ∇cᵢ.
func lagrangianGradient(site *nlp.Site, multipliers []float64) []float64 {
	gradient := make([]float64, len(site.X))
	site.Gradient(nlp.Objective).AddTo(gradient, 1)
	for i, multiplier := range multipliers {
		if multiplier != 0 {
			site.Gradient(i).AddTo(gradient, -multiplier)
		}
	}
	return gradient
}

// along returns dᵀBd.
func (c *curvature) along(d []float64) (sum float64) {
	for j, dj := range d {
		sum += dj * dense.Dot(c.matrix[j*len(d):][:len(d)], d)
	}
	return sum
}

// greatestTerm returns the greatest |Bⱼₖ|·sizeⱼ·sizeₖ at the site.
func (c *curvature) greatestTerm(site *nlp.Site, multipliers, sizes []float64) (term float64) {
	n := len(sizes)
	for at, entry := range c.at(site, multipliers) {
		term = max(term, math.Abs(entry)*sizes[at/n]*sizes[at%n])
	}
	return term
}
