package sparse

import (
	"math"
	"math/bits"
)

const (
	// pivotThreshold is the least share of the best pivot's size that a pivot
	// from a sparser row must have: the usual trade of growth for fill.
	pivotThreshold = 0.1

	// balancingSweeps is enough to take the units out of the choice of pivots.
	balancingSweeps = 3
)

// A Solver factors matrices of one pattern as PAQ = LU, and solves systems with
// the factors. It belongs to one goroutine.
type Solver struct {
	*Pattern
	matrix []float64

	// Step k eliminates column order[k] with row pivotRow[k]; stepOf is the
	// inverse of pivotRow. The diagonal of L is 1 and that of U is pivot.
	pivotRow, stepOf []int32
	pivot            []float64
	lower, upper     triangle

	rowScale, columnScale []float64
	work                  []float64
	// While a column is computed, its nonzeros are in the rows of the steps in
	// the bit set pending, and in the rows listed in free. seen is the last step
	// that touched each row.
	pending    []uint64
	free, seen []int32

	bounds bounds
}

// A triangle holds a factor without its diagonal, by columns. Rows are steps.
type triangle struct {
	start   []int
	entries []entry
}

type entry struct {
	row   int32
	value float64
}

func (t *triangle) column(k int) []entry { return t.entries[t.start[k]:t.start[k+1]] }

// NewSolver returns a solver for matrices of this pattern.
func (p *Pattern) NewSolver() *Solver {
	n := p.Size()
	return &Solver{
		Pattern: p, matrix: make([]float64, p.Entries()),
		pivotRow: make([]int32, n), stepOf: make([]int32, n), pivot: make([]float64, n),
		lower: triangle{start: make([]int, n+1)}, upper: triangle{start: make([]int, n+1)},
		rowScale: make([]float64, n), columnScale: make([]float64, n), work: make([]float64, n),
		pending: make([]uint64, (n+63)/64), seen: make([]int32, n),
		bounds: newBounds(n, p.Entries()),
	}
}

// Factor factors the matrix column by column, in time that follows the
// arithmetic done. It reports false if a pivot is zero or not finite; the solver
// then has no factors.
func (s *Solver) Factor(matrix []float64) bool {
	copy(s.matrix, matrix)
	s.bounds.inverted = false
	s.balance()
	s.lower.entries, s.upper.entries = s.lower.entries[:0], s.upper.entries[:0]
	for i := range s.stepOf {
		s.stepOf[i], s.seen[i] = -1, -1
	}
	for k := range s.order {
		s.computeColumn(k)
		row := s.choosePivot()
		if row < 0 {
			return false
		}
		s.pivotRow[k], s.stepOf[row], s.pivot[k] = row, int32(k), s.work[row]
		for _, i := range s.free {
			if i != row && s.work[i] != 0 {
				s.lower.entries = append(s.lower.entries, entry{i, s.work[i] / s.pivot[k]})
			}
		}
		s.lower.start[k+1], s.upper.start[k+1] = len(s.lower.entries), len(s.upper.entries)
	}
	for i, e := range s.lower.entries {
		s.lower.entries[i].row = s.stepOf[e.row]
	}
	return true
}

// balance finds scales that bring the sums of |A|'s rows and columns near 1.
// They only guide the choice of pivots.
func (s *Solver) balance() {
	for j := range s.columnScale {
		s.columnScale[j] = 1
	}
	for range balancingSweeps {
		clear(s.work)
		for i := range s.rowScale {
			first, columns := s.Row(i)
			row, sum := s.matrix[first:][:len(columns)], minNormal
			for e, j := range columns {
				sum += math.Abs(row[e]) * s.columnScale[j]
			}
			scale := 1 / min(sum, 1/minNormal)
			s.rowScale[i] = scale
			for e, j := range columns {
				s.work[j] += math.Abs(row[e]) * scale
			}
		}
		for j, sum := range s.work {
			s.columnScale[j] = 1 / (sum + minNormal)
		}
	}
}

// computeColumn applies the earlier steps, in order, to the column of step k. It
// appends U's part, and leaves the rest in work, at the rows in free.
func (s *Solver) computeColumn(k int) {
	work, seen, step := s.work, s.seen, int32(k)
	s.free = s.free[:0]
	for _, at := range s.byColumn[s.order[k]] {
		s.touch(at.row, step)
		work[at.row] = s.matrix[at.entry]
	}
	for word := range s.pending[:(k+63)/64] {
		for s.pending[word] != 0 {
			earlier := word*64 + bits.TrailingZeros64(s.pending[word])
			s.pending[word] &= s.pending[word] - 1
			u := work[s.pivotRow[earlier]]
			if u == 0 {
				continue
			}
			s.upper.entries = append(s.upper.entries, entry{int32(earlier), u})
			for _, l := range s.lower.column(earlier) {
				if seen[l.row] != step {
					s.touch(l.row, step)
				}
				work[l.row] -= l.value * u
			}
		}
	}
}

// touch adds a row, with the value 0, to the column being computed.
func (s *Solver) touch(row, step int32) {
	s.seen[row], s.work[row] = step, 0
	if earlier := s.stepOf[row]; earlier >= 0 {
		s.pending[earlier/64] |= 1 << (earlier % 64)
	} else {
		s.free = append(s.free, row)
	}
}

// choosePivot returns the free row with the largest scaled entry, unless a much
// shorter row has one that is large enough. It returns −1 if there is none.
func (s *Solver) choosePivot() int32 {
	size := func(i int32) float64 { return math.Abs(s.work[i]) * s.rowScale[i] }
	length := func(i int32) int { return s.start[i+1] - s.start[i] }
	best, largest := int32(-1), 0.0
	for _, i := range s.free {
		if !(math.Abs(s.work[i]) <= math.MaxFloat64) {
			return -1
		}
		if size(i) > largest {
			best, largest = i, size(i)
		}
	}
	if best < 0 {
		return -1
	}
	for _, i := range s.free {
		if 2*length(i) < length(best) && size(i) > pivotThreshold*largest {
			best = i
		}
	}
	return best
}

// Solve replaces b by the solution of Ax = b.
func (s *Solver) Solve(b []float64) {
	y := s.work
	for k, i := range s.pivotRow {
		y[k] = b[i]
	}
	for k, yk := range y {
		for _, l := range s.lower.column(k) {
			y[l.row] -= l.value * yk
		}
	}
	for k := len(y) - 1; k >= 0; k-- {
		x := y[k] / s.pivot[k]
		b[s.order[k]] = x
		for _, u := range s.upper.column(k) {
			y[u.row] -= u.value * x
		}
	}
}

// inverseRow sets row to an approximation of the row of A⁻¹ that belongs to
// column order[step].
func (s *Solver) inverseRow(step int, row []float64) {
	y := s.work
	clear(y[:step])
	y[step] = 1 / s.pivot[step]
	for k := step + 1; k < len(y); k++ {
		sum := 0.0
		for _, u := range s.upper.column(k) {
			sum -= u.value * y[u.row]
		}
		y[k] = sum / s.pivot[k]
	}
	for k := len(y) - 1; k >= 0; k-- {
		sum := y[k]
		for _, l := range s.lower.column(k) {
			sum -= l.value * y[l.row]
		}
		y[k], row[s.pivotRow[k]] = sum, sum
	}
}
