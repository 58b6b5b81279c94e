package boxlsq

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/dense"
)

// updateResidual computes Ax − b in doubled precision, and returns the objective.
func (s *solver) updateResidual() float64 {
	for i, b := range s.b {
		s.high[i], s.low[i] = -b, 0
	}
	for j, x := range s.x {
		if x != 0 && s.norms[j] > 0 {
			dense.PreciseAxpy(x, s.columns.Row(j), s.high, s.low)
		}
	}
	for i, high := range s.high {
		s.high[i] += s.low[i]
		s.low[i] += high - s.high[i]
	}
	s.objective = dense.Dot(s.high, s.high)
	return s.objective
}

// slope returns aⱼᵀ(Ax − b), from the last updateResidual, in doubled precision.
func (s *solver) slope(j int) float64 {
	column := s.columns.Row(j)
	return dense.PreciseDot(dense.Dot(column, s.low), column, s.high)
}

// A refinement is the outcome of refine.
type refinement struct {
	// converged says that x is the minimum over the face to working precision, and
	// blocked that a bound was met first.
	converged, blocked bool
	// remainder is ‖Ad‖ for the last correction d, which followed the last updateResidual.
	remainder float64
}

// refine corrects x on the face by d = −(RᵀR)⁻¹Aᵀ(Ax − b). With that gradient in
// doubled precision, the error shrinks at each step by about κε if R comes from
// QR and κ²ε if from AᵀA, however large the residual.
func (s *solver) refine(f *face) (refinement, error) {
	const maxCorrections = 10
	var outcome refinement
	previous := math.Inf(1)
	for range maxCorrections {
		s.updateResidual()
		c, largest := f.c[:f.free], 0.0
		for p, j := range f.order[:f.free] {
			c[p], largest = s.slope(j), max(largest, math.Abs(s.x[j]))
		}
		dense.SolveUpperTransposed(f.t, c)
		outcome.remainder = dense.Norm(c)
		d := f.step()
		length := dense.MaxAbs(d)
		if !(length < previous/2) {
			clear(c)
			break
		}
		if outcome.blocked = s.move(f, d); outcome.blocked {
			return outcome, s.settle(f)
		}
		if outcome.converged = length <= dense.Epsilon*largest; outcome.converged || s.ctx.Err() != nil {
			break
		}
		previous = length
	}
	return outcome, s.ctx.Err()
}

// maxRounds limits how often a stage goes back to pivoting because a correction
// met a bound. Later rounds only trade one rounding error for another.
const maxRounds = 4

// converge pivots and refines in turn.
func (s *solver) converge(f *face, w widener, limit int64) (outcome refinement, err error) {
	for range maxRounds {
		if err = s.descend(f, w, limit); err != nil {
			break
		}
		if outcome, err = s.refine(f); err != nil || !outcome.blocked {
			break
		}
	}
	return outcome, err
}

// rowSizes returns |A||x| + |b|.
func (s *solver) rowSizes() []float64 {
	sizes := make([]float64, len(s.b))
	for i, b := range s.b {
		sizes[i] = math.Abs(b)
	}
	for j, x := range s.x {
		if x != 0 {
			for i, a := range s.columns.Row(j) {
				sizes[i] += math.Abs(a * x)
			}
		}
	}
	return sizes
}

// negligible reports whether each entry of scale·v is within the rounding of its row.
func negligible(scale float64, v, rowSizes []float64) bool {
	for i, size := range rowSizes {
		if !(math.Abs(scale*v[i]) <= dense.Epsilon*size) {
			return false
		}
	}
	return true
}

// snap puts a variable on a bound, or on zero, if no row can tell the difference.
// Refinement only approaches such values, and 1e-30 would read as a bound that is
// not active.
func (s *solver) snap() {
	share := float64(len(s.movable)) // together, the changes stay within rounding
	reach := dense.Epsilon * s.size() / share
	var sizes []float64
	for _, j := range s.movable {
		for _, target := range []float64{s.lower[j], s.upper[j], 0} {
			distance := math.Abs(target - s.x[j])
			if !s.interior(j) || target < s.lower[j] || target > s.upper[j] || distance*s.norms[j] > reach {
				continue
			}
			if sizes == nil {
				sizes = s.rowSizes()
			}
			if negligible(share*distance, s.columns.Row(j), sizes) {
				s.x[j] = target
			}
		}
	}
}
