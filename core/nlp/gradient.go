package nlp

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/eval"
)

// A Gradient lists the derivatives of one function that may be nonzero.
type Gradient struct {
	Index []int
	Value []float64
	// Magnitude is the size of the terms that add up to the function's value. It
	// has the function's units, and 2⁻⁵² times it estimates the rounding error.
	Magnitude float64
	visit     int
}

// Dot returns the derivative along v.
func (g *Gradient) Dot(v []float64) (sum float64) {
	for k, j := range g.Index {
		sum += g.Value[k] * v[j]
	}
	return sum
}

// AddTo adds weight times the gradient to v.
func (g *Gradient) AddTo(v []float64, weight float64) {
	for k, j := range g.Index {
		v[j] += weight * g.Value[k]
	}
}

// Finite reports whether every derivative is a finite number.
func (g *Gradient) Finite() bool { return finite(g.Value...) }

// Gradient returns that of constraint i, or of the [Objective]. It holds until the
// site moves. A slope that is infinite at the point, as that of √x at 0, is taken
// just inside the bounds.
func (s *Site) Gradient(i int) *Gradient {
	if g := s.gradients[i+1]; g != nil && g.visit == s.visit {
		return g
	}
	g := s.differentiate(i)
	if !g.Finite() {
		inside := s.nudged().differentiate(i)
		for k, value := range g.Value {
			if !finite(value) {
				g.Value[k] = inside.Value[k]
			}
		}
	}
	if !finite(g.Magnitude) {
		g.Magnitude = 0
		for k, j := range g.Index {
			g.Magnitude += math.Abs(g.Value[k] * s.X[j])
		}
	}
	return g
}

func (s *Site) differentiate(i int) *Gradient {
	g := s.gradients[i+1]
	fromGraph := s.point != nil && (i != Objective || s.fit == nil)
	if g == nil {
		g = &Gradient{}
		s.gradients[i+1] = g
		if g.Index = s.free; fromGraph {
			g.Index = s.tape.Variables(i + 1)
		}
		g.Value = make([]float64, len(g.Index))
	}
	g.visit = s.visit
	switch n := len(s.X); {
	case fromGraph:
		g.Magnitude = s.point.SparseGradient(i+1, g.Value)
		for k, j := range g.Index {
			if s.spec.Variables[j].Fixed() {
				g.Value[k] = 0
			}
		}
	case i != Objective:
		s.gather(g, s.Constraints[i], s.opaqueDerivatives().Constraints[i*n:][:n])
	case s.fit != nil:
		s.differentiateLoss(g)
	default:
		s.gather(g, s.Objective, s.opaqueDerivatives().Objective)
	}
	if i == Objective && s.sign < 0 {
		for k := range g.Value {
			g.Value[k] = -g.Value[k]
		}
	}
	return g
}

// gather fills g from the dense gradient of a function with the given value.
func (s *Site) gather(g *Gradient, value float64, gradient []float64) {
	g.Magnitude = math.Abs(value)
	for k, j := range g.Index {
		g.Value[k] = gradient[j]
		g.Magnitude += math.Abs(gradient[j] * s.X[j])
	}
}

// opaqueDerivatives returns the derivatives that the graph does not give.
func (s *Site) opaqueDerivatives() *core.Derivatives {
	if s.derivatives == nil {
		s.derivatives = core.NewDerivatives(s.opaque.Spec())
	}
	if !s.differentiated {
		s.differentiated = true
		_ = eval.Differentiate(s.opaque, s.X, s.derivatives) // The meter keeps the error for Err.
	}
	return s.derivatives
}

// nudge is the relative distance at which an infinite slope is looked at again.
const nudge = 1e-14

func (s *Site) nudged() *Site {
	x := slices.Clone(s.X)
	for j := range x {
		x[j] += s.inward(j, nudge*max(math.Abs(x[j]), Unit(s.spec.Variables[j])))
	}
	return s.neighbourAt(x)
}

func (s *Site) neighbourAt(x []float64) *Site {
	if s.neighbour == nil {
		s.neighbour = s.Sibling()
	}
	if !slices.Equal(s.neighbour.X, x) || s.neighbour.visit == 0 {
		s.neighbour.Move(x)
	}
	return s.neighbour
}
