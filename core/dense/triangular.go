package dense

import (
	"context"
	"math"
	"math/rand/v2"
)

// SolveUpper replaces x by R⁻¹x, where R is the upper triangle of r's first
// len(x) rows and columns.
func SolveUpper(r Matrix, x []float64) {
	for i := len(x) - 1; i >= 0; i-- {
		row := r.Row(i)
		x[i] = (x[i] - Dot(x[i+1:], row[i+1:])) / row[i]
	}
}

// SolveUpperTransposed replaces x by R⁻ᵀx, with R as in [SolveUpper].
func SolveUpperTransposed(r Matrix, x []float64) {
	for i := range x {
		row := r.Row(i)
		x[i] /= row[i]
		Axpy(-x[i], row[i+1:len(x)], x[i+1:])
	}
}

// DivideUpper replaces X by X·R⁻¹: it is [SolveUpperTransposed] on every row of X,
// at the speed of a product. The error is ctx's.
func DivideUpper(ctx context.Context, x, r Matrix, threads int) error {
	n := x.Columns
	width := 2 * tileColumns
	if x.Rows < 2*tileRows {
		width = n // too few rows to repay a product's copying
	}
	for left := 0; left < n; left += width {
		right := min(left+width, n)
		solved, diagonal := x.Slice(0, x.Rows, left, right), r.Slice(left, right, left, right)
		for i := range x.Rows {
			SolveUpperTransposed(diagonal, solved.Row(i))
		}
		if err := MulAdd(ctx, x.Slice(0, x.Rows, right, n), -1, solved, r.Slice(left, right, right, n), threads); err != nil {
			return err
		}
	}
	return nil
}

// GreatestSingularValue estimates ‖R‖₂ from below, for a square upper triangular
// R, by at most the given steps of the power method.
func GreatestSingularValue(r Matrix, steps int) float64 {
	return power(r.Rows, steps, func(x []float64) {
		for i := range x {
			x[i] = Dot(x[i:], r.Row(i)[i:])
		}
	}, func(x []float64) {
		for i := len(x) - 1; i >= 0; i-- {
			weight := x[i]
			x[i] = 0
			Axpy(weight, r.Row(i)[i:], x[i:])
		}
	})
}

// LeastSingularValue estimates 1/‖R⁻¹‖₂ from above, as [GreatestSingularValue]
// does ‖R‖₂. It is 0 if R is singular.
func LeastSingularValue(r Matrix, steps int) float64 {
	return 1 / power(r.Rows, steps, func(x []float64) { SolveUpper(r, x) }, func(x []float64) { SolveUpperTransposed(r, x) })
}

// power estimates the norm of an operator on n-vectors from its action and its
// transpose's; +Inf if either overflows.
func power(n, steps int, apply, transposed func(x []float64)) float64 {
	const settled = 1e-12 // relative growth at which more steps add nothing
	random := rand.New(rand.NewPCG(1, 1))
	x := make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	Scale(1/Norm(x), x)
	estimate := 0.0
	for range steps {
		previous := estimate
		for _, operator := range []func([]float64){apply, transposed} {
			operator(x)
			if estimate = Norm(x); !(estimate <= math.MaxFloat64) {
				return math.Inf(1)
			}
			if estimate == 0 {
				return 0
			}
			for i := range x {
				x[i] /= estimate
			}
		}
		if estimate-previous <= settled*estimate {
			break
		}
	}
	return estimate
}
