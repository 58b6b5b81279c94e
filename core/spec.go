package core

import (
	"errors"
	"fmt"
	"math"
)

// Kind says what is asked of a problem's functions.
type Kind string

const (
	// KindLinear minimizes ‖Ax − b‖² within the bounds. The problem is [Linear].
	KindLinear Kind = "linear"
	// KindLeastSquares minimizes the loss of the residuals within the bounds.
	KindLeastSquares Kind = "least-squares"
	// KindConstrainedLeastSquares is KindLeastSquares with general constraints.
	KindConstrainedLeastSquares Kind = "constrained-least-squares"
	// KindDesign minimizes or maximizes the objective under the constraints.
	KindDesign Kind = "design"
	// KindEquations seeks points where every residual is zero and the constraints hold.
	KindEquations Kind = "equations"
)

// Spec is the shape of a problem: everything but its functions.
type Spec struct {
	Kind        Kind
	Variables   []Variable
	Constraints []Constraint
	// Residuals counts the residuals or equations.
	Residuals int
	// Maximize is the sense of a KindDesign objective.
	Maximize bool
	// Loss turns a fit's residuals into its objective. The zero value sums squares.
	Loss Loss
	// Sigma says what the residuals of a fit were divided by.
	Sigma Sigma
}

// A Variable is one unknown. Equal bounds hold it fixed.
type Variable struct {
	Name         string
	Lower, Upper float64
	// Start is where a local method begins, once moved inside the bounds.
	Start float64
}

// Fixed reports whether the bounds leave the variable one value.
func (v Variable) Fixed() bool { return v.Lower == v.Upper }

// Clamp returns the value within the bounds that is nearest to x.
func (v Variable) Clamp(x float64) float64 { return min(max(x, v.Lower), v.Upper) }

// A Constraint asks that one of the problem's functions lie in [Lower, Upper].
// Equal bounds make it an equality.
type Constraint struct {
	Name         string
	Lower, Upper float64
}

// Violation returns how far value lies outside the bounds; NaN if it is NaN.
func (c Constraint) Violation(value float64) float64 {
	switch {
	case value >= c.Lower && value <= c.Upper:
		return 0
	case value < c.Lower:
		return c.Lower - value
	}
	return value - c.Upper
}

// Sigma is the convention by which a fit's standard errors are scaled.
type Sigma string

const (
	// SigmaNone means unweighted residuals; their scatter sets the scale.
	SigmaNone Sigma = ""
	// SigmaAbsolute takes the standard deviations at their word.
	SigmaAbsolute Sigma = "absolute"
	// SigmaRelative uses them as weights; the residuals' scatter sets the scale.
	SigmaRelative Sigma = "relative"
)

// Names returns the variables' names in order.
func (s *Spec) Names() []string {
	names := make([]string, len(s.Variables))
	for j, v := range s.Variables {
		names[j] = v.Name
	}
	return names
}

// Free returns the indices of the variables that are not fixed.
func (s *Spec) Free() []int {
	free := make([]int, 0, len(s.Variables))
	for j, v := range s.Variables {
		if !v.Fixed() {
			free = append(free, j)
		}
	}
	return free
}

// Validate reports the first way in which the Spec makes no sense.
func (s *Spec) Validate() error {
	if len(s.Variables) == 0 {
		return errors.New("the problem has no variables")
	}
	for _, v := range s.Variables {
		if err := checkBounds(v.Lower, v.Upper); err != nil {
			return fmt.Errorf("variable %q: %w", v.Name, err)
		}
		if start := v.Clamp(v.Start); math.IsNaN(start) || math.IsInf(start, 0) {
			return fmt.Errorf("variable %q: the start %v is not a finite number", v.Name, v.Start)
		}
	}
	for _, c := range s.Constraints {
		if err := checkBounds(c.Lower, c.Upper); err != nil {
			return fmt.Errorf("constraint %q: %w", c.Name, err)
		}
	}
	if s.Sigma != SigmaNone && s.Sigma != SigmaAbsolute && s.Sigma != SigmaRelative {
		return fmt.Errorf("unknown sigma convention %q", s.Sigma)
	}
	if err := s.Loss.validate(); err != nil {
		return err
	}
	return s.validateKind()
}

func (s *Spec) validateKind() error {
	switch s.Kind {
	case KindDesign:
		if s.Residuals != 0 {
			return errors.New("a design problem has an objective, not residuals")
		}
		return nil
	case KindLinear, KindLeastSquares:
		if len(s.Constraints) > 0 {
			return fmt.Errorf("a %s problem has no constraints but its bounds; use %s", s.Kind, KindConstrainedLeastSquares)
		}
	case KindConstrainedLeastSquares, KindEquations:
	default:
		return fmt.Errorf("unknown kind of problem %q", s.Kind)
	}
	if s.Residuals <= 0 {
		return fmt.Errorf("a problem of kind %s needs at least one residual or equation", s.Kind)
	}
	return nil
}

func checkBounds(lower, upper float64) error {
	if !(lower <= upper) || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
		return fmt.Errorf("no number lies between the bounds %v and %v", lower, upper)
	}
	return nil
}
