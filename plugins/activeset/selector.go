package activeset

import (
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/core/nlp"
	"github.com/kaiho-opt/kaiho/plugins/internal/lp"
)

// selector is the paper's choice of the active set. The dual simplex method on the
// linearized problem solves max λᵀg subject to ∇f + Σλᵢ∇gᵢ = 0 and λ ≥ 0, with the
// move limits as the slacks of those rows.
type selector struct {
	program lp.Problem
	simplex lp.Solver
}

// trustedVertex is the part of the LP's gain that must outlast the curvature for
// the search to start at the LP's own vertex.
const trustedVertex = 0.5

// choose returns where the search of the model starts, and on which surface.
func (s *solver) choose(model *nlp.Quadratic) nlp.Start {
	holds := s.holds
	if !s.settled {
		if vertex, chosen := s.selector.solve(s, model); vertex != nil {
			if linear := dense.Dot(model.Slope, vertex); linear < 0 && model.Value(vertex) <= trustedVertex*linear {
				return nlp.Start{Y: vertex, Holds: chosen, Escape: true}
			}
			holds = chosen
		}
	}
	return nlp.Start{Holds: model.Touching(holds), Escape: true}
}

// solve returns the LP's optimal vertex and the conditions that hold it, or nil.
func (c *selector) solve(s *solver, model *nlp.Quadratic) (vertex []float64, holds []nlp.Hold) {
	n := len(model.Slope)
	// A variable that the LP cannot see stays where it is.
	seen, columns := make([]bool, n), make([]interval.Interval, n)
	for _, row := range model.Rows[n:] {
		for _, j := range row.Index {
			seen[j] = true
		}
	}
	for j, row := range model.Rows[:n] {
		if seen[j] = seen[j] || model.Slope[j] != 0; seen[j] {
			columns[j] = interval.Interval{Lo: row.Lower, Hi: row.Upper}
		}
	}
	c.program.Reset(columns)
	for _, row := range model.Rows[n:] {
		for k, j := range row.Index {
			c.program.Add(j, row.Value[k])
		}
		c.program.EndRow(interval.Interval{Lo: row.Lower, Hi: row.Upper})
	}
	c.simplex.Load(&c.program)
	c.simplex.Pivots = 0
	solved := c.minimize(s, model)
	s.linearPrograms++
	s.lpPivots += c.simplex.Pivots
	if !solved {
		return nil, nil
	}
	vertex = make([]float64, n)
	for index, row := range model.Rows {
		state := lp.Basic
		if index >= n {
			state = c.simplex.Row(index - n)
		} else if seen[index] {
			state, vertex[index] = c.simplex.Column(index), min(max(c.simplex.X(index), row.Lower), row.Upper)
		}
		if state != lp.Basic {
			holds = append(holds, nlp.Hold{Condition: row.Condition, Upper: state == lp.AtUpper})
		}
	}
	return vertex, holds
}

// minimize pivots in rounds, so that a large LP can be cancelled.
func (c *selector) minimize(s *solver, model *nlp.Quadratic) bool {
	const (
		workPerRound    = 1 << 24 // multiplications: some milliseconds
		pivotsPerColumn = 20
	)
	n := len(model.Slope)
	budget := pivotsPerColumn * (n + 2)
	c.simplex.Limit = min(budget, max(4, workPerRound/(n*len(model.Rows))))
	for ; budget > 0 && s.err() == nil; budget -= c.simplex.Limit {
		if status := c.simplex.Minimize(model.Slope); status != lp.Undecided {
			return status == lp.Optimal
		}
	}
	return false
}
