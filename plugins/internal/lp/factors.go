package lp

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"github.com/kaiho-opt/kaiho/core/interval"
)

// Factors is a sparse factorization of a problem's leading square block A. It gives
// the multipliers of one basis in time that follows the fill, where a [Solver]
// needs m·n for each pivot. Its zero value is ready for Factor.
//
// Step k takes row order[k], subtracts lower[k] of the earlier steps' rows from it,
// and is left with diagonal[k] in column pivots[k] and upper[k] elsewhere.
type Factors struct {
	// Stop, if it is there and set, makes Factor give up.
	Stop *atomic.Bool

	order, pivots []int
	diagonal      []float64
	lower, upper  sparseRows
	// step is the inverse of pivots, and counts has the entries in each column.
	step, counts []int
	work, y      []float64
	// These are for Radii: each step's bound and size, and each column's radius.
	reaches, sizes, radii []float64
}

type sparseRows struct {
	entries []Entry
	starts  []int
}

func (r *sparseRows) reset()           { r.entries, r.starts = r.entries[:0], append(r.starts[:0], 0) }
func (r *sparseRows) end()             { r.starts = append(r.starts, len(r.entries)) }
func (r *sparseRows) at(k int) []Entry { return r.entries[r.starts[k]:r.starts[k+1]] }

// Factor factors the first n rows and columns of p, and reports false if they are singular.
func (f *Factors) Factor(p *Problem, n int) bool {
	f.prepare(p, n)
	for k, i := range f.order {
		for _, e := range p.Row(i) {
			if e.Column < n {
				f.work[e.Column] = e.Value
			}
		}
		f.eliminate(k)
		pivot := f.choosePivot(p.columns[:n])
		if pivot < 0 || f.Stop != nil && f.Stop.Load() {
			return false
		}
		f.pivots[k], f.step[pivot], f.diagonal[k], f.work[pivot] = pivot, k, f.work[pivot], 0
		for j, v := range f.work {
			if v != 0 {
				f.upper.entries, f.work[j] = append(f.upper.entries, Entry{j, v}), 0
			}
		}
		f.upper.end()
	}
	return true
}

// prepare puts the short rows first, which keeps a bordered matrix from filling in.
func (f *Factors) prepare(p *Problem, n int) {
	f.order, f.pivots, f.step, f.counts = resized(f.order, n), resized(f.pivots, n), resized(f.step, n), resized(f.counts, n)
	f.diagonal, f.work, f.y = resized(f.diagonal, n), resized(f.work, n), resized(f.y, len(p.rows))
	f.lower.reset()
	f.upper.reset()
	clear(f.work)
	clear(f.counts)
	for i := range n {
		f.order[i] = i
		for _, e := range p.Row(i) {
			if e.Column < n {
				f.counts[e.Column]++
			}
		}
	}
	const shortRow = 16 // Up to this length rows keep their order, and so their band.
	slices.SortStableFunc(f.order, func(a, b int) int {
		return cmp.Compare(max(len(p.Row(a)), shortRow), max(len(p.Row(b)), shortRow))
	})
}

// eliminate clears the columns of the first k pivots from the work row.
func (f *Factors) eliminate(k int) {
	work := f.work
	for earlier, column := range f.pivots[:k] {
		if work[column] == 0 {
			continue
		}
		factor := work[column] / f.diagonal[earlier]
		work[column], f.lower.entries = 0, append(f.lower.entries, Entry{earlier, factor})
		for _, e := range f.upper.at(earlier) {
			work[e.Column] -= factor * e.Value
		}
	}
	f.lower.end()
}

// choosePivot returns the column in which the work row is largest for the column's
// width, or −1. It divides by the square of the column's count, since a pivot in
// a dense column spreads its row over all the others.
func (f *Factors) choosePivot(columns []interval.Interval) int {
	pivot, largest := -1, 0.0
	for j, v := range f.work {
		if v == 0 {
			continue
		}
		if size := math.Abs(v) * (columns[j].Hi - columns[j].Lo + math.Sqrt(tiny)) / float64(f.counts[j]*f.counts[j]); size > largest {
			pivot, largest = j, size
		}
	}
	return pivot
}

// InverseRow returns row j of A⁻¹, as multipliers for all of the problem's rows.
// They last until the next call.
func (f *Factors) InverseRow(j int) []float64 {
	work, y := f.work, f.y
	clear(y)
	work[j] = 1
	for k := f.step[j]; k < len(f.order); k++ {
		column := f.pivots[k]
		if work[column] == 0 {
			continue
		}
		weight := work[column] / f.diagonal[k]
		y[f.order[k]], work[column] = weight, 0
		for _, e := range f.upper.at(k) {
			work[e.Column] -= weight * e.Value
		}
	}
	for k := len(f.order) - 1; k > 0; k-- {
		if weight := y[f.order[k]]; weight != 0 {
			for _, e := range f.lower.at(k) {
				y[f.order[e.Column]] -= weight * e.Value
			}
		}
	}
	return y
}

// Radii returns a proved bound on the magnitude of each of A's columns at any
// feasible point of p, the problem that was factored. It substitutes magnitudes
// through the factors, in the time of one solve. That is sharp for a matrix with a
// dominant diagonal, and can be far too wide for others. A radius may be NaN.
func (f *Factors) Radii(p *Problem) []float64 {
	n := len(f.order)
	f.reaches, f.sizes, f.radii = resized(f.reaches, n), resized(f.sizes, n), resized(f.radii, n)
	// |Uₖx| ≤ reaches[k], where Uₖ is the row left at step k, and sizes[k] is Σ|Uₖⱼ||Xⱼ|.
	for k, i := range f.order {
		reach, size := p.rows[i].bounds.Mag(), p.rows[i].size
		for _, e := range p.Row(i) {
			if e.Column >= n {
				reach += math.Abs(e.Value) * p.columns[e.Column].Mag()
			}
		}
		for _, e := range f.lower.at(k) {
			reach += math.Abs(e.Value) * f.reaches[e.Column]
			size += (math.Abs(e.Value) + tiny) * f.sizes[e.Column] // tiny covers a factor that underflowed.
		}
		reach += (reach+size)*roundoff(len(p.Row(i))+len(f.lower.at(k))) + tiny*p.extent
		f.reaches[k], f.sizes[k] = reach, math.Abs(f.diagonal[k])*p.columns[f.pivots[k]].Mag()
		for _, e := range f.upper.at(k) {
			f.sizes[k] += math.Abs(e.Value) * p.columns[e.Column].Mag()
		}
	}
	for k := n - 1; k >= 0; k-- {
		reach := f.reaches[k]
		for _, e := range f.upper.at(k) {
			reach += math.Abs(e.Value) * f.radii[e.Column]
		}
		f.radii[f.pivots[k]] = reach*(1+roundoff(len(f.upper.at(k))))/math.Abs(f.diagonal[k]) + tiny
	}
	return f.radii
}
