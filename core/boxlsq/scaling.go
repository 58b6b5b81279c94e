package boxlsq

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core/dense"
)

// A solver works on the problem scaled by powers of two, which is exact, so that
// the columns and the right-hand side have lengths near 1 and no square overflows.
type solver struct {
	ctx     context.Context
	problem Problem
	options Options

	// columns is Aᵀ, and norms holds the lengths of its rows.
	columns                   dense.Matrix
	norms, b, lower, upper, x []float64
	// The user's xⱼ is x[j]·2^exponents[j], and the user's b is b·2^unit.
	exponents []int
	unit      int
	// movable lists the variables that are not fixed and whose columns are not zero.
	movable []int
	// coldSize is the size of the system at the feasible point nearest to zero.
	coldSize float64

	// high + low is Ax − b, as of the last updateResidual.
	high, low []float64
	// objective follows ‖Ax − b‖² from step to step.
	objective   float64
	pivots, qrs int64
}

func newSolver(ctx context.Context, p Problem, options Options) (*solver, error) {
	m, n := p.A.Rows, p.A.Columns
	if options.MaxPivots <= 0 {
		options.MaxPivots = 1000 * int64(n+10) // solves take a few pivots for each variable
	}
	options.Dependence = max(options.Dependence, Rounding(m))
	s := &solver{
		ctx: ctx, problem: p, options: options,
		columns: p.A.Transpose(options.Threads), norms: make([]float64, n), exponents: make([]int, n),
		b: slices.Clone(p.B), high: make([]float64, m), low: make([]float64, m),
	}
	cold := p.clamped(make([]float64, n))
	length, unit := normalize(s.b)
	s.unit = unit
	for j := range n {
		if s.norms[j], s.exponents[j] = normalize(s.columns.Row(j)); !(s.norms[j] <= 1) {
			return nil, fmt.Errorf("column %d of the matrix holds a number that is not finite", j+1)
		}
		// Bounds can keep Ax far larger than b.
		if _, e := math.Frexp(cold[j]); cold[j] != 0 && s.norms[j] > 0 && (e+s.exponents[j] > s.unit || length == 0) {
			s.unit, length = e+s.exponents[j], 1
		}
	}
	scaleByPower(s.b, unit-s.unit)
	for j := range n {
		if s.norms[j] == 0 {
			continue
		}
		s.exponents[j] = s.unit - s.exponents[j]
		if p.Lower[j] < p.Upper[j] {
			s.movable = append(s.movable, j)
		}
	}
	s.lower, s.upper, s.x = s.scaled(p.Lower), s.scaled(p.Upper), s.scaled(cold)
	s.coldSize = s.size()
	if options.Start != nil {
		if s.x = s.scaled(p.clamped(options.Start)); s.outsized() {
			s.x = s.scaled(cold)
		}
	}
	return s, nil
}

// normalize divides x by the 2^exponent that leaves its length in [½, 1), unless it is zero.
func normalize(x []float64) (length float64, exponent int) {
	const headroom = 64 // bits enough for the length of any finite vector
	if length = dense.Norm(x); math.IsInf(length, 0) {
		scaleByPower(x, -headroom)
		length, exponent = dense.Norm(x), headroom
	}
	length, e := math.Frexp(length)
	scaleByPower(x, -e)
	return length, exponent + e
}

func scaleByPower(x []float64, exponent int) {
	const stride = 1000 // 2^±stride is a normal number
	for exponent != 0 {
		step := min(max(exponent, -stride), stride)
		dense.Scale(math.Ldexp(1, step), x)
		exponent -= step
	}
}

func (p Problem) clamped(x []float64) []float64 {
	inside := make([]float64, len(x))
	for j, v := range x {
		inside[j] = min(max(v, p.Lower[j]), p.Upper[j])
	}
	return inside
}

func (s *solver) scaled(x []float64) []float64 {
	scaled := make([]float64, len(x))
	for j, v := range x {
		scaled[j] = math.Ldexp(v, -s.exponents[j])
	}
	return scaled
}

// point returns the iterate in the user's units, with its bounds met exactly.
func (s *solver) point() []float64 {
	x := make([]float64, len(s.x))
	for j, v := range s.x {
		switch x[j] = math.Ldexp(v, s.exponents[j]); {
		case v == s.lower[j] && v < s.upper[j]:
			x[j] = s.problem.Lower[j]
		case v == s.upper[j] && v > s.lower[j]:
			x[j] = s.problem.Upper[j]
		}
	}
	return s.problem.clamped(x)
}

// representable reports whether x, the iterate in the user's units, lost nothing of
// note to underflow, and whether its residual can be evaluated without overflow.
func (s *solver) representable(x []float64) bool {
	size := s.size()
	for j, back := range s.scaled(x) {
		length := math.Ldexp(s.norms[j], s.unit-s.exponents[j])
		if math.IsInf(length, 0) || s.norms[j]*math.Abs(back-s.x[j]) > dense.Epsilon*size {
			return false
		}
	}
	return !math.IsInf(math.Ldexp(2*size, s.unit), 0)
}

// size returns ‖b‖ + Σ‖aⱼ‖|xⱼ|, in proportion to which rounding disturbs the residual.
func (s *solver) size() float64 {
	size := dense.Norm(s.b)
	for j, x := range s.x {
		size += s.norms[j] * math.Abs(x)
	}
	return size
}

// outsized reports whether x is too large to start from. Any part of it that lies
// in the null space of A would stay in the answer, and swamp the residual's digits.
func (s *solver) outsized() bool {
	const largestGrowth = 1 << 10
	return !(s.size() <= largestGrowth*s.coldSize)
}
