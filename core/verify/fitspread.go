package verify

import (
	"context"
	"math"

	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/eval"
	"github.com/kaiho-opt/kaiho/core/lsq"
)

// A spread says how a fit's parameters answer to noise in its residuals.
type spread struct {
	// root is B, with a row for each variable: the covariance is σ²BBᵀ.
	root dense.Matrix
	// pinned marks the variables that the bounds and constraints let go no way.
	pinned []bool
	// ties lists, for each direction in which the residuals do not change, the
	// variables that move.
	ties [][]int
	// reduced is the factorization of JZ, for the directions Z that are allowed.
	reduced *lsq.Pivoted
}

// interior returns the variables that lie on no bound.
func interior(m *lsq.Model) (inside []int) {
	for j, v := range m.Variables {
		if sideOf(v, m.X[j]) == "" {
			inside = append(inside, j)
		}
	}
	return inside
}

// newSpread analyses the model in the directions that keep the active bounds, and
// the constraints with the given normals.
func newSpread(ctx context.Context, m *lsq.Model, normals [][]float64) (*spread, error) {
	n, norms := len(m.X), m.ColumnNorms()
	directions, err := allowedDirections(ctx, m, normals)
	if err != nil {
		return nil, err
	}
	s := &spread{pinned: make([]bool, n)}
	moves := directions.Transpose(1)
	for j := range n {
		s.pinned[j] = dense.MaxAbs(moves.Row(j)) == 0
	}
	all := make([]int, directions.Rows)
	for l := range all {
		all[l] = l
	}
	if s.reduced, err = lsq.Pivot(ctx, along(m, directions, norms), all, nil, m.RankThreshold()); err != nil {
		return nil, err
	}
	p := s.reduced
	s.root = dense.New(n, p.Rank)
	for j := range n {
		for k, l := range p.Order[:p.Rank] {
			s.root.Row(j)[k] = moves.Row(j)[l] / p.Norms[k]
		}
	}
	for k := p.Rank; k < len(p.Order); k++ {
		s.ties = append(s.ties, s.tie(m, directions, norms, k))
	}
	return s, dense.DivideUpper(ctx, s.root, p.T.Slice(0, p.Rank, 0, p.Rank), 1)
}

// along returns RZ, where a column in which only rounding is left is 0.
func along(m *lsq.Model, directions dense.Matrix, norms []float64) dense.Matrix {
	columns, product := m.R.Transpose(1), dense.New(directions.Rows, m.R.Rows)
	for l := range directions.Rows {
		terms := 0.0
		for j, move := range directions.Row(l) {
			if move != 0 {
				dense.Axpy(move, columns.Row(j), product.Row(l))
				terms += math.Abs(move) * norms[j]
			}
		}
		if dense.Norm(product.Row(l)) <= m.RankThreshold()*terms {
			clear(product.Row(l))
		}
	}
	return product.Transpose(1)
}

// tie returns the variables that move along the null direction which the
// dependent column k gives: those with no effect at all, and those whose effect
// stands out from the error of that direction.
func (s *spread) tie(m *lsq.Model, directions dense.Matrix, norms []float64, k int) (tied []int) {
	p, null := s.reduced, make([]float64, len(norms))
	copy(null, directions.Row(p.Order[k]))
	negligible := math.Sqrt(m.RankThreshold())
	for i, weight := range p.Dependence(k) {
		if math.Abs(weight) > negligible {
			dense.Axpy(-weight*p.Norms[k]/p.Norms[i], directions.Row(p.Order[i]), null)
		}
	}
	greatest := 0.0
	for j, move := range null {
		greatest = max(greatest, math.Abs(move)*norms[j])
	}
	for j, move := range null {
		if move != 0 && (norms[j] == 0 || math.Abs(move)*norms[j] > m.RankThreshold()*greatest) {
			tied = append(tied, j)
		}
	}
	return tied
}

// allowedDirections returns, as rows, a basis of the moves that keep the active
// bounds and are orthogonal to the normals.
func allowedDirections(ctx context.Context, m *lsq.Model, normals [][]float64) (dense.Matrix, error) {
	// Each normal is scaled by the size of its terms, so that none hides another.
	rows := dense.New(len(normals), len(m.X))
	for i, normal := range normals {
		terms := 0.0
		for j, v := range m.Variables {
			terms += math.Abs(normal[j]) * max(math.Abs(m.X[j]), eval.Typical(v))
		}
		if terms > 0 && terms <= math.MaxFloat64 {
			dense.Axpy(1/terms, normal, rows.Row(i))
		}
	}
	p, err := lsq.Pivot(ctx, rows, interior(m), nil, m.RankThreshold())
	if err != nil {
		return dense.Matrix{}, err
	}
	directions := dense.New(len(p.Order)-p.Rank, len(m.X))
	for k := p.Rank; k < len(p.Order); k++ {
		direction := directions.Row(k - p.Rank)
		direction[p.Order[k]] = 1
		for i, weight := range p.Dependence(k) {
			if math.Abs(weight) > m.RankThreshold() {
				direction[p.Order[i]] = -weight * p.Norms[k] / p.Norms[i]
			}
		}
	}
	return directions, nil
}
