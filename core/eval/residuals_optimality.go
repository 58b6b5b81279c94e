package eval

import (
	"context"
	"math"

	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/lsq"
)

// FitTolerance is the greatest [Residuals.Optimality] of a point that is called
// optimal. There, the objective is within 3e-9 of its minimum, relatively, and
// each parameter within 5e-5·√(degrees of freedom) standard errors.
const FitTolerance = 5e-5

// roundingUnit times a residual's magnitude bounds its rounding error, with room
// for functions that are a few ulps out and for a point that is too.
const roundingUnit = 0x1p-47

// Rounding is how much of a fit may be rounding error.
type Rounding struct {
	// Residuals bounds the length of that part of the weighted residuals, and
	// Objective the error of the objective.
	Residuals, Objective float64
}

// Rounding estimates the rounding errors at x, by a running error analysis of
// each row. A row's error counts for no more than its residual, so a heavy row
// that is met exactly does not excuse the others.
func (r *Residuals) Rounding(ctx context.Context, x []float64) (Rounding, error) {
	lengths, objectives := make([]float64, r.chunks), make([]float64, r.chunks)
	err := r.each(ctx, x, func(s source, chunk, block int) error {
		var errs [blockRows]float64
		magnitudes, err := s.magnitudes(block)
		if err != nil {
			return err
		}
		copy(errs[:], magnitudes)
		values, err := s.values(block)
		objective := 0.0
		for i, residual := range values {
			_, weight, curvature := r.Loss.At(residual)
			size, rounding := math.Abs(residual), roundingUnit*errs[i]
			if !(rounding <= math.MaxFloat64) {
				rounding = 0
			}
			// An error δ in a residual changes its pull on the fit by curvature·δ.
			errs[i] = math.Abs(curvature) / math.Sqrt(weight) * min(rounding, size)
			objective += 2 * weight * size * rounding
		}
		lengths[chunk] = math.Hypot(lengths[chunk], dense.Norm(errs[:len(values)]))
		objectives[chunk] += objective
		return err
	})
	return Rounding{Residuals: dense.Norm(lengths), Objective: total(objectives)}, err
}

// Optimality measures, without units, how far the point of a model from
// [Residuals.Linearize] is from meeting the first-order conditions. It is NaN
// where a derivative is not finite, unless every residual is 0.
//
// It is ‖Jp‖/‖r‖ for Gauss-Newton's step p within the bounds: the part of the
// residuals that the parameters could still explain. While that is above
// [FitTolerance], it is reduced by what rounding accounts for, and then taken for
// Newton's step, which vanishes too at a minimum where J is singular.
func (r *Residuals) Optimality(ctx context.Context, m *lsq.Model) (float64, error) {
	switch {
	case m.Length == 0:
		return 0, nil
	case !m.Finite():
		return math.NaN(), nil
	}
	scale := m.ColumnNorms()
	step, err := m.Step(ctx, scale, math.Inf(1))
	if err != nil || step.Change <= FitTolerance*m.Length {
		return step.Change / m.Length, err
	}
	rounding, err := r.Rounding(ctx, m.X)
	if err != nil {
		return 0, err
	}
	measure, err := beyondRounding(ctx, m, step, rounding)
	if err != nil || measure <= FitTolerance {
		return measure, err
	}
	curvature, err := r.Curvature(ctx, m.X)
	if err != nil {
		return 0, err
	}
	newton, err := m.Newton(ctx, curvature, 0)
	if newton == nil {
		return measure, err
	}
	if step, err = newton.Step(ctx, scale, math.Inf(1)); err != nil {
		return 0, err
	}
	second, err := beyondRounding(ctx, newton, step, rounding)
	return min(measure, second), err
}

// beyondRounding returns the step's relative change, less the residuals' errors
// and the angle by which the derivatives' errors may turn the range of J.
func beyondRounding(ctx context.Context, m *lsq.Model, step lsq.Step, rounding Rounding) (float64, error) {
	free, err := m.Free(ctx)
	if err != nil {
		return 0, err
	}
	angle := min(m.Accuracy*free.Condition(), m.Accuracy/m.RankThreshold())
	return max(0, (step.Change-rounding.Residuals)/m.Length-angle), nil
}
