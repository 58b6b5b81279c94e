package contract

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/system"
)

// A partialSum has the range of one term of a row, and that of the terms before it.
type partialSum struct{ lo, hi, loBefore, hiBefore float64 }

// reviseRow narrows each term to the bounds minus the other terms.
//
// Each term is first widened by the row's roundoff, so that a sum of any of them
// in any order, rounded to nearest, is a true bound. The others are summed from
// both sides, not subtracted from the total, so a huge or infinite term does not
// spoil its own bound. A sum that overflows inward is infinite or NaN, and unused.
func (p *Propagator) reviseRow(row *system.Row) bool {
	box, terms, roundoff := p.box, row.Terms, row.Roundoff
	partial := p.partial[:len(terms)]
	var lo, hi, widest float64
	for k, t := range terms {
		z := box[t.Slot]
		a, b := t.Coefficient*z.Lo, t.Coefficient*z.Hi
		if t.Coefficient < 0 {
			a, b = b, a
		}
		a, b = a-roundoff*math.Abs(a), b+roundoff*math.Abs(b)
		partial[k] = partialSum{a, b, lo, hi}
		lo, hi = lo+a, hi+b
		if b-a > widest {
			widest = b - a
		}
	}
	if hi < row.Bounds.Lo && hi >= -math.MaxFloat64 || lo > row.Bounds.Hi && lo <= math.MaxFloat64 {
		return false
	}
	if widest < hi-row.Bounds.Lo && widest < row.Bounds.Hi-lo {
		return true
	}
	lo, hi = 0, 0
	for k := len(terms) - 1; k >= 0; k-- {
		s := &partial[k]
		a, b := row.Bounds.Lo-(s.hiBefore+hi), row.Bounds.Hi-(s.loBefore+lo)
		if !(a <= s.lo && b >= s.hi) && !p.narrow(terms[k].Slot, quotient(a, b, terms[k].Coefficient, roundoff)) {
			return false
		}
		lo, hi = lo+s.lo, hi+s.hi
	}
	return true
}

// quotient encloses [a, b]/c, where a, b and c are known to within roundoff. An
// end that has overflowed becomes no bound.
func quotient(a, b, c, roundoff float64) interval.Interval {
	if c < 0 {
		a, b, c = -b, -a, -c
	}
	lo, hi := a/c, b/c
	lo, hi = lo-roundoff*math.Abs(lo), hi+roundoff*math.Abs(hi)
	if a < 0 {
		lo -= tiny
	}
	if b > 0 {
		hi += tiny
	}
	if !(lo <= math.MaxFloat64) {
		lo = math.Inf(-1)
	}
	if !(hi >= -math.MaxFloat64) {
		hi = math.Inf(1)
	}
	return interval.Interval{Lo: lo, Hi: hi}
}
