package lp

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/interval"
)

// tiny is far above all that underflow can lose in a sum of products, and is
// itself normal, since arithmetic on subnormals is slow.
const tiny = 0x1p-960

// roundoff returns twice the bound n·u on the relative error of a sum of n
// products, with a few terms to spare. The excess pays for the rounding of the
// error bounds themselves.
func roundoff(n int) float64 { return float64(n+4) * 0x1p-52 }

// LowerBound returns a number that is proved not to exceed cost·x at any
// feasible x, whatever the multipliers y of the rows. Optimal duals make it tight.
func (p *Problem) LowerBound(cost, y []float64) float64 {
	size := 0.0
	for j, c := range cost {
		p.residual[j] = c
		size += math.Abs(c) * p.columns[j].Mag()
	}
	return p.enclose(y, size).Lo
}

// Refutes reports whether the multipliers y prove that no x is feasible.
func (p *Problem) Refutes(y []float64) bool {
	clear(p.residual)
	return !p.enclose(y, 0).Contains(0)
}

// Narrow intersects the bounds of a column with what the multipliers y prove of
// it, and returns them. If they are empty then no x is feasible, and p must be
// Reset. With y a row of a basis's inverse, this is a step of the preconditioned
// interval Gauss-Seidel method.
func (p *Problem) Narrow(column int, y []float64) interval.Interval {
	p.columns[column] = p.columns[column].Intersect(p.Range(column, y))
	return p.columns[column]
}

// Range returns what the multipliers y prove of a column at any feasible x.
func (p *Problem) Range(column int, y []float64) interval.Interval {
	clear(p.residual)
	p.residual[column] = 1
	return p.enclose(y, p.columns[column].Mag())
}

// enclose bounds c·x = y·Ax + (c − Aᵀy)·x over the feasible set by y·R + (c − Aᵀy)·X,
// given c in p.residual and size = Σ|cⱼ||Xⱼ|. The sums are rounded to nearest and
// then widened by a bound on their error: no term passes through more roundings
// than there are columns and twice the rows, and size ends as the sum of the
// terms' magnitudes.
func (p *Problem) enclose(y []float64, size float64) interval.Interval {
	var lo, hi float64
	residual := p.residual
	for i, weight := range y[:len(p.rows)] {
		if weight == 0 {
			continue
		}
		r := &p.rows[i]
		for _, e := range p.entries[r.start:r.end] {
			residual[e.Column] -= weight * e.Value
		}
		a, b := weight*r.bounds.Lo, weight*r.bounds.Hi
		lo, hi = lo+min(a, b), hi+max(a, b)
		size += math.Abs(weight) * (r.size + r.bounds.Mag())
	}
	for j, x := range p.columns {
		a, b := residual[j]*x.Lo, residual[j]*x.Hi
		lo, hi = lo+min(a, b), hi+max(a, b)
	}
	margin := size*roundoff(2*len(p.rows)+len(p.columns)) + tiny*p.extent
	lo, hi = lo-margin, hi+margin
	if !(hi-lo <= math.MaxFloat64) {
		return interval.Entire()
	}
	return interval.Interval{Lo: lo, Hi: hi}
}
