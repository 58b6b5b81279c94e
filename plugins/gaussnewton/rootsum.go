package gaussnewton

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/eval"
	"github.com/kaiho-opt/kaiho/core/expr"
)

// weightedSum returns the system whose equations are the problem's own, followed
// by "the violation is 0" for each constraint. Each is multiplied by its weight,
// or by 1 if weights is nil.
func weightedSum(problem core.Problem, weights []float64) (core.Problem, error) {
	own := problem.Spec()
	spec := core.Spec{Kind: core.KindEquations, Variables: own.Variables, Residuals: own.Residuals + len(own.Constraints)}
	if weights == nil {
		weights = slices.Repeat([]float64{1}, spec.Residuals)
	}
	if symbolic, ok := problem.(core.Symbolic); ok {
		return core.NewSymbolic(spec, weightedFormulas(symbolic, weights))
	}
	sum := &codeSum{inner: problem, spec: spec, weights: weights, values: core.NewValues(own)}
	if exact, ok := problem.(core.Differentiable); ok {
		return &differentiableSum{sum, exact, core.NewDerivatives(own)}, nil
	}
	return sum, nil
}

func weightedFormulas(problem core.Symbolic, weights []float64) *expr.Model {
	model := problem.Model()
	g, residuals := model.Graph.Clone(), slices.Clone(model.Residuals)
	for i, c := range problem.Spec().Constraints {
		nearest := model.Constraints[i]
		if !math.IsInf(c.Lower, -1) {
			nearest = g.Binary(expr.OpMax, nearest, g.Float(c.Lower))
		}
		if !math.IsInf(c.Upper, 1) {
			nearest = g.Binary(expr.OpMin, nearest, g.Float(c.Upper))
		}
		residuals = append(residuals, g.Binary(expr.OpSub, model.Constraints[i], nearest))
	}
	for i, weight := range weights {
		residuals[i] = g.Binary(expr.OpMul, g.Float(weight), residuals[i])
	}
	return &expr.Model{Graph: g, Residuals: residuals}
}

// A codeSum is the weighted system of a problem without formulas.
type codeSum struct {
	inner   core.Problem
	spec    core.Spec
	weights []float64
	values  *core.Values
}

func (s *codeSum) Spec() *core.Spec { return &s.spec }

func (s *codeSum) Evaluate(x []float64, v *core.Values) error {
	if err := s.inner.Evaluate(x, s.values); err != nil {
		return err
	}
	equations := copy(v.Residuals, s.values.Residuals)
	for i := range s.values.Constraints {
		v.Residuals[equations+i] = s.excess(i)
	}
	for i, weight := range s.weights {
		v.Residuals[i] *= weight
	}
	return nil
}

// excess returns the signed violation of constraint i at the last point.
func (s *codeSum) excess(i int) float64 {
	c, value := s.inner.Spec().Constraints[i], s.values.Constraints[i]
	return value - min(max(value, c.Lower), c.Upper)
}

type differentiableSum struct {
	*codeSum
	exact  core.Differentiable
	slopes *core.Derivatives
}

func (s *differentiableSum) Differentiate(x []float64, d *core.Derivatives) error {
	if err := eval.Differentiate(s.exact, x, s.slopes); err != nil {
		return err
	}
	n, first := len(x), copy(d.Residuals, s.slopes.Residuals)
	if len(s.values.Constraints) > 0 {
		if err := s.inner.Evaluate(x, s.values); err != nil {
			return err
		}
	}
	for i := range s.values.Constraints {
		if s.excess(i) != 0 {
			copy(d.Residuals[first+i*n:], s.slopes.Constraints[i*n:][:n])
		}
	}
	for i, weight := range s.weights {
		dense.Scale(weight, d.Residuals[i*n:][:n])
	}
	return nil
}
