// Package system rewrites a model's equations as sparse linear rows over
// nonlinear terms, which is the form that the search works on.
//
// Each variable and each term has a slot, and a box is one interval for each
// slot. Every rewrite is an identity of real numbers, so a root of the model,
// with the values that its terms take there, satisfies every row and definition.
package system

import (
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/curve"
)

// A System is a square system of equations, with any inequalities. It does not
// change once it is built.
type System struct {
	// Variables is the number of free variables. They have the first slots.
	Variables int
	// Slots come after their operands.
	Slots []Slot
	// Domain is the box to search.
	Domain []interval.Interval
	// Unknowns are the slots of the variables and then of the hubs: the long sums
	// that many rows share. Treating a hub as an unknown keeps those rows sparse.
	Unknowns []int32
	// Equations has a row for each unknown: the model's, then the hubs' definitions.
	Equations []Row
	// Inequalities are the model's constraints.
	Inequalities []Row
	// Implied rows follow from the equations, and narrow where those do not.
	Implied []Row
}

// Kind says how a slot is defined.
type Kind uint8

const (
	// Leaf is a variable or a constant, known only by its domain.
	Leaf Kind = iota
	// Sum is a linear function of other slots, given by Row.
	Sum
	// Operation is Node applied to other slots.
	Operation
	// Polynomial is a polynomial in the slot Argument.
	Polynomial
)

// A Slot is a variable or a term.
type Slot struct {
	Kind Kind
	Node expr.Node
	// Row has the slot itself as its last term, with coefficient −1.
	Row        Row
	Polynomial *curve.Polynomial
	// Function is set if the slot depends on the slot Argument alone, and in more
	// than one way. A Polynomial always has it.
	Function curve.Function
	Argument int32
}

// Operands returns the slots that an Operation reads. They are equal if it reads one.
func (s *Slot) Operands() (a, b int32) {
	if s.Node.Op.Arity() == 2 {
		return int32(s.Node.A), int32(s.Node.B)
	}
	return int32(s.Node.A), int32(s.Node.A)
}

// Addends returns the terms of a Sum, whose value is theirs minus a number in Row.Bounds.
func (s *Slot) Addends() []Term { return s.Row.Terms[:len(s.Row.Terms)-1] }

// A Row says that the sum of its terms lies in Bounds.
type Row struct {
	Terms  []Term
	Bounds interval.Interval
	// Roundoff times the sum of the terms' magnitudes bounds, twice over, the
	// error of summing them in floating point and that of their coefficients.
	Roundoff float64
}

// A Term is a multiple of a slot. The true coefficient is known to within the row's Roundoff.
type Term struct {
	Slot        int32
	Coefficient float64
}

// Evaluate sets the terms of a box to their ranges over its variables.
func (s *System) Evaluate(box []interval.Interval) {
	for i := s.Variables; i < len(s.Slots); i++ {
		switch slot := &s.Slots[i]; slot.Kind {
		case Leaf:
			box[i] = s.Domain[i]
		case Sum:
			sum, unit := slot.Row.Bounds.Neg(), slot.Row.Unit()
			for _, t := range slot.Addends() {
				sum = sum.Add(box[t.Slot].Scale(t.Coefficient).Mul(unit))
			}
			box[i] = sum
		case Operation:
			a, b := slot.Operands()
			box[i] = slot.Node.Enclose(box[a], box[b])
		case Polynomial:
			box[i], _ = slot.Polynomial.Over(box[slot.Argument])
		}
	}
}

// Unit holds the ratio of each true coefficient to the stored one.
func (r *Row) Unit() interval.Interval {
	return interval.Interval{Lo: 1 - r.Roundoff, Hi: 1 + r.Roundoff}
}
