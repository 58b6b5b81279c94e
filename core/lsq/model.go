package lsq

import (
	"context"
	"math"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
)

// MaxVariables is the most for which a model's dense matrices are built.
const MaxVariables = 4000

// rankMargin is how far above the error of its entries a column must stand, to
// count as independent.
const rankMargin = 512

// A Model says that a step p from X changes the objective by ‖Rp + C‖² − ‖C‖².
// Its methods cache a factorization, so it belongs to one goroutine.
type Model struct {
	Variables []core.Variable
	X         []float64
	// Objective is that at X, and Length is ‖r‖ for the residuals r as the loss weighs
	// them. Under a robust loss no one row counts for much in it.
	Objective, Length float64
	// For Gauss-Newton's model J = QR and C = Qᵀr. A fixed variable's column is 0.
	R dense.Matrix
	C []float64
	// Accuracy is the relative error of the derivatives.
	Accuracy float64

	free *Pivoted
}

// Finite reports whether the residuals and their derivatives were all finite.
// The other methods need that.
func (m *Model) Finite() bool {
	return dense.MaxAbs(m.R.Data) <= math.MaxFloat64 && m.Objective <= math.MaxFloat64 && m.Length <= math.MaxFloat64
}

// ColumnNorms returns the length of each column of the Jacobian.
func (m *Model) ColumnNorms() []float64 {
	columns := m.R.Transpose(1)
	norms := make([]float64, columns.Rows)
	for j := range norms {
		norms[j] = dense.Norm(columns.Row(j))
	}
	return norms
}

// Factor returns the factorization of the chosen variables' columns.
func (m *Model) Factor(ctx context.Context, chosen []int) (*Pivoted, error) {
	return Pivot(ctx, m.R, chosen, m.C, m.RankThreshold())
}

// RankThreshold returns the threshold for [Pivot] that suits the model's accuracy.
func (m *Model) RankThreshold() float64 { return rankMargin * m.Accuracy }

// Free returns the factorization for the variables that may move: all but those
// that are fixed, or on a bound that the gradient presses them against.
func (m *Model) Free(ctx context.Context) (*Pivoted, error) {
	if m.free != nil {
		return m.free, nil
	}
	var chosen []int
	for j, slope := range m.transposed(m.C) {
		if !pressed(m.Variables[j], m.X[j], slope) {
			chosen = append(chosen, j)
		}
	}
	free, err := m.Factor(ctx, chosen)
	if err == nil {
		m.free = free
	}
	return free, err
}

// pressed reports whether a variable at x can go no way down the slope.
func pressed(v core.Variable, x, slope float64) bool {
	return v.Fixed() || x == v.Lower && slope > 0 || x == v.Upper && slope < 0
}

// Decrease returns the fall in the objective that the model predicts for a step p.
func (m *Model) Decrease(p []float64) float64 {
	moved := m.times(p)
	return -dense.Dot(moved, moved) - 2*dense.Dot(moved, m.C)
}

// times returns Rp.
func (m *Model) times(p []float64) []float64 {
	product := make([]float64, m.R.Rows)
	for i := range product {
		product[i] = dense.Dot(p, m.R.Row(i))
	}
	return product
}

// transposed returns Rᵀv.
func (m *Model) transposed(v []float64) []float64 {
	product := make([]float64, m.R.Columns)
	for i, weight := range v {
		dense.Axpy(weight, m.R.Row(i), product)
	}
	return product
}

// Tethered returns the model of the objective plus λ‖D(x − origin)‖², where D has
// the diagonal scale.
func (m *Model) Tethered(ctx context.Context, origin, scale []float64, lambda float64) (*Model, error) {
	if lambda == 0 {
		return m, nil
	}
	n := len(m.X)
	triangle, rows := dense.New(n+1, n+1), dense.New(m.R.Rows, n+1)
	for j, x := range m.X {
		weight := math.Sqrt(lambda) * scale[j]
		triangle.Row(j)[j], triangle.Row(j)[n] = weight, weight*(x-origin[j])
	}
	for i, c := range m.C {
		copy(rows.Row(i), m.R.Row(i))
		rows.Row(i)[n] = c
	}
	err := FoldMatrix(ctx, triangle, rows)
	tethered := *m
	tethered.free, tethered.R, tethered.C = nil, triangle.Slice(0, n, 0, n), triangle.Transpose(1).Row(n)[:n]
	return &tethered, err
}

// Newton returns the model whose Hessian is (1 + shift)·RᵀR + curvature, on the
// independent free variables, or nil if that is not positive definite. The
// variables that are not free stay where they are.
//
// With K the [Pivoted.Relative] curvature and UᵀU = (1 + shift)·I + K, the new
// model has UR and U⁻ᵀC, so the condition number is still not squared.
func (m *Model) Newton(ctx context.Context, curvature dense.Matrix, shift float64) (*Model, error) {
	free, err := m.Free(ctx)
	if err != nil {
		return nil, err
	}
	u, err := free.Relative(ctx, curvature)
	if err != nil || !cholesky(ctx, u, 1+shift) {
		return nil, ctx.Err()
	}
	newton := *m
	newton.free, newton.R, newton.C = nil, dense.New(free.Rank, len(m.X)), make([]float64, free.Rank)
	n := len(free.Order)
	row := make([]float64, n)
	for i := range free.Rank {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		clear(row)
		for l := i; l < free.Rank; l++ {
			dense.Axpy(u.Row(i)[l], free.T.Row(l)[l:n], row[l:])
		}
		for k, j := range free.Order {
			newton.R.Row(i)[j] = row[k] * free.Norms[k]
		}
		newton.C[i] = free.T.Row(i)[n]
	}
	dense.SolveUpperTransposed(u, newton.C)
	return &newton, nil
}

// cholesky replaces the upper triangle of the symmetric A by U, where
// UᵀU = A + diagonal·I, and reports whether it found one before ctx ended.
func cholesky(ctx context.Context, a dense.Matrix, diagonal float64) bool {
	for k := range a.Rows {
		row := a.Row(k)[k:]
		row[0] += diagonal
		if !(row[0] > 0 && row[0] <= math.MaxFloat64) || ctx.Err() != nil {
			return false
		}
		dense.Scale(1/math.Sqrt(row[0]), row)
		for i := 1; i < len(row); i++ {
			dense.Axpy(-row[i], row[i:], a.Row(k + i)[k+i:])
		}
	}
	return true
}
