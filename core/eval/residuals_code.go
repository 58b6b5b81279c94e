package eval

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
)

// curvatureStep is the relative step for differences of a Jacobian that may
// itself be good to only ten digits.
const curvatureStep = 0x1p-14

// A codeSource serves a problem without formulas, which gives all its residuals
// at once. It keeps them, and their derivatives, until the point changes.
type codeSource struct {
	problem core.Problem
	spec    *core.Spec
	x       []float64

	latest               *core.Values
	slopes               *core.Derivatives
	hasValues, hasSlopes bool
	// weights gathers those of all blocks, for one set of differences.
	weights []float64
	buffer  blockBuffer
}

func newCodeSource(problem core.Problem) *codeSource {
	return &codeSource{problem: problem, spec: problem.Spec(), latest: core.NewValues(problem.Spec())}
}

func (s *codeSource) moveTo(x []float64) {
	if !slices.Equal(x, s.x) {
		s.x, s.hasValues, s.hasSlopes = slices.Clone(x), false, false
	}
}

func (s *codeSource) values(block int) ([]float64, error) {
	if err := s.evaluate(); err != nil {
		return nil, err
	}
	first, count := span(block, s.spec.Residuals)
	values := s.buffer.zeros(1, count).Row(0)
	copy(values, s.latest.Residuals[first:][:count])
	return values, nil
}

func (s *codeSource) evaluate() (err error) {
	if !s.hasValues {
		err = s.problem.Evaluate(s.x, s.latest)
		s.hasValues = err == nil
	}
	return err
}

// gradients returns the Jacobian's rows, and has the values ready too.
func (s *codeSource) gradients() (dense.Matrix, error) {
	err := s.evaluate()
	if linear, ok := s.problem.(core.Linear); ok {
		return dense.Of(s.spec.Residuals, len(s.x), linear.LinearSystem().A), err
	}
	if s.slopes == nil {
		s.slopes = core.NewDerivatives(s.spec)
	}
	if err == nil && !s.hasSlopes {
		err = Differentiate(s.problem, s.x, s.slopes)
		s.hasSlopes = err == nil
	}
	return dense.Of(s.spec.Residuals, len(s.x), s.slopes.Residuals), err
}

func (s *codeSource) jacobian(block int) (dense.Matrix, error) {
	gradients, err := s.gradients()
	first, count := span(block, s.spec.Residuals)
	columns, free := s.buffer.zeros(len(s.x)+1, count), s.spec.Free()
	for i := range count {
		gradient := gradients.Row(first + i)
		for _, j := range free {
			columns.Data[j*columns.Stride+i] = gradient[j]
		}
	}
	copy(columns.Row(len(s.x)), s.latest.Residuals[first:][:count])
	return columns, err
}

func (s *codeSource) magnitudes(block int) ([]float64, error) {
	gradients, err := s.gradients()
	first, count := span(block, s.spec.Residuals)
	magnitudes := s.buffer.zeros(1, count).Row(0)
	for i := range count {
		magnitudes[i] = Magnitude(s.spec, s.x, s.latest.Residuals[first+i], gradients.Row(first+i))
	}
	return magnitudes, err
}

// Magnitude stands in for the figure of [expr.Point.SparseGradient] where there
// are no formulas: it estimates the size of the terms that cancel in a function
// with this value and gradient at x.
func Magnitude(spec *core.Spec, x []float64, value float64, gradient []float64) float64 {
	magnitude := math.Abs(value)
	for j, v := range spec.Variables {
		if term := math.Abs(gradient[j]) * size(v, x[j]); term <= math.MaxFloat64 {
			magnitude += term
		}
	}
	return magnitude
}

func (s *codeSource) addCurvature(ctx context.Context, block int, weights []float64, sum dense.Matrix) error {
	if _, ok := s.problem.(core.Linear); ok {
		return nil
	}
	first, count := span(block, s.spec.Residuals)
	if s.weights = append(s.weights[:first], weights[:count]...); len(s.weights) < s.spec.Residuals {
		return nil
	}
	gradients, err := s.gradients()
	if err != nil {
		return err
	}
	n, probe, moved := len(s.x), slices.Clone(s.x), core.NewDerivatives(s.spec)
	for _, j := range s.spec.Free() {
		v := s.spec.Variables[j]
		h := curvatureStep * size(v, s.x[j])
		if v.Upper-s.x[j] < min(h, s.x[j]-v.Lower) {
			h = -h
		}
		probe[j] = v.Clamp(s.x[j] + h)
		if err := cmp.Or(ctx.Err(), Differentiate(s.problem, probe, moved)); err != nil {
			return err
		}
		h, probe[j] = probe[j]-s.x[j], s.x[j]
		dense.Axpy(-1, gradients.Data, moved.Residuals)
		for i, weight := range s.weights {
			dense.Axpy(weight/h, moved.Residuals[i*n+j:(i+1)*n], sum.Row(j)[j:])
		}
	}
	return nil
}
