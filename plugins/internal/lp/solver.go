package lp

import "math"

// Status is the outcome of [Solver.Minimize].
type Status uint8

const (
	// Optimal means feasible and optimal within the tolerances.
	Optimal Status = iota
	// Infeasible is proved: [Problem.Refutes] holds for [Solver.Duals].
	Infeasible
	// Undecided means that the pivots ran out, or that the problem looks
	// infeasible by too little to prove it. The duals still give a bound.
	Undecided
)

// State says where a column, or the value of a row, stands in the basis.
type State uint8

const (
	// Basic is a column between its bounds, or a row that is not active.
	Basic State = iota
	AtLower
	AtUpper
)

// A Solver holds a basis of one problem. Its zero value is ready for Load.
//
// Its variables are the n columns, scaled to [−1, 1], and then the m rows'
// values, scaled to unit 1-norm; its tolerances are in those units. The m basic
// variables are tableau × the n others, so a pivot costs m·n. Every variable has
// two finite bounds, so any basis is dual feasible for any cost once the
// non-basic variables stand at the right ones: each solve starts where the last ended.
type Solver struct {
	// Pivots counts the pivots of all solves.
	Pivots int64
	// Limit caps the pivots of one solve; 0 means enough for any that converges.
	Limit int

	problem *Problem
	m, n    int
	// stride is n rounded up to whole vectors. The padding holds zeros.
	stride int
	// tableau has m rows, and then the reduced costs.
	tableau []float64

	variables       []variable
	basic, nonBasic []int
	// values and basicValues follow nonBasic and basic. moves is the step from
	// each non-basic variable's bound to its other one.
	values, moves, basicValues []float64

	costScale  float64
	duals      []float64
	candidates []candidate
	previous   []bool
}

// A variable stands for centre + scale·v in the problem's units.
type variable struct {
	lower, upper  float64
	centre, scale float64
	// place is the index in nonBasic, or the complement of the index in basic.
	place int
}

// Load starts on a problem, with no row active. The solver keeps p for its proofs.
func (s *Solver) Load(p *Problem) {
	s.problem = p
	s.resize(p.Size())
	clear(s.tableau)
	clear(s.values)
	for j, x := range p.columns {
		v := variable{centre: x.Mid(), scale: x.Hi/2 - x.Lo/2, place: j}
		if v.scale > 0 {
			v.lower, v.upper = -1, 1
		}
		s.variables[j], s.nonBasic[j] = v, j
	}
	for i, r := range p.rows {
		v, line := variable{place: ^i}, s.row(i)
		for _, e := range p.Row(i) {
			column := &s.variables[e.Column]
			v.centre += e.Value * column.centre
			v.scale += math.Abs(e.Value * column.scale)
		}
		if v.scale < tiny {
			v.scale = max(r.size, math.Sqrt(tiny))
		}
		inverse := 1 / v.scale
		for _, e := range p.Row(i) {
			line[e.Column] = e.Value * s.variables[e.Column].scale * inverse
		}
		v.lower, v.upper = (r.bounds.Lo-v.centre)*inverse, (r.bounds.Hi-v.centre)*inverse
		s.variables[s.n+i], s.basic[i] = v, s.n+i
	}
}

// Reload is Load followed by a return to the last basis, as far as that is still
// well conditioned. It suits a problem of the same size whose numbers have changed.
func (s *Solver) Reload(p *Problem) {
	if m, n := p.Size(); m != s.m || n != s.n {
		s.Load(p)
		return
	}
	s.previous = resized(s.previous, s.m+s.n)
	for k, v := range s.variables {
		s.previous[k] = v.place < 0
	}
	s.Load(p)
	for j := range s.n {
		if !s.previous[j] {
			continue
		}
		best, largest := -1, restoreTolerance
		for i, k := range s.basic {
			if size := math.Abs(s.row(i)[j]); !s.previous[k] && size > largest {
				best, largest = i, size
			}
		}
		if best >= 0 {
			s.pivot(best, j)
		}
	}
}

func (s *Solver) resize(m, n int) {
	s.m, s.n, s.stride = m, n, (n+lanes-1)/lanes*lanes
	s.tableau = resized(s.tableau, (m+1)*s.stride)
	s.variables = resized(s.variables, m+n)
	s.basic, s.nonBasic = resized(s.basic, m), resized(s.nonBasic, n)
	s.values, s.moves = resized(s.values, s.stride), resized(s.moves, n)
	s.basicValues, s.duals = resized(s.basicValues, m), resized(s.duals, m)
	s.candidates = resized(s.candidates, n)
}

func (s *Solver) row(i int) []float64 { return s.tableau[i*s.stride:][:s.stride] }

// X returns column j at the last solve's point.
func (s *Solver) X(j int) float64 {
	v, x := &s.variables[j], s.problem.columns[j]
	if v.place < 0 {
		return v.centre + v.scale*s.basicValues[^v.place]
	}
	if s.values[v.place] == v.lower {
		return x.Lo
	}
	return x.Hi
}

// Duals returns the rows' multipliers y, which last until the next solve. At an
// optimum cost − Aᵀy is the reduced cost, and yᵢ is the rate at which the minimum
// changes as row i's active bound is raised: yᵢ ≥ 0 at a lower bound, yᵢ ≤ 0 at
// an upper one. After [Infeasible] the rows with yᵢ ≠ 0 are those in conflict.
func (s *Solver) Duals() []float64 { return s.duals }

// Column returns the state of column j after the last solve.
func (s *Solver) Column(j int) State { return s.state(j) }

// Row returns the state of row i. As many rows are active as columns are basic.
func (s *Solver) Row(i int) State { return s.state(s.n + i) }

func (s *Solver) state(k int) State {
	switch v := &s.variables[k]; {
	case v.place < 0:
		return Basic
	case s.values[v.place] == v.lower:
		return AtLower
	}
	return AtUpper
}
