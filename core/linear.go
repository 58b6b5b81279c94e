package core

import (
	"fmt"
	"math"
)

// LinearSystem is Ax ≈ b, of any shape and rank.
type LinearSystem struct {
	Rows, Columns int
	// A holds Rows × Columns entries and B holds Rows.
	A, B []float64
	// Regularizers counts the last rows, which are Tikhonov terms and not data.
	Regularizers int
}

// Row returns row i of A.
func (s *LinearSystem) Row(i int) []float64 { return s.A[i*s.Columns : (i+1)*s.Columns] }

// NewLinear returns the problem of minimizing ‖Ax − b‖² within the variables'
// bounds. It is also [Differentiable].
func NewLinear(variables []Variable, system *LinearSystem) (Linear, error) {
	spec := Spec{Kind: KindLinear, Variables: variables, Residuals: system.Rows}
	if err := spec.Validate(); err != nil {
		return nil, err
	}
	switch {
	case system.Columns != len(variables):
		return nil, fmt.Errorf("the matrix has %d columns for %d variables", system.Columns, len(variables))
	case len(system.B) != system.Rows:
		return nil, fmt.Errorf("the right-hand side has %d values for %d rows", len(system.B), system.Rows)
	case len(system.A) != system.Rows*system.Columns:
		return nil, fmt.Errorf("a %d × %d matrix cannot have %d entries", system.Rows, system.Columns, len(system.A))
	case system.Regularizers < 0 || system.Regularizers > system.Rows:
		return nil, fmt.Errorf("%d of %d rows cannot be regularizers", system.Regularizers, system.Rows)
	}
	for i, b := range system.B {
		if !allFinite(system.Row(i)...) || !allFinite(b) {
			return nil, fmt.Errorf("row %d of the linear system holds a number that is not finite", i+1)
		}
	}
	return &linearProblem{spec, system}, nil
}

func allFinite(values ...float64) bool {
	for _, v := range values {
		if !(math.Abs(v) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

type linearProblem struct {
	spec   Spec
	system *LinearSystem
}

func (p *linearProblem) Spec() *Spec                 { return &p.spec }
func (p *linearProblem) LinearSystem() *LinearSystem { return p.system }

func (p *linearProblem) Evaluate(x []float64, v *Values) error {
	for i, b := range p.system.B {
		sum := -b
		for j, a := range p.system.Row(i) {
			sum += a * x[j]
		}
		v.Residuals[i] = sum
	}
	return nil
}

func (p *linearProblem) Differentiate(_ []float64, d *Derivatives) error {
	copy(d.Residuals, p.system.A)
	return nil
}
