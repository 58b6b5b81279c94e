// Package lp solves small dense linear programs with bounded columns,
//
//	minimize c·x  subject to  (Ax)ᵢ ∈ Rᵢ,  xⱼ ∈ Xⱼ,
//
// by the dual simplex method. The [Solver] works in floating point and only
// proposes multipliers; the [Problem] turns any multipliers into a bound that
// holds in exact arithmetic (Neumaier and Shcherbina's technique). Neither
// allocates once it has seen a problem of the size.
package lp

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/interval"
)

// An Entry is one coefficient of a row.
type Entry struct {
	Column int
	Value  float64
}

// A Problem is a set of ranged rows over bounded columns. Build it with Reset,
// then Add and EndRow for each row.
type Problem struct {
	columns []interval.Interval
	rows    []row
	entries []Entry
	// open is where the row being built starts in entries.
	open int
	// extent is 1 + Σ|Xⱼ|.
	extent   float64
	residual []float64
}

type row struct {
	start, end int
	bounds     interval.Interval
	// size is at least Σ|aⱼ||Xⱼ|, and bounds lies within ±size unless the row is infeasible.
	size float64
}

// Reset removes every row and copies the columns' bounds, which must be finite.
func (p *Problem) Reset(columns []interval.Interval) {
	p.columns = append(p.columns[:0], columns...)
	p.rows, p.entries, p.open = p.rows[:0], p.entries[:0], 0
	p.residual = resized(p.residual, len(columns))
	p.extent = 1
	for _, x := range columns {
		p.extent += x.Mag()
	}
}

// Add gives the row being built a coefficient in a column that it does not have yet.
func (p *Problem) Add(column int, value float64) {
	if value != 0 {
		p.entries = append(p.entries, Entry{column, value})
	}
}

// EndRow ends the row being built. Its bounds may be equal or infinite.
func (p *Problem) EndRow(bounds interval.Interval) {
	size := 0.0
	for _, e := range p.entries[p.open:] {
		size += math.Abs(e.Value) * p.columns[e.Column].Mag()
	}
	size += size*roundoff(len(p.entries)-p.open) + tiny
	if bounds.Lo < -size {
		bounds.Lo = min(-size, bounds.Hi)
	}
	if bounds.Hi > size {
		bounds.Hi = max(size, bounds.Lo)
	}
	p.rows = append(p.rows, row{p.open, len(p.entries), bounds, size})
	p.open = len(p.entries)
}

// Size returns the numbers of rows and columns.
func (p *Problem) Size() (rows, columns int) { return len(p.rows), len(p.columns) }

// Row returns the coefficients of row i. Callers do not change them.
func (p *Problem) Row(i int) []Entry { return p.entries[p.rows[i].start:p.rows[i].end] }

// resized returns a slice of n elements with any content, in s's memory if it fits.
func resized[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, n+n/4)
	}
	return s[:n]
}
