package activeset

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/nlp"
)

const (
	// violationSteps bounds one descent on the violation.
	violationSteps = 200
	// violationPatience is short, since violations that stay large make Gauss-Newton slow.
	violationPatience = 12
)

// minimizeViolation descends on the weighted sum of squared violations, a problem
// with bounds alone, and reports whether Newton's method then finds a feasible point.
func (s *solver) minimizeViolation(weights []float64) bool {
	options := s.options
	options.MaxIterations = min(options.MaxIterations, int(s.iterations)+violationSteps)
	inner := s.nest(s.violationProblem(weights), options)
	inner.region, inner.curvature.patience = newRegion(inner.spec, s.region.units), violationPatience
	if inner.here.Move(s.here.X) {
		inner.history.firstSize = inner.here.Objective
		inner.descend(precision{tolerance: looseResidual, floor: 1})
		if s.trial.Move(inner.here.X) {
			s.here, s.trial = s.trial, s.here
		}
	}
	s.keepIfNearer(weights)
	return s.dampedNewton(weights)
}

// violationProblem states Σ(wᵢ·violationᵢ)² by formulas if the problem has them, for
// the sake of an exact Hessian, and else as a fit.
func (s *solver) violationProblem(weights []float64) core.Problem {
	if symbolic, ok := s.request.Problem.(core.Symbolic); ok {
		g, model := symbolic.Model().Graph.Clone(), symbolic.Model()
		// The objective's weight is 0, so that only its domain counts.
		sum := g.Binary(expr.OpMul, model.Objective, expr.Zero)
		for i, id := range model.Constraints {
			weighted := g.Binary(expr.OpMul, excess(g, id, s.spec.Constraints[i]), g.Float(weights[i]))
			sum = g.Binary(expr.OpAdd, sum, g.PowInt(weighted, 2))
		}
		spec := core.Spec{Kind: core.KindDesign, Variables: s.spec.Variables}
		if problem, err := core.NewSymbolic(spec, &expr.Model{Graph: g, Objective: sum, Columns: model.Columns}); err == nil {
			return problem
		}
	}
	spec := &core.Spec{Kind: core.KindLeastSquares, Variables: s.spec.Variables, Residuals: len(weights)}
	return &violations{spec: spec, site: s.trial, weights: weights}
}

// excess returns the formula for how far a constraint's value lies beyond its bounds.
func excess(g *expr.Graph, value expr.ID, c core.Constraint) expr.ID {
	if c.Lower == c.Upper {
		return g.Binary(expr.OpSub, value, g.Float(c.Lower))
	}
	sum := expr.Zero
	if !math.IsInf(c.Lower, 0) {
		sum = g.Binary(expr.OpMin, g.Binary(expr.OpSub, value, g.Float(c.Lower)), expr.Zero)
	}
	if !math.IsInf(c.Upper, 0) {
		sum = g.Binary(expr.OpAdd, sum, g.Binary(expr.OpMax, g.Binary(expr.OpSub, value, g.Float(c.Upper)), expr.Zero))
	}
	return sum
}

// violations is the fit whose residuals are the weighted violations at a site.
type violations struct {
	spec    *core.Spec
	site    *nlp.Site
	weights []float64
}

func (p *violations) Spec() *core.Spec { return p.spec }

func (p *violations) Evaluate(x []float64, v *core.Values) error {
	defined := p.site.Move(x)
	for i, c := range p.site.Spec().Constraints {
		value := p.site.Constraints[i]
		if v.Residuals[i] = math.NaN(); defined {
			v.Residuals[i] = p.weights[i] * (value - min(max(value, c.Lower), c.Upper))
		}
	}
	return p.site.Err()
}

func (p *violations) Differentiate(x []float64, d *core.Derivatives) error {
	if !slices.Equal(x, p.site.X) {
		p.site.Move(x)
	}
	for i, c := range p.site.Spec().Constraints {
		if value := p.site.Constraints[i]; value <= c.Lower || value >= c.Upper {
			p.site.Gradient(i).AddTo(d.Residuals[i*len(x):], p.weights[i])
		}
	}
	return p.site.Err()
}
