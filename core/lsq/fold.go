package lsq

import (
	"context"
	"math"

	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/internal/vector"
)

const (
	// Between these, a sum of squares has lost nothing to underflow, and the
	// products of a reflection do not overflow.
	leastSafeSquares, greatestSafeSquares = 0x1p-600, 0x1p600
	// foldRows is the height of the blocks in which a stored matrix is folded.
	foldRows = 128
	// pollColumns is how many columns are reduced between looks at the context.
	pollColumns = 32
)

// Fold replaces the square upper triangle R by that of R stacked on a block of
// rows, so that RᵀR grows by BᵀB, by Householder's reflections. Each row of
// columns is a column of B, whose length is a multiple of 16; it is overwritten.
// The error is ctx's.
func Fold(ctx context.Context, r, columns dense.Matrix) error {
	for j := range r.Rows {
		if j%pollColumns == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		v, top := columns.Row(j), r.Row(j)[j:]
		squares, unit := vector.Dot(v, v), 1.0
		if squares < leastSafeSquares || squares > greatestSafeSquares {
			if unit = dense.MaxAbs(v); unit == 0 {
				continue
			}
			for i := range v {
				v[i] /= unit
			}
			squares = vector.Dot(v, v)
		}
		alpha := top[0]
		beta := -math.Copysign(math.Hypot(alpha, unit*math.Sqrt(squares)), alpha)
		top[0] = beta
		if j+1 < r.Rows {
			vector.Reflect(v, unit/(alpha-beta), (beta-alpha)/beta, top[1:], columns.Data[(j+1)*columns.Stride:], columns.Stride)
		}
	}
	return nil
}

// FoldMatrix is [Fold] for rows that are stored as rows, in any number. It does
// not change them.
func FoldMatrix(ctx context.Context, r, rows dense.Matrix) error {
	columns := dense.New(r.Rows, min(foldRows, vector.Pad(rows.Rows)))
	for first := 0; first < rows.Rows; first += foldRows {
		clear(columns.Data)
		for i := range min(foldRows, rows.Rows-first) {
			for j, entry := range rows.Row(first + i) {
				columns.Data[j*columns.Stride+i] = entry
			}
		}
		if err := Fold(ctx, r, columns); err != nil {
			return err
		}
	}
	return nil
}

// ridge returns the q that minimizes ‖Aq + d‖² + λ‖q‖², for λ > 0 and a = [A d],
// and the triangle R with RᵀR = AᵀA + λI.
func ridge(ctx context.Context, a dense.Matrix, lambda float64) (q []float64, r dense.Matrix, err error) {
	n := a.Columns - 1
	r = dense.New(n+1, n+1)
	for j := range n {
		r.Row(j)[j] = math.Sqrt(lambda)
	}
	err = FoldMatrix(ctx, r, a)
	return backSubstitute(r, n), r, err
}

// backSubstitute returns −T⁻¹d, where T is the leading n × n triangle of a and d
// is the top of its last column.
func backSubstitute(a dense.Matrix, n int) []float64 {
	q := make([]float64, n)
	for i := range q {
		q[i] = -a.Row(i)[a.Columns-1]
	}
	dense.SolveUpper(a, q)
	return q
}
