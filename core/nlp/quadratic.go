package nlp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Quadratic is the model of a problem near a site: minimize gᵀd + ½dᵀHd over
// the steps d that keep the bounds, the move limits and the linearized constraints.
// A constraint that the site breaks may stay as broken, so d = 0 is always allowed.
//
// It is stated without units, in yⱼ = dⱼ/limitⱼ. Conditions are numbered: j for the
// bounds of variable j, and n + i for constraint i.
type Quadratic struct {
	// Slope is the gradient by y.
	Slope []float64
	// Rows holds the n variables, within [−1, 1], and then the chosen constraints.
	Rows []Row

	site   *Site
	limits []float64
	// curvature holds the rows of the Hessian by y, and noise the error of Slope.
	curvature []Gradient
	noise     []float64
	// precision is the relative size at which a pivot cannot be told from 0.
	precision float64
}

// A Row asks that Lower ≤ aᵀy ≤ Upper. The greatest entry of a is ±1.
type Row struct {
	Gradient
	Lower, Upper float64
	Condition    int
	// norm is what the row was divided by.
	norm float64
}

// A Hold is a condition that lies on one of its bounds.
type Hold struct {
	Condition int
	Upper     bool
	// Multiplier is in the problem's own units.
	Multiplier float64
}

const (
	// slopeError is the relative error of an exact derivative, with a margin.
	slopeError = 16 * epsilon
	// differenceError is the error of a differenced slope times the variable's
	// size, relative to the function's magnitude: a few ε over the step of 2⁻¹⁷.
	differenceError = 4 * epsilon / 0x1p-17
	// A value within touching times its magnitude of a bound lies on it.
	touching = 4 * epsilon
)

// Quadratic returns the model with the given move limits and constraints, which
// are in ascending order. The Hessian, which may be nil, is that of the Lagrangian
// with the given multipliers. The model holds until the site moves.
func (s *Site) Quadratic(constraints []int, limits, hessian, multipliers []float64) *Quadratic {
	n := len(s.X)
	q := &Quadratic{site: s, limits: limits, precision: s.Precision(), Slope: make([]float64, n), Rows: make([]Row, 0, n+len(constraints))}
	s.Gradient(Objective).AddTo(q.Slope, 1)
	one := []float64{1}
	for j, v := range s.spec.Variables {
		q.Slope[j] *= limits[j]
		q.Rows = append(q.Rows, Row{
			Gradient: Gradient{Index: []int{j}, Value: one}, Condition: j, norm: limits[j],
			Lower: max(-1, (v.Lower-s.X[j])/limits[j]), Upper: min(1, (v.Upper-s.X[j])/limits[j]),
		})
	}
	for _, i := range constraints {
		q.addRow(i)
	}
	q.scaleHessian(hessian)
	q.estimateNoise(multipliers)
	return q
}

// addRow adds constraint i, unless no step within the limits can reach it, or its
// slope is too small ever to show in its value, as that of tanh x ≤ 1 at x = 30.
func (q *Quadratic) addRow(i int) {
	c, value, g := q.site.spec.Constraints[i], q.site.Constraints[i], q.site.Gradient(i)
	below, above := value-c.Lower, c.Upper-value
	if below <= touching*g.Magnitude || c.Lower == c.Upper {
		below = 0
	}
	if above <= touching*g.Magnitude || c.Lower == c.Upper {
		above = 0
	}
	norm, reach, change := 0.0, 0.0, 0.0
	for k, j := range g.Index {
		entry := math.Abs(g.Value[k] * q.limits[j])
		norm, reach = max(norm, entry), reach+entry
		change += math.Abs(g.Value[k]) * q.site.size(j)
	}
	if !(norm > 0) || !finite(reach) || min(below, above) > reach || change < touching*g.Magnitude {
		return
	}
	row := Row{Lower: -below / norm, Upper: above / norm, Condition: len(q.limits) + i, norm: norm}
	row.Index, row.Value = make([]int, 0, len(g.Index)), make([]float64, 0, len(g.Index))
	for k, j := range g.Index {
		if g.Value[k] != 0 {
			row.Index, row.Value = append(row.Index, j), append(row.Value, g.Value[k]*q.limits[j]/norm)
		}
	}
	q.Rows = append(q.Rows, row)
}

func (q *Quadratic) scaleHessian(hessian []float64) {
	n := len(q.limits)
	q.curvature = make([]Gradient, n)
	for at, entry := range hessian {
		if entry != 0 {
			row, k := &q.curvature[at/n], at%n
			row.Index, row.Value = append(row.Index, k), append(row.Value, entry*q.limits[at/n]*q.limits[k])
		}
	}
}

