package sequentialadvance

import (
	"math/rand/v2"

	"github.com/kaiho-opt/kaiho/core/dense"
)

// descend runs steepest descent with exact line search, without regard to the
// bounds, from random starts. It returns the ends as rows.
func (s *solver) descend() (dense.Matrix, error) {
	points, n := s.randomStarts(), len(s.x)
	// Row k of gradients is P = Aᵀ(Ax − b) at point k, and that of turns is AᵀAP.
	gradients, turns := dense.New(points.Rows, n), dense.New(points.Rows, n)
	atZero := s.gradient(make([]float64, n))
	for k := range points.Rows {
		copy(gradients.Row(k), atZero)
	}
	err := dense.MulAdd(s.ctx, gradients, 1, points, s.gram, s.request.Workers())
	for step, moving := 0, true; step < s.options.DescentSteps && moving && err == nil; step++ {
		clear(turns.Data)
		err = dense.MulAdd(s.ctx, turns, 1, gradients, s.gram, s.request.Workers())
		moving = false
		for k := range points.Rows {
			p, turn := gradients.Row(k), turns.Row(k)
			// The test leaves out gradients that are only rounding, and any in the null space.
			if square, curvature := dense.Dot(p, p), dense.Dot(p, turn); square > dense.Epsilon*dense.Epsilon && curvature > leastCurvature*square {
				dense.Axpy(-square/curvature, p, points.Row(k))
				dense.Axpy(-square/curvature, turn, p)
				s.descentSteps++
				moving = true
			}
		}
	}
	return points, err
}

// leastCurvature is the least ‖Ad‖²/‖d‖² that AᵀA shows above its rounding.
const leastCurvature = 1e3 * dense.Epsilon

// randomStarts returns points spread evenly over the part of the box in which a
// solution can be expected, which is finite even if the box is not.
func (s *solver) randomStarts() dense.Matrix {
	const reach = 2 // a variable this far from zero moves Ax by twice the right-hand side
	random := rand.New(rand.NewPCG(uint64(s.options.Seed), 0))
	points := dense.New(s.options.Descents, len(s.x))
	for k := range points.Rows {
		for j := range s.x {
			centre := s.Clamp(j, 0)
			low, high := s.Clamp(j, centre-reach), s.Clamp(j, centre+reach)
			points.Row(k)[j] = low + random.Float64()*(high-low)
		}
	}
	return points
}

// startFromBest sets x to the best of itself and the points, moved within the bounds.
func (s *solver) startFromBest(points dense.Matrix) {
	least := dense.Norm(s.Residual(s.x))
	for k := 0; k < points.Rows && s.ctx.Err() == nil; k++ {
		x := make([]float64, len(s.x))
		for j, v := range points.Row(k) {
			x[j] = s.Clamp(j, v)
		}
		if length := dense.Norm(s.Residual(x)); length < least {
			s.x, least = x, length
		}
	}
}

// gradient returns Aᵀ(Ax − b), which is half that of the sum of squares.
func (s *solver) gradient(x []float64) []float64 {
	r, g := s.Residual(x), make([]float64, len(x))
	for j := range g {
		g[j] = dense.Dot(s.Columns.Row(j), r)
	}
	return g
}
