package core

import (
	"fmt"
	"math"
)

// LossName names a function ρ of a squared, scaled residual z.
type LossName string

const (
	LossSquares LossName = ""        // ρ(z) = z
	LossHuber   LossName = "huber"   // ρ(z) = z up to 1, then 2√z − 1
	LossSoftL1  LossName = "soft-l1" // ρ(z) = 2(√(1+z) − 1)
	LossCauchy  LossName = "cauchy"  // ρ(z) = ln(1+z)
)

// Loss makes a fit's objective Σ s²·ρ((rᵢ/s)²), which is the sum of squares
// while every residual is well below the scale s.
type Loss struct {
	Name LossName
	// Scale is s, in the units of the residuals. LossSquares ignores it.
	Scale float64
}

// At returns what the residual r adds to the objective, L(r), with the weight
// L′(r)/2r and the curvature L″(r)/2. Both are 1 for a sum of squares.
func (l Loss) At(r float64) (value, weight, curvature float64) {
	if l.Name == LossSquares {
		return r * r, 1, 1
	}
	u := math.Abs(r) / l.Scale
	switch l.Name {
	case LossHuber:
		if u <= 1 {
			return r * r, 1, 1
		}
		return l.Scale * l.Scale * (2*u - 1), 1 / u, 0
	case LossSoftL1:
		root := math.Hypot(1, u)
		return 2 * r * (r / (root + 1)), 1 / root, 1 / (root * root * root)
	default:
		weight = 1 / (1 + u*u)
		return l.Scale * l.Scale * math.Log1p(u*u), weight, weight * (2*weight - 1)
	}
}

func (l Loss) validate() error {
	switch l.Name {
	case LossSquares:
		return nil
	case LossHuber, LossSoftL1, LossCauchy:
		if !(l.Scale > 0) || math.IsInf(l.Scale, 0) {
			return fmt.Errorf("the scale of the %s loss is %v; it must be positive and finite", l.Name, l.Scale)
		}
		return nil
	}
	return fmt.Errorf("unknown loss %q", l.Name)
}