// estimateNoise bounds the slope that could come from rounding x and the
// derivatives, or from differencing rounded values.
func (q *Quadratic) estimateNoise(multipliers []float64) {
	s := q.site
	q.noise = make([]float64, len(s.X))
	sizes := make([]float64, len(s.X))
	for j, x := range s.X {
		sizes[j] = math.Abs(x) / q.limits[j]
	}
	for j, row := range q.curvature {
		terms := math.Abs(q.Slope[j])
		for at, k := range row.Index {
			terms += math.Abs(row.Value[at]) * sizes[k]
		}
		q.noise[j] = slopeError * terms
	}
	if s.differenced {
		magnitude := s.Magnitude(multipliers)
		for j := range q.noise {
			q.noise[j] += differenceError * magnitude * q.limits[j] / s.size(j)
		}
	}
}

// Noise returns the most that errors in the slope could hide within the limits.
func (q *Quadratic) Noise() float64 { return floats.Sum(q.noise) }

// IgnoreNoise makes searches take every slope at its word, but for the rounding of
// the slope itself.
func (q *Quadratic) IgnoreNoise() {
	for j, slope := range q.Slope {
		q.noise[j] = slopeError * math.Abs(slope)
	}
}

// Magnitude returns the size of the terms of the Lagrangian; see [Gradient].
func (s *Site) Magnitude(multipliers []float64) float64 {
	sum := s.Gradient(Objective).Magnitude
	for i, multiplier := range multipliers {
		if multiplier != 0 {
			sum += math.Abs(multiplier) * s.Gradient(i).Magnitude
		}
	}
	return sum
}

// Enforce makes the rows ask that broken constraints be mended, so y = 0 may no
// longer keep them, and [Quadratic.Minimize] no longer applies.
func (q *Quadratic) Enforce() {
	n := len(q.limits)
	for k := range q.Rows[n:] {
		row := &q.Rows[n+k]
		value, lower, upper := q.site.Condition(row.Condition)
		row.Lower, row.Upper = (lower-value)/row.norm, (upper-value)/row.norm
	}
}

// Touching returns those of the holds whose bounds have no slack at y = 0.
func (q *Quadratic) Touching(holds []Hold) (touching []Hold) {
	for _, hold := range holds {
		at, found := slices.BinarySearchFunc(q.Rows, hold.Condition, func(row Row, condition int) int { return row.Condition - condition })
		if found && (hold.Upper && q.Rows[at].Upper == 0 || !hold.Upper && q.Rows[at].Lower == 0) {
			touching = append(touching, hold)
		}
	}
	return touching
}

// Value returns the model's objective at y.
func (q *Quadratic) Value(y []float64) (sum float64) {
	for j, yj := range y {
		if yj != 0 {
			sum += yj * (q.Slope[j] + q.curvature[j].Dot(y)/2)
		}
	}
	return sum
}

// A Step is where a search of the model ended.
type Step struct {
	// X is the new point, exactly on the bounds that hold it, and Y the move
	// as a part of each limit.
	X, Y []float64
	// Gain is how much the model's objective fell.
	Gain float64
	// Holds are the bounds and constraints that the search ended on, but not the
	// move limits. Their gradients are independent.
	Holds []Hold
	// Multipliers has one item for each of the problem's constraints.
	Multipliers []float64
	// Limited is set if a move limit holds the step.
	Limited bool
	// Converged is set unless the search was cut short, or the model overflowed.
	Converged bool
	Pivots    int
}

// step turns the end of a search back into the problem's units.
func (s *search) step(converged bool) *Step {
	site, n := s.site, len(s.y)
	step := &Step{
		X: make([]float64, n), Y: s.y, Gain: -s.Value(s.y), Converged: converged && finite(s.allDoubt), Pivots: s.pivots,
		Multipliers: make([]float64, len(site.Constraints)),
	}
	for j, v := range site.spec.Variables {
		step.X[j] = v.Clamp(site.X[j] + s.y[j]*s.limits[j])
	}
	for _, c := range s.columns {
		if c.role != edge {
			continue
		}
		row := &s.Rows[c.row]
		hold := Hold{Condition: row.Condition, Upper: c.upper, Multiplier: s.slopeAlong(c.v) / row.norm}
		if j := row.Condition; j >= n {
			step.Multipliers[j-n] = hold.Multiplier
		} else if bound := s.bound(j, c.upper); math.Abs(bound-site.X[j]) <= s.limits[j] {
			step.X[j] = bound
		} else {
			step.Limited = true
			continue
		}
		step.Holds = append(step.Holds, hold)
	}
	return step
}

func (q *Quadratic) bound(j int, upper bool) float64 {
	if upper {
		return q.site.spec.Variables[j].Upper
	}
	return q.site.spec.Variables[j].Lower
}
