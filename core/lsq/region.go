package lsq

import (
	"context"
	"math"

	"github.com/kaiho-opt/kaiho/core/dense"
)

const (
	// radiusSlack is how far, relatively, a step's length may miss the radius.
	radiusSlack = 0.1
	// maxDampings bounds the search for λ, which seldom takes more than five tries.
	maxDampings = 60
	// dampingDrop is how far λ falls in a try while nothing bounds it below.
	dampingDrop = 1e-4
)

// A subproblem minimizes ‖Aq + d‖² + λ‖q‖² in the scaled step q = Dp of a
// factorization's variables, in its order.
type subproblem struct {
	*Pivoted
	// a is [A d], and scale the diagonal of D.
	a     dense.Matrix
	scale []float64
}

func newSubproblem(p *Pivoted, scale []float64) *subproblem {
	s := &subproblem{Pivoted: p, a: dense.New(p.Rank, p.T.Columns), scale: make([]float64, len(p.Order))}
	copy(s.a.Data, p.T.Data)
	for k, j := range p.Order {
		if s.scale[k] = scale[j]; scale[j] == 0 {
			s.scale[k] = 1 // the column is 0, and so will the step be
		}
	}
	for i := range p.Rank {
		for k, row := i, s.a.Row(i); k < len(p.Order); k++ {
			row[k] *= p.Norms[k] / s.scale[k]
		}
	}
	return s
}

// solve returns the solution for λ, the shortest if there are many.
func (s *subproblem) solve(ctx context.Context, lambda float64) ([]float64, error) {
	if lambda > 0 {
		q, _, err := ridge(ctx, s.a, lambda)
		return q, err
	}
	basic, spare := backSubstitute(s.a, s.Rank), len(s.Order)-s.Rank
	if spare == 0 {
		return basic, nil
	}
	// Every solution is (basic − Wz, z); the shortest minimizes ‖Wz − basic‖² + ‖z‖².
	w := dense.New(s.Rank, spare+1)
	for l := range spare {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		k := s.Rank + l
		for i, weight := range s.Dependence(k) {
			w.Row(i)[l] = weight * (s.Norms[k] / s.scale[k]) * (s.scale[i] / s.Norms[i])
		}
	}
	for i, value := range basic {
		w.Row(i)[spare] = -value
	}
	z, _, err := ridge(ctx, w, 1)
	for i := range basic {
		basic[i] -= dense.Dot(z, w.Row(i))
	}
	return append(basic, z...), err
}

// within returns the solution for the least λ that keeps ‖q‖ about within the
// radius. It is Moré's iteration: Newton's method on 1/‖q(λ)‖, which is nearly
// linear and is approached from below, inside a bracket.
func (s *subproblem) within(ctx context.Context, radius float64) (q []float64, lambda float64, err error) {
	q, err = s.solve(ctx, 0)
	if err != nil || dense.Norm(q) <= (1+radiusSlack)*radius || math.IsInf(radius, 1) {
		return q, 0, err
	}
	n := len(s.Order)
	gradient := make([]float64, n)
	for i := range s.Rank {
		dense.Axpy(s.a.Row(i)[n], s.a.Row(i)[:n], gradient)
	}
	low, high := 0.0, dense.Norm(gradient)/radius
	next := high * dampingDrop
	if s.Rank == n {
		next = dampingCorrection(s.a, q, radius)
	}
	for range maxDampings {
		if lambda = next; !(lambda > low && lambda < high) {
			lambda = max(high*dampingDrop, math.Sqrt(low)*math.Sqrt(high), math.SmallestNonzeroFloat64)
		}
		var r dense.Matrix
		if q, r, err = ridge(ctx, s.a, lambda); err != nil {
			return nil, 0, err
		}
		switch length := dense.Norm(q); {
		case math.Abs(length-radius) <= radiusSlack*radius:
			return q, lambda, nil
		case length < radius:
			high = lambda
		default:
			low = lambda
		}
		next = lambda + dampingCorrection(r, q, radius)
	}
	return q, lambda, nil
}

// dampingCorrection is Newton's change of λ, where RᵀR = AᵀA + λI gave q.
func dampingCorrection(r dense.Matrix, q []float64, radius float64) float64 {
	length := dense.Norm(q)
	direction := make([]float64, len(q))
	dense.Axpy(1/length, q, direction)
	dense.SolveUpperTransposed(r, direction)
	norm := dense.Norm(direction)
	return (length/radius - 1) / norm / norm
}
