package lsq

import (
	"context"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core/dense"
)

// A Step is a move from a model's point that stays within the bounds.
type Step struct {
	// To is where it ends: exactly on each bound that it meets.
	To []float64
	// Length is ‖Dp‖, and Change is ‖Rp‖, by which the fitted values move.
	Length, Change float64
	// Decrease is the fall in the objective that the model predicts, and Slope
	// the objective's derivative along p.
	Decrease, Slope float64
	// Damping is the λ for which the step minimizes the model plus λ‖Dp‖².
	Damping float64
}

// Step minimizes the model within the bounds and the region ‖Dp‖ ≤ radius, which
// may be infinite. D has the diagonal scale, which is positive for every column
// that is not 0. Where the minimum is not unique, the step is the shortest.
// The error is ctx's.
func (m *Model) Step(ctx context.Context, scale []float64, radius float64) (Step, error) {
	free, err := m.Free(ctx)
	if err != nil {
		return Step{}, err
	}
	sub := newSubproblem(free, scale)
	q, lambda, err := sub.within(ctx, radius)
	if err != nil {
		return Step{}, err
	}
	b := newBox(m, scale, lambda)
	if err := b.minimize(ctx, sub, q); err != nil {
		return Step{}, err
	}
	step := Step{Length: b.length(b.p), Damping: lambda}
	// Only the bounds, by turning the step, can have made it this long.
	if step.Length > 2*radius {
		dense.Scale(radius/step.Length, b.p)
		step.Length = radius
	}
	moved := m.times(b.p)
	step.To, step.Change, step.Slope = b.end(), dense.Norm(moved), 2*dense.Dot(moved, m.C)
	step.Decrease = -step.Slope - step.Change*step.Change
	return step, nil
}

// A box minimizes ‖Rp + C‖² + λ‖Dp‖² for lower ≤ p ≤ upper by an active-set
// method, which takes and releases many bounds at a time.
type box struct {
	*Model
	scale, lower, upper, p []float64
	lambda                 float64
}

func newBox(m *Model, scale []float64, lambda float64) *box {
	n := len(m.X)
	b := &box{Model: m, scale: scale, lambda: lambda, lower: make([]float64, n), upper: make([]float64, n), p: make([]float64, n)}
	for j, v := range m.Variables {
		b.lower[j], b.upper[j] = v.Lower-m.X[j], v.Upper-m.X[j]
	}
	return b
}

// minimize starts from the solution q of the subproblem of the free variables.
// It ends, since each round takes a bound or reaches a lower minimum of a face.
func (b *box) minimize(ctx context.Context, sub *subproblem, q []float64) error {
	for best := math.Inf(1); ; {
		target := slices.Clone(b.p)
		for k, j := range sub.Order {
			target[j] = q[k] / sub.scale[k]
		}
		free := b.advance(target, sub.Order)
		if len(free) == len(sub.Order) {
			value := b.value(b.p)
			if free = append(free, b.released(free)...); len(free) == len(sub.Order) || !(value < best) {
				return nil
			}
			best = value
		}
		held := slices.Clone(b.p)
		for _, j := range free {
			held[j] = 0
		}
		rhs := b.times(held)
		dense.Axpy(1, b.C, rhs)
		face, err := Pivot(ctx, b.R, free, rhs, b.RankThreshold())
		if err != nil {
			return err
		}
		sub = newSubproblem(face, b.scale)
		if q, err = sub.solve(ctx, b.lambda); err != nil {
			return err
		}
	}
}

// advance moves p towards the target, and returns the variables that no bound
// stopped. Past the first bound it follows the projection of the line onto the
// box, if that leads lower.
func (b *box) advance(target []float64, free []int) []int {
	reach, first := make([]float64, len(b.p)), math.Inf(1) // the fractions of the way at which bounds lie
	for _, j := range free {
		reach[j] = math.Inf(1)
		if target[j] < b.lower[j] || target[j] > b.upper[j] {
			reach[j] = (b.clamp(j, target[j]) - b.p[j]) / (target[j] - b.p[j])
			first = min(first, reach[j])
		}
	}
	if !(first <= 1) {
		b.p = target
		return slices.Clone(free)
	}
	along := func(t float64) []float64 {
		p := slices.Clone(b.p)
		for _, j := range free {
			if p[j] = b.clamp(j, p[j]+t*(target[j]-p[j])); reach[j] <= t {
				p[j] = b.clamp(j, target[j])
			}
		}
		return p
	}
	const shortest = 0x1p-12 // below this fraction the projection gains too little to try
	taken, value := first, b.value(along(first))
	for t := 1.0; t > max(first, shortest); t /= 2 {
		if b.value(along(t)) < value {
			taken = t
			break
		}
	}
	b.p = along(taken)
	return slices.DeleteFunc(slices.Clone(free), func(j int) bool { return reach[j] <= taken })
}

// released returns the held variables that would go down by leaving their bounds.
func (b *box) released(free []int) []int {
	if len(free) == len(b.p) {
		return nil
	}
	residual := b.times(b.p)
	dense.Axpy(1, b.C, residual)
	slopes := b.transposed(residual)
	for j := range slopes {
		slopes[j] += b.lambda * b.scale[j] * (b.scale[j] * b.p[j])
	}
	for _, j := range free {
		slopes[j] = 0
	}
	var released []int
	for j, slope := range slopes {
		if slope < 0 && b.p[j] < b.upper[j] || slope > 0 && b.p[j] > b.lower[j] {
			released = append(released, j)
		}
	}
	return released
}

func (b *box) clamp(j int, p float64) float64 { return min(max(p, b.lower[j]), b.upper[j]) }

// value is the damped model's change, written so that small steps keep their digits.
func (b *box) value(p []float64) float64 {
	value := -b.Decrease(p)
	if b.lambda > 0 {
		length := b.length(p)
		value += b.lambda * length * length
	}
	return value
}

func (b *box) length(p []float64) float64 {
	q := make([]float64, len(p))
	for j := range q {
		q[j] = b.scale[j] * p[j]
	}
	return dense.Norm(q)
}

// end returns X + p.
func (b *box) end() []float64 {
	to := make([]float64, len(b.p))
	for j, v := range b.Variables {
		switch b.p[j] {
		case b.lower[j]:
			to[j] = v.Lower
		case b.upper[j]:
			to[j] = v.Upper
		default:
			to[j] = v.Clamp(b.X[j] + b.p[j])
		}
	}
	return to
}
