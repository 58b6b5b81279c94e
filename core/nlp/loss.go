package nlp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// loss returns a fit's objective, Σ L(rᵢ).
func (s *Site) loss() (sum float64) {
	for _, r := range s.values.Residuals {
		value, _, _ := s.spec.Loss.At(r)
		sum += value
	}
	return sum
}

// differentiateLoss sets g to Σ L′(rᵢ)∇rᵢ.
func (s *Site) differentiateLoss(g *Gradient) {
	n, jacobian := len(s.X), s.dense().Residuals
	clear(g.Value)
	g.Magnitude = s.Objective
	for i, r := range s.values.Residuals {
		_, weight, _ := s.spec.Loss.At(r)
		for k, j := range g.Index {
			term := 2 * weight * r * jacobian[i*n+j]
			g.Value[k] += term
			g.Magnitude += math.Abs(term * s.X[j])
		}
	}
}

// addGaussNewton adds Σ L″(rᵢ)∇rᵢ∇rᵢᵀ to the matrix. Unless exact is set, a robust
// loss has the curvature of its quadratic upper bound, which is never negative.
func (s *Site) addGaussNewton(hessian []float64, exact bool) {
	n, jacobian := len(s.X), s.dense().Residuals
	for i, r := range s.values.Residuals {
		_, weight, curvature := s.spec.Loss.At(r)
		if exact {
			weight = curvature
		}
		row := jacobian[i*n:][:n]
		for j, slope := range row {
			if slope != 0 {
				floats.AddScaled(hessian[j*n:][:n], 2*weight*slope, row)
			}
		}
	}
}
