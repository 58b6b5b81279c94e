package search

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/contract"
)

// A metric measures the variables: relative to their values, and near zero
// relative to a unit, which is 1 or the domain's width if that is less.
type metric struct {
	units     []float64
	tolerance float64
}

func newMetric(domain []interval.Interval, tolerance float64) metric {
	m := metric{tolerance: tolerance}
	for _, x := range domain {
		m.units = append(m.units, max(min(1, x.Width()), contract.Least))
	}
	return m
}

// relativeWidth returns the width of x for a unit.
func relativeWidth(x interval.Interval, unit float64) float64 {
	return (x.Hi - x.Lo) / max(unit, x.Mig())
}

// size returns the greatest relative width.
func (m *metric) size(x []interval.Interval) (size float64) {
	for j, unit := range m.units {
		size = max(size, relativeWidth(x[j], unit))
	}
	return size
}

// within reports whether size(x) ≤ limit, and is quick to say no.
func (m *metric) within(x []interval.Interval, limit float64) bool {
	for j, unit := range m.units {
		if relativeWidth(x[j], unit) > limit {
			return false
		}
	}
	return true
}

// inflate sets wider to x with a margin that is small, but well above rounding error.
func (m *metric) inflate(wider, x []interval.Interval) {
	const share, roundoff = 0x1p-3, 0x1p-44
	for j, a := range x {
		margin := share*a.Width() + roundoff*a.Mag() + contract.Least
		wider[j] = interval.Interval{Lo: a.Lo - margin, Hi: a.Hi + margin}
	}
}

// position maps variable j to a scale on which distances are relative widths.
func (m *metric) position(j int, x float64) float64 {
	return math.Asinh(max(-math.MaxFloat64, min(x/m.units[j], math.MaxFloat64)))
}

// diameter is like size, but adds up over boxes that span orders of magnitude.
func (m *metric) diameter(x []interval.Interval) (d float64) {
	for j := range m.units {
		d = max(d, m.position(j, x[j].Hi)-m.position(j, x[j].Lo))
	}
	return d
}

// distance returns the widest gap between two boxes, or a number over limit as soon as one is found.
func (m *metric) distance(x, y []interval.Interval, limit float64) (d float64) {
	for j := 0; j < len(m.units) && d <= limit; j++ {
		if lo, hi := min(x[j].Hi, y[j].Hi), max(x[j].Lo, y[j].Lo); lo < hi {
			d = max(d, m.position(j, hi)-m.position(j, lo))
		}
	}
	return d
}
