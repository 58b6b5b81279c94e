package lsq

import (
	"context"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core/dense"
)

const (
	// plainlyFull is a least singular value, for unit columns, that is so far
	// above any rank threshold that a triangle needs no pivoting.
	plainlyFull = 1e-5
	// powerSteps gives a singular value to within a small factor.
	powerSteps = 4
)

// Pivoted is the factorization A·N⁻¹·P = Q·[T₁ T₂] of a matrix whose columns are
// scaled by N to unit length. T₁ is upper triangular, with the order of A's rank.
type Pivoted struct {
	// Order lists the columns that were factored, and Norms gives their lengths.
	// The first Rank of them are independent.
	Order []int
	Norms []float64
	Rank  int
	// T is [T₁ T₂ Qᵀb], with Rank rows.
	T dense.Matrix
}

// Pivot factors the chosen columns of a, with the right-hand side b, which may be
// nil. A column counts as dependent if less than the fraction threshold of it
// lies outside the span of those before it. The error is ctx's.
func Pivot(ctx context.Context, a dense.Matrix, chosen []int, b []float64, threshold float64) (*Pivoted, error) {
	n := len(chosen)
	p := &Pivoted{Order: slices.Clone(chosen), Norms: make([]float64, n)}
	columns, triangular := make([][]float64, n+1), n <= a.Rows
	storage := dense.New(n+1, a.Rows)
	for k, j := range chosen {
		column := storage.Row(k)
		for i := range column {
			column[i] = a.Data[i*a.Stride+j]
		}
		if p.Norms[k] = dense.Norm(column); p.Norms[k] > 0 {
			for i := range column {
				column[i] /= p.Norms[k]
			}
		}
		columns[k], triangular = column, triangular && dense.MaxAbs(column[k+1:]) == 0
	}
	columns[n] = storage.Row(n)
	copy(columns[n], b)
	if triangular {
		if p.gather(columns, n); 1/p.Condition() > plainlyFull {
			return p, nil
		}
	}
	rank, err := p.eliminate(ctx, columns, threshold)
	p.gather(columns, rank)
	return p, err
}

// eliminate reflects the longest remaining column onto the diagonal until none is
// longer than the threshold, and returns how many it took.
func (p *Pivoted) eliminate(ctx context.Context, columns [][]float64, threshold float64) (int, error) {
	n := len(p.Order)
	squares := make([]float64, n+1)
	for j, column := range columns {
		squares[j] = dense.Dot(column, column)
	}
	steps := min(n, len(columns[n]))
	for k := range steps {
		longest := k + slices.Index(squares[k:n], slices.Max(squares[k:n]))
		if longest < k || squares[longest] <= threshold*threshold || ctx.Err() != nil {
			return k, ctx.Err()
		}
		columns[k], columns[longest] = columns[longest], columns[k]
		p.Order[k], p.Order[longest] = p.Order[longest], p.Order[k]
		p.Norms[k], p.Norms[longest] = p.Norms[longest], p.Norms[k]

		v := columns[k][k:]
		beta := -math.Copysign(math.Sqrt(squares[longest]), v[0])
		v[0] -= beta
		for j := k + 1; j <= n; j++ {
			rest := columns[j][k:]
			dense.Axpy(dense.Dot(v, rest)/(beta*v[0]), v, rest)
			squares[j] = dense.Dot(rest[1:], rest[1:])
		}
		clear(v)
		v[0] = beta
	}
	return steps, nil
}

func (p *Pivoted) gather(columns [][]float64, rank int) {
	p.Rank, p.T = rank, dense.New(rank, len(columns))
	for j, column := range columns {
		for i, entry := range column[:rank] {
			p.T.Data[i*p.T.Stride+j] = entry
		}
	}
}

// Condition estimates ‖T₁⁻¹‖₂, the condition number of the independent columns.
func (p *Pivoted) Condition() float64 {
	if p.Rank == 0 {
		return 1
	}
	return 1 / dense.LeastSingularValue(p.T.Slice(0, p.Rank, 0, p.Rank), powerSteps)
}

// Dependence returns T₁⁻¹ times column k of T: the weights by which the
// independent unit columns add up to a dependent one.
func (p *Pivoted) Dependence(k int) []float64 {
	weights := make([]float64, p.Rank)
	for i := range weights {
		weights[i] = p.T.Row(i)[k]
	}
	dense.SolveUpper(p.T, weights)
	return weights
}

// Relative returns T₁⁻ᵀ·N⁻¹CN⁻¹·T₁⁻¹ on the independent columns, for a symmetric
// C: that matrix in the coordinates where AᵀA is the identity.
func (p *Pivoted) Relative(ctx context.Context, c dense.Matrix) (dense.Matrix, error) {
	k := dense.New(p.Rank, p.Rank)
	for a, i := range p.Order[:p.Rank] {
		for b, j := range p.Order[:p.Rank] {
			k.Row(a)[b] = c.Row(i)[j] / p.Norms[a] / p.Norms[b]
		}
	}
	for range 2 {
		if err := dense.DivideUpper(ctx, k, p.T.Slice(0, p.Rank, 0, p.Rank), 1); err != nil {
			return k, err
		}
		k = k.Transpose(1)
	}
	return k, nil
}
