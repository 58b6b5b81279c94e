package nlp

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/dense"
)

// A role says what a column of the basis does.
type role uint8

const (
	// A loose column moves along the surface of the held rows.
	loose role = iota
	// A conjugate column z does too, with zᵀHz = 1 and zᵀHz′ = 0 for the others.
	conjugate
	// An edge raises one held row by 1 and leaves the other held rows as they are.
	edge
)

// A column is one of n directions that span the space of steps.
//
// The basis starts as the identity. Holding a row eliminates one column, which
// makes its variable dependent, so the loose columns are the reduced-gradient basis
// [−B⁻¹N; I]. Every change costs O(n²) at most.
type column struct {
	v    []float64
	role role
	// row and upper name the bound that an edge holds.
	row   int
	upper bool
	// spent marks a column that was found useless at the present point.
	spent bool
}

// cancelled is the relative size at which a difference is taken to be exactly 0.
const cancelled = 32 * epsilon

// hold keeps a row at its present value from now on. It reports false if the row
// depends on those already held.
func (s *search) hold(index int, upper bool) bool {
	row := &s.Rows[index]
	s.loosen(row)
	var pivot *column
	best := 0.0
	for k := range s.columns {
		c := &s.columns[k]
		if s.rates[k] = row.Dot(c.v); c.role != loose || s.rates[k] == 0 {
			continue
		}
		length := dense.MaxAbs(c.v)
		if size := math.Abs(s.rates[k]) / length; size > best && s.moves(row, c.v, length) != 0 {
			pivot, best = c, size
		}
	}
	if pivot == nil {
		return false
	}
	dense.Scale(1/row.Dot(pivot.v), pivot.v)
	s.eliminate(pivot)
	pivot.role, pivot.row, pivot.upper = edge, index, upper
	s.held[index] = true
	s.pivots++
	if index < len(s.y) {
		for k := range s.columns {
			s.columns[k].v[index] = 0
		}
		pivot.v[index] = 1
	}
	return true
}

// eliminate subtracts rates[k] times the pivot from each loose column and edge k.
func (s *search) eliminate(pivot *column) {
	s.support = s.support[:0]
	for j, value := range pivot.v {
		if value != 0 {
			s.support = append(s.support, j)
		}
	}
	for k := range s.columns {
		c, rate := &s.columns[k], s.rates[k]
		if c == pivot || rate == 0 || c.role == conjugate {
			continue
		}
		for _, j := range s.support {
			before := c.v[j]
			if c.v[j] -= rate * pivot.v[j]; math.Abs(c.v[j]) <= cancelled*math.Abs(before) {
				c.v[j] = 0
			}
		}
	}
}

// moves returns the row's rate of change along v, or 0 if that could be rounding.
func (s *search) moves(row *Row, v []float64, length float64) float64 {
	rate, weight := 0.0, 0.0
	for k, j := range row.Index {
		if v[j] != 0 {
			rate, weight = rate+row.Value[k]*v[j], weight+math.Abs(row.Value[k])
		}
	}
	if math.Abs(rate) <= s.precision*weight*length {
		return 0
	}
	return rate
}

// loosen reflects the conjugate columns so that only one of them moves the row,
// and makes that one loose. A reflection keeps the others conjugate.
func (s *search) loosen(row *Row) {
	var vectors [][]float64
	rates := s.rates[:0]
	var members []*column
	for k := range s.columns {
		if c := &s.columns[k]; c.role == conjugate {
			if rate := row.Dot(c.v); rate != 0 {
				members, vectors, rates = append(members, c), append(vectors, c.v), append(rates, rate)
			}
		}
	}
	if len(members) > 0 {
		members[dense.Concentrate(vectors, rates)].role = loose
	}
}

// flat is the curvature, relative to its terms, that cannot be told from 0.
const flat = 64 * epsilon

// conjugated sets p to v less its parts along the conjugate columns, and returns
// the curvature pᵀHp.
func (s *search) conjugated(p, v []float64) (curvature float64) {
	copy(p, v)
	curvature, terms := s.bend(p)
	// A second pass restores conjugacy where the first cancelled much.
	for pass := 0; pass < 2 && terms > 0; pass++ {
		before, changed := curvature, false
		for _, c := range s.columns {
			if c.role != conjugate {
				continue
			}
			if part := dense.Dot(c.v, s.product); part != 0 {
				dense.Axpy(-part, c.v, p)
				changed = true
			}
		}
		if changed {
			curvature, terms = s.bend(p)
		}
		if math.Abs(curvature-before) <= math.Abs(curvature) {
			break
		}
	}
	if math.Abs(curvature) <= flat*terms {
		return 0
	}
	return curvature
}

// bend sets product to Hp, and returns pᵀHp with the size of its terms.
func (s *search) bend(p []float64) (curvature, terms float64) {
	clear(s.product)
	for j, pj := range p {
		if pj == 0 {
			continue
		}
		row := &s.curvature[j]
		for at, k := range row.Index {
			term := pj * row.Value[at]
			s.product[k] += term
			terms += math.Abs(term * p[k])
		}
	}
	return dense.Dot(p, s.product), terms
}
