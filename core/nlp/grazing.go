package nlp

import (
	"math"
	"slices"
)

const (
	// pastBound is the relative move by which a constraint's bound is tested. Values
	// cannot place a point of tangency closer than about √ε.
	pastBound = 1e-6
	// A variable below negligible times its unit is tested by that length instead.
	negligible = 1e-10
)

// Grazing lists the inequalities that have a multiplier but hold on both sides of
// the point, as (x − y)² ≥ 0 and sin x ≤ 1 do where they touch their bounds. Only
// their linearizations are in the way.
func (s *Site) Grazing(multipliers []float64) (grazing []int) {
	for i, multiplier := range multipliers {
		c := s.spec.Constraints[i]
		if multiplier == 0 || c.Lower == c.Upper {
			continue
		}
		g, x, predicted := s.Gradient(i), slices.Clone(s.X), s.Constraints[i]
		for k, j := range g.Index {
			v := s.spec.Variables[j]
			if length := max(pastBound*math.Abs(x[j]), negligible*Unit(v)); g.Value[k] != 0 {
				x[j] = v.Clamp(x[j] - math.Copysign(length, multiplier*g.Value[k]))
				predicted += g.Value[k] * (x[j] - s.X[j])
			}
		}
		beyond := s.neighbourAt(x).Constraints[i]
		if change := beyond - s.Constraints[i]; c.Violation(beyond) == 0 && change*multiplier > 0 && math.Abs(change) > math.Abs(predicted-s.Constraints[i]) {
			grazing = append(grazing, i)
		}
	}
	return grazing
}
