package activeset

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/nlp"
)

// region holds the move limits, radius·stretchⱼ·max(|xⱼ|, unitⱼ). They are relative
// to each variable's size, which is all the scaling that the method needs.
type region struct {
	radius float64
	// units are the variables' typical sizes, and guessed marks those that the
	// start did not give.
	units   []float64
	guessed []bool
	// stretch corrects a size that has proved wrong, and heading is the sign of
	// the variable's last move if that was as long as its limit, else 0.
	stretch, heading []float64
}

const (
	firstRadius = 1
	// Limits far beyond the variables' size would only spoil the LP's tolerances.
	greatestRadius  = 100
	greatestStretch = 1e12
	// Steps that win these parts of the predicted gain are taken, and trusted.
	acceptedRatio, poorRatio, goodRatio = 1e-4, 0.25, 0.75
)

func newRegion(spec *core.Spec, start []float64) region {
	n := len(start)
	r := region{units: make([]float64, n), guessed: make([]bool, n), stretch: make([]float64, n), heading: make([]float64, n)}
	for j, v := range spec.Variables {
		if r.units[j] = math.Abs(start[j]); start[j] == 0 {
			r.units[j], r.guessed[j] = nlp.Unit(v), v.Clamp(v.Start) == 0
		}
	}
	r.reset()
	return r
}

func (r *region) reset() {
	r.radius = firstRadius
	for j := range r.stretch {
		r.stretch[j], r.heading[j] = 1, 0
	}
}

// inferUnits gives each variable that starts at 0 the median of the distances at
// which it alone would bring a constraint to its bound.
func (r *region) inferUnits(site *nlp.Site) {
	if !slices.Contains(r.guessed, true) {
		return
	}
	spec, distances := site.Spec(), make([][]float64, len(r.units))
	for i, c := range spec.Constraints {
		gap := min(math.Abs(site.Constraints[i]-c.Lower), math.Abs(site.Constraints[i]-c.Upper))
		g := site.Gradient(i)
		for k, j := range g.Index {
			if distance := gap / math.Abs(g.Value[k]); gap > looseResidual*g.Magnitude && distance < math.MaxFloat64 {
				distances[j] = append(distances[j], distance)
			}
		}
	}
	for j, list := range distances {
		if v := spec.Variables[j]; r.guessed[j] && len(list) > 0 && !v.Fixed() {
			slices.Sort(list)
			r.units[j] = min(list[(len(list)-1)/2], v.Upper-v.Lower)
		}
	}
}

// sizes returns factor times each variable's size at x.
func (r *region) sizes(x []float64, factor float64) []float64 {
	sizes := make([]float64, len(x))
	for j := range sizes {
		sizes[j] = factor * max(math.Abs(x[j]), r.units[j])
	}
	return sizes
}

func (r *region) limits(x []float64) []float64 {
	limits := r.sizes(x, r.radius)
	for j := range limits {
		limits[j] *= r.stretch[j]
	}
	return limits
}

// shrink follows a step y that failed.
func (r *region) shrink(y []float64) { r.radius *= dense.MaxAbs(y) / 4 }

// adapt follows a step y that won the given part of its predicted gain. A variable
// that keeps running into its limit gets a longer one, and one that swings between
// its limits a shorter.
func (r *region) adapt(y []float64, ratio float64) {
	for j, move := range y {
		heading := 0.0
		if math.Abs(move) > 0.99 {
			heading = math.Copysign(1, move)
		}
		switch turn := heading * r.heading[j]; {
		case turn > 0 && ratio >= poorRatio:
			r.stretch[j] = min(2*r.stretch[j], greatestStretch)
		case turn < 0:
			r.stretch[j] = max(r.stretch[j]/2, 1/greatestStretch)
		}
		r.heading[j] = heading
	}
	switch length := dense.MaxAbs(y); {
	case ratio < poorRatio:
		r.radius *= max(length, 0.1) / 2
	case ratio > goodRatio:
		r.radius = min(r.radius*max(1, 2*length), greatestRadius)
	}
}
