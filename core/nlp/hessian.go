package nlp

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"gonum.org/v1/gonum/floats"
)

// Relative steps for differencing gradients, each near the square root of the
// gradients' own error.
const (
	exactGradientStep       = 0x1p-26
	differencedGradientStep = 0x1p-16
)

// Hessian returns the n × n second derivatives of the Lagrangian. Those that
// [Site.KnownHessian] leaves out may cost n more gradients. An entry that is not finite
// is 0.
func (s *Site) Hessian(multipliers []float64) []float64 {
	hessian := s.knownHessian(multipliers)
	if s.fit != nil {
		s.addResidualCurvature(hessian)
	}
	if s.opaque != nil {
		s.addDifferences(hessian, multipliers)
	}
	return s.tidy(hessian)
}

// KnownHessian returns the part of [Site.Hessian] that needs no more evaluations:
// what the graph gives, and the Gauss-Newton term of a fit.
func (s *Site) KnownHessian(multipliers []float64) []float64 {
	return s.tidy(s.knownHessian(multipliers))
}

func (s *Site) knownHessian(multipliers []float64) []float64 {
	n := len(s.X)
	hessian := make([]float64, n*n)
	if s.point != nil {
		weights := make([]float64, 1+len(multipliers))
		floats.ScaleTo(weights[1:], -1, multipliers)
		if s.fit == nil {
			weights[0] = s.sign
		}
		s.point.Hessian(weights, n, hessian)
	}
	if s.fit != nil {
		s.addGaussNewton(hessian)
	}
	return hessian
}

func (s *Site) addDifferences(hessian, multipliers []float64) {
	n, step := len(s.X), exactGradientStep
	if s.differenced {
		step = differencedGradientStep
	}
	here, x := s.opaqueGradient(s.opaqueDerivatives(), multipliers), slices.Clone(s.X)
	for _, j := range s.free {
		h := s.inward(j, step*s.size(j))
		if h == 0 || s.Err() != nil {
			continue
		}
		x[j] += h
		there := s.opaqueGradient(s.neighbourAt(x).opaqueDerivatives(), multipliers)
		x[j] = s.X[j]
		for k := range there {
			hessian[j*n+k] += (there[k] - here[k]) / h
		}
	}
}

// size is the length by which differences in variable j are scaled.
func (s *Site) size(j int) float64 {
	return max(math.Abs(s.X[j]), Unit(s.spec.Variables[j])/16)
}

// opaqueGradient weighs the derivatives d as the Lagrangian at the site does.
func (s *Site) opaqueGradient(d *core.Derivatives, multipliers []float64) []float64 {
	n := len(s.X)
	sum := make([]float64, n)
	if s.fit == nil {
		dense.Axpy(s.sign, d.Objective, sum)
	}
	for i, multiplier := range multipliers {
		if multiplier != 0 {
			dense.Axpy(-multiplier, d.Constraints[i*n:][:n], sum)
		}
	}
	return sum
}

// tidy makes the matrix symmetric and finite, with zeros for fixed variables.
func (s *Site) tidy(hessian []float64) []float64 {
	n := len(s.X)
	for j, v := range s.spec.Variables {
		for k, w := range s.spec.Variables[:j+1] {
			mean := (hessian[j*n+k] + hessian[k*n+j]) / 2
			if !finite(mean) || v.Fixed() || w.Fixed() {
				mean = 0
			}
			hessian[j*n+k], hessian[k*n+j] = mean, mean
		}
	}
	return hessian
}
