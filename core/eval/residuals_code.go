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
	// sizes holds the magnitudes, or nil.
	sizes []float64
	// weights gathers those of all blocks, for one set of differences.
	weights []float64
	buffer  blockBuffer
}

func newCodeSource(problem core.Problem) *codeSource {
	return &codeSource{problem: problem, spec: problem.Spec(), latest: core.NewValues(problem.Spec())}
}

func (s *codeSource) moveTo(x []float64) {
	if !slices.Equal(x, s.x) {
		s.x, s.hasValues, s.hasSlopes, s.sizes = slices.Clone(x), false, false, nil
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
	if err == nil && s.sizes == nil {
		s.sizes, err = Magnitudes(s.problem, s.x, s.latest.Residuals, gradients.Data)
	}
	if err != nil {
		return nil, err
	}
	first, count := span(block, s.spec.Residuals)
	magnitudes := s.buffer.zeros(1, count).Row(0)
	copy(magnitudes, s.sizes[first:][:count])
	return magnitudes, nil
}

// Magnitudes stands in for the figure of [expr.Point.SparseGradient] where there
// are no formulas. Given the residuals and their Jacobian at x, it estimates the
// size of the terms that cancel in each.
//
// Beside |r| + Σ|Jⱼxⱼ|, a residual may hide terms, as exp(x) − 1 does near 0. They
// show in its rounding error, which is measured: x is moved by growing parts of
// itself, until the residual follows its derivatives.
func Magnitudes(problem core.Problem, x, residuals, jacobian []float64) ([]float64, error) {
	spec, n := problem.Spec(), len(x)
	magnitudes, noise, pending := make([]float64, len(residuals)), make([]float64, len(residuals)), make([]int, len(residuals))
	for i, value := range residuals {
		_, terms := dotWithTerms(jacobian[i*n:][:n], x)
		magnitudes[i], pending[i] = math.Abs(value)+terms, i
	}
	probe, move, moved := make([]float64, n), make([]float64, n), core.NewValues(spec)
	for part := 0x1.7p-48; part < 0x1p-4 && len(pending) > 0; part *= 0x1.1p6 {
		for j, v := range spec.Variables {
			if probe[j] = v.Clamp(x[j] * (1 + part)); probe[j] == x[j] {
				probe[j] = v.Clamp(x[j] * (1 - part))
			}
			move[j] = probe[j] - x[j]
		}
		if err := problem.Evaluate(probe, moved); err != nil {
			return nil, err
		}
		pending = slices.DeleteFunc(pending, func(i int) bool {
			predicted, terms := dotWithTerms(jacobian[i*n:][:n], move)
			miss := math.Abs(moved.Residuals[i] - residuals[i] - predicted)
			noise[i] = max(noise[i], miss)
			follows := miss <= terms/4
			if follows {
				magnitudes[i] = max(magnitudes[i], noise[i]/dense.Epsilon)
			}
			return follows
		})
	}
	return magnitudes, nil
}

// dotWithTerms returns Σaⱼbⱼ and Σ|aⱼbⱼ|, where a 0 in b cancels even an infinity.
func dotWithTerms(a, b []float64) (sum, terms float64) {
	for j, factor := range b {
		if factor != 0 {
			sum, terms = sum+a[j]*factor, terms+math.Abs(a[j]*factor)
		}
	}
	return sum, terms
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
