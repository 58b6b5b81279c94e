// Package eval gives methods the values and derivatives of any problem, by the
// fastest and most exact means that the problem offers.
package eval

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
)

// differenceStep is about ε^⅓, which balances the truncation error of a
// second-order difference against rounding.
const differenceStep = 0x1p-17

// An estimator is a problem in another process, which takes the differences there.
type estimator interface {
	EstimateDerivatives(x []float64, d *core.Derivatives) error
}

// Differentiate fills d with the first derivatives at x: the problem's own if it
// is [core.Differentiable], else second-order differences, good to about ten
// digits, that never leave the bounds. Those by a fixed variable are then 0.
func Differentiate(problem core.Problem, x []float64, d *core.Derivatives) error {
	clear(d.Objective)
	clear(d.Constraints)
	clear(d.Residuals)
	if exact, ok := problem.(core.Differentiable); ok {
		return exact.Differentiate(x, d)
	}
	if remote, ok := problem.(estimator); ok {
		return remote.EstimateDerivatives(x, d)
	}
	spec := problem.Spec()
	center, near, far := core.NewValues(spec), core.NewValues(spec), core.NewValues(spec)
	if err := problem.Evaluate(x, center); err != nil {
		return err
	}
	probe, n := slices.Clone(x), len(x)
	for j, variable := range spec.Variables {
		h1, h2 := offsets(variable, x[j])
		if h1 == 0 || h2 == 0 || h1 == h2 {
			continue
		}
		for i, values := range [...]*core.Values{near, far} {
			probe[j] = variable.Clamp(x[j] + [...]float64{h1, h2}[i])
			if err := problem.Evaluate(probe, values); err != nil {
				return err
			}
		}
		probe[j] = x[j]
		d.Objective[j] = slope(center.Objective, near.Objective, far.Objective, h1, h2)
		for i, value := range center.Constraints {
			d.Constraints[i*n+j] = slope(value, near.Constraints[i], far.Constraints[i], h1, h2)
		}
		for i, value := range center.Residuals {
			d.Residuals[i*n+j] = slope(value, near.Residuals[i], far.Residuals[i], h1, h2)
		}
	}
	return nil
}

// Typical returns a magnitude in the variable's units, for use where its value
// is near 0: that of its start, else the width of its bounds up to 1.
func Typical(v core.Variable) float64 {
	if v.Start != 0 {
		return math.Abs(v.Start)
	}
	return min(1, v.Upper-v.Lower)
}

// size is |x|, but not far below the variable's typical magnitude.
func size(v core.Variable, x float64) float64 { return max(math.Abs(x), Typical(v)/16) }

// offsets returns two exact steps from x within the bounds: one on each side
// where there is room, else both on the roomier side.
func offsets(v core.Variable, x float64) (h1, h2 float64) {
	h := differenceStep * size(v, x)
	below, above := x-v.Lower, v.Upper-x
	switch {
	case min(below, above) >= h:
		h1, h2 = h, -h
	case above >= below:
		h1 = min(h, above/2)
		h2 = 2 * h1
	default:
		h1 = -min(h, below/2)
		h2 = 2 * h1
	}
	return v.Clamp(x+h1) - x, v.Clamp(x+h2) - x
}

// slope returns the derivative at 0 of the parabola through (0, f0), (h1, f1) and
// (h2, f2), or that of a chord if the function is undefined at one of the two.
func slope(f0, f1, f2, h1, h2 float64) float64 {
	chord1, chord2 := (f1-f0)/h1, (f2-f0)/h2
	switch {
	case math.IsNaN(chord1):
		return chord2
	case math.IsNaN(chord2):
		return chord1
	}
	return (chord1*h2 - chord2*h1) / (h2 - h1)
}
