package core

import "github.com/kaiho-opt/kaiho/core/expr"

// A Problem is a set of functions of bounded variables. It may also be
// [Differentiable], [Linear] or [Symbolic]; methods use what they find.
type Problem interface {
	// Spec returns the problem's shape. Callers do not change it.
	Spec() *Spec
	// Evaluate fills v, whose slices have the lengths that the Spec gives, with
	// the values at x. One solve never calls it from two goroutines at once.
	Evaluate(x []float64, v *Values) error
}

// Differentiable is a Problem that knows its first derivatives. Any other gets
// finite differences.
type Differentiable interface {
	Problem
	// Differentiate fills d, whose slices are sized and zeroed, at x.
	Differentiate(x []float64, d *Derivatives) error
}

// Linear is a Problem whose residuals are Ax − b.
type Linear interface {
	Problem
	LinearSystem() *LinearSystem
}

// Symbolic is a Problem given by formulas. Its model crosses to a plugin whole,
// and gives exact derivatives and the enclosures that interval methods need.
type Symbolic interface {
	Problem
	Model() *expr.Model
}

// Values holds a problem's functions at one point.
type Values struct {
	// Objective is in the user's sense, and is used by KindDesign alone.
	Objective   float64
	Constraints []float64
	// Residuals are those of a linear system or a fit, already divided by their
	// standard deviations, or the left minus the right side of each equation.
	Residuals []float64
}

// NewValues returns Values sized for spec.
func NewValues(spec *Spec) *Values {
	return &Values{
		Constraints: make([]float64, len(spec.Constraints)),
		Residuals:   make([]float64, spec.Residuals),
	}
}

// Derivatives holds the gradient of each of the [Values]: with n variables,
// ∂(constraint i)/∂xⱼ is Constraints[i*n+j].
type Derivatives struct {
	Objective   []float64
	Constraints []float64
	Residuals   []float64
}

// NewDerivatives returns Derivatives sized for spec.
func NewDerivatives(spec *Spec) *Derivatives {
	n := len(spec.Variables)
	return &Derivatives{
		Objective:   make([]float64, n),
		Constraints: make([]float64, n*len(spec.Constraints)),
		Residuals:   make([]float64, n*spec.Residuals),
	}
}
