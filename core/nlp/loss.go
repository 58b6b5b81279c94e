package nlp

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/lsq"
)

// loss returns a fit's objective.
func (s *Site) loss() float64 {
	objective, err := s.fit.Objective(s.meter.ctx, s.X)
	if !s.meter.keep(err) {
		return math.NaN()
	}
	return objective
}

// gaussNewton returns the model ‖Rp + C‖² of a fit's objective, or nil after an error.
func (s *Site) gaussNewton() *lsq.Model {
	if s.linearized == nil {
		model, err := s.fit.Linearize(s.meter.ctx, s.X)
		if s.meter.keep(err) {
			s.linearized = model
		}
	}
	return s.linearized
}

// differentiateLoss sets g to 2RᵀC. Its magnitude is a bound on Σ|2rᵢ·Jᵢⱼxⱼ|.
func (s *Site) differentiateLoss(g *Gradient) {
	gradient, model := make([]float64, len(s.X)), s.gaussNewton()
	if g.Magnitude = s.Objective; model != nil {
		for j, norm := range model.ColumnNorms() {
			dense.Axpy(2*model.C[j], model.R.Row(j), gradient)
			g.Magnitude += 2 * model.Length * norm * math.Abs(s.X[j])
		}
	}
	for k, j := range g.Index {
		g.Value[k] = gradient[j]
	}
}

// addGaussNewton adds 2RᵀR to the matrix.
func (s *Site) addGaussNewton(hessian []float64) {
	n, model := len(s.X), s.gaussNewton()
	for i := 0; model != nil && i < n; i++ {
		row := model.R.Row(i)
		for j, entry := range row {
			if entry != 0 {
				dense.Axpy(2*entry, row, hessian[j*n:][:n])
			}
		}
	}
}

// addResidualCurvature adds what Gauss-Newton's matrix lacks.
func (s *Site) addResidualCurvature(hessian []float64) {
	rest, err := s.fit.Curvature(s.meter.ctx, s.X)
	for j, n := 0, len(s.X); s.meter.keep(err) && j < n; j++ {
		dense.Axpy(2, rest.Row(j), hessian[j*n:][:n])
	}
}
