package boxlsq

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core/dense"
)

// A qrFace keeps QᵀA for every movable variable in t, and Qᵀ(Ax − b) in c. Below
// the free rows they hold what the free columns cannot account for, so that
// multipliers keep their relative accuracy on an ill-conditioned matrix.
type qrFace struct {
	face
	*solver
	// peak is the greatest size that x has had since the factorization.
	peak float64
}

// solveByQR is the second stage.
func (s *solver) solveByQR() error {
	// The errors in c are in proportion to the peak. If x has since shrunk by more
	// than this, they could hide a descent, and c is made afresh.
	const tolerableShrinking = 8
	for range maxRounds {
		q, err := s.factor()
		if err != nil {
			return err
		}
		if _, err := s.converge(&q.face, q, math.MaxInt64); err != nil || q.peak <= tolerableShrinking*s.size() {
			return err
		}
	}
	return nil
}

// factor triangularizes the movable columns, and frees those that are independent
// and whose variables are between their bounds.
func (s *solver) factor() (*qrFace, error) {
	var order, onBounds []int
	for _, j := range s.movable {
		if s.interior(j) {
			order = append(order, j)
		} else {
			onBounds = append(onBounds, j)
		}
	}
	interior, n := len(order), len(s.movable)
	order = append(order, onBounds...)
	work := dense.New(n+1, len(s.b))
	for p, j := range order {
		copy(work.Row(p), s.columns.Row(j))
	}
	s.updateResidual()
	copy(work.Row(n), s.high)
	s.qrs++
	t, _, err := dense.QR(s.ctx, work, s.options.Threads)
	if err != nil {
		return nil, err
	}
	q := &qrFace{solver: s, face: face{t: t, order: order, c: make([]float64, t.Rows)}, peak: s.size()}
	for i := range q.c {
		q.c[i] = t.Row(i)[n]
	}
	return q, q.admitFirst(interior)
}

// admitFirst frees as many of the first n columns as are independent. It takes the
// most independent first: a poor choice among dependent columns would make x
// needlessly large, and its rounding would spoil the residual.
func (q *qrFace) admitFirst(n int) error {
	const margin = 100 // for the error of the estimate
	if n > 0 && n <= q.t.Rows && dense.LeastSingularValue(q.triangle(n), estimateSteps) > margin*q.options.Dependence {
		q.free = n
		return nil
	}
	// For column p, sines[p] is its squared sine to the free columns, 0 once it is
	// rejected, and measured[p] that value when it was last computed in full.
	sines, measured := slices.Repeat([]float64{1}, n), slices.Repeat([]float64{1}, n)
	for q.free < min(n, q.t.Rows) && q.ctx.Err() == nil {
		next, greatest := q.free, slices.Max(sines[q.free:])
		if greatest == 0 {
			break
		}
		// Taking the first that is nearly as good keeps rounding out of the choice.
		const nearly = 0.7
		p := next + slices.IndexFunc(sines[next:], func(sine float64) bool { return sine >= nearly*greatest })
		if _, independent := q.leverage(p); !independent {
			sines[p] = 0
			continue
		}
		q.admit(p)
		sines[p], measured[p] = sines[next], measured[next]
		for p := q.free; p < n; p++ {
			if sines[p] == 0 {
				continue
			}
			// Subtraction is cheap, but good only until it has cancelled half the digits.
			const cancelled = 1e-8
			norm := q.norms[q.order[p]]
			cosine := q.t.Row(next)[p] / norm
			if sines[p] -= cosine * cosine; sines[p] < cancelled*measured[p] {
				sine := dense.Norm(q.column(p)[q.free:]) / norm
				sines[p], measured[p] = sine*sine, sine*sine
			}
		}
	}
	return q.ctx.Err()
}

// column returns a copy of column p of t.
func (q *qrFace) column(p int) []float64 {
	column := make([]float64, q.t.Rows)
	for i := range column {
		column[i] = q.t.Data[i*q.t.Stride+p]
	}
	return column
}

// leverage splits the held column p into A_F·z and a part normal to the free
// columns. It returns the length of (z, 1), each entry weighted by its column's
// length, by which the columns' errors are multiplied in that normal part; and
// whether the part is larger than those errors.
func (q *qrFace) leverage(p int) (leverage float64, independent bool) {
	column := q.column(p)
	z, normal, own := column[:q.free], dense.Norm(column[q.free:]), q.norms[q.order[p]]
	if normal <= q.options.Dependence*own {
		return own, false
	}
	dense.SolveUpper(q.t, z)
	for i := range z {
		z[i] *= q.norms[q.order[i]]
	}
	leverage = math.Hypot(own, dense.Norm(z))
	return leverage, normal > q.options.Dependence*leverage
}

// admit frees the held column p.
func (q *qrFace) admit(p int) {
	q.order[q.free], q.order[p] = q.order[p], q.order[q.free]
	for i := range q.t.Rows {
		row := q.t.Row(i)
		row[q.free], row[p] = row[p], row[q.free]
	}
	for i := q.t.Rows - 2; i >= q.free; i-- {
		q.eliminate(i, q.free)
	}
	q.free++
}

// widen frees the variable that pulls hardest, among those whose pull is more than
// the rounding of A could cause.
func (q *qrFace) widen(barred []bool) ([]int, error) {
	q.peak = max(q.peak, q.size())
	held, rest := q.order[q.free:], q.c[q.free:]
	slopes := make([]float64, len(held))
	for i, c := range rest {
		dense.Axpy(c, q.t.Row(q.free + i)[q.free:len(q.order)], slopes)
	}
	noise := dense.Epsilon * dense.Norm(rest)
	var candidates []candidate
	for k, j := range held {
		if pull := q.pull(j, slopes[k]); pull > noise && !barred[j] {
			candidates = append(candidates, candidate{q.free + k, pull})
		}
	}
	strongestFirst(candidates)
	for _, c := range candidates {
		if err := q.ctx.Err(); err != nil {
			return nil, err
		}
		j := q.order[c.index]
		if leverage, independent := q.leverage(c.index); independent && c.pull*q.norms[j] > noise*leverage {
			q.admit(c.index)
			return []int{j}, nil
		}
	}
	return nil, nil
}
