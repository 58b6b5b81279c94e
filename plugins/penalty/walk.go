package penalty

import (
	"cmp"
	"context"
	"math"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/boxlsq"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/plugins/internal/linear"
)

const (
	// stepShare is the default δ as a share of ‖Δ‖, as in the paper's examples.
	stepShare = 1e-3
	// violationShare is the default limit on the violation, as a share of ‖Δ‖.
	// Moving the final point onto its bounds changes the residual by about so much.
	violationShare = 1e-6
	// tieShare of δ is the difference below which two corrections count as equal,
	// so that rounding does not choose between them.
	tieShare = 1e-6
)

// A walk is the state of the iteration: x solves Ax = b + Δ.
type walk struct {
	*linear.System
	options Options
	// Row j of effects is column j of A⁻¹: how x moves with Δⱼ.
	effects        dense.Matrix
	x, corrections []float64
	// The penalty is F = Σ(weightᵢ·violationᵢ)², and slopes is ½∂F/∂x.
	weights, slopes []float64
	penalty         float64
	// floor is the size of the rounding errors in b, and least a lower bound on the
	// ‖Δ‖ that can meet the bounds.
	floor, least float64
	// step is δ, and shrinkage the factor by which it has been reduced.
	step, shrinkage           float64
	steps, trials, reductions int64
	// best is the best point within the bounds that has been seen.
	best *core.Result
}

func newWalk(ctx context.Context, system *linear.System, options Options, threads int) (*walk, error) {
	effects, x, err := invert(ctx, system, threads)
	if err != nil {
		return nil, err
	}
	n := len(x)
	w := &walk{
		System: system, options: options, effects: effects, x: x, shrinkage: 1, floor: dense.Epsilon,
		corrections: make([]float64, n), weights: make([]float64, n), slopes: make([]float64, n),
		best: system.Result(core.StatusStopped, linear.Interrupted, system.Start),
	}
	inverse := effects.Transpose(threads)
	for i := range x {
		w.weights[i] = 1
		if options.Tolerance > 0 {
			w.weights[i] = system.Units[i] / dense.MaxAbs(system.Units)
		}
		w.least = max(w.least, math.Abs(x[i]-w.Clamp(i, x[i]))/dense.Norm(inverse.Row(i)))
	}
	w.update()
	return w, nil
}

// invert returns (A⁻¹)ᵀ and A⁻¹b. A tall A = QR stands as R, with Qᵀb for b, which
// keeps the corrections in the units of b and the condition unsquared.
func invert(ctx context.Context, system *linear.System, threads int) (effects dense.Matrix, x []float64, err error) {
	n, m := system.Columns.Rows, system.Columns.Columns
	if m < n {
		return effects, nil, core.Refuse("penalty inverts the matrix, so needs at least as many equations as free variables, not %d for %d; add `ridge`, or use bvls", m, n)
	}
	// The columns of A, then b and, for a square A, the identity.
	extra := 0
	if m == n {
		extra = n
	}
	work := dense.New(n+1+extra, m)
	copy(work.Data, system.Columns.Data[:n*m])
	copy(work.Row(n), system.B)
	for j := range extra {
		work.Row(n + 1 + j)[j] = 1
	}
	r, _, err := dense.QR(ctx, work, threads)
	if err != nil {
		return effects, nil, err
	}
	const estimateSteps = 5
	if n > 0 && dense.LeastSingularValue(r.Slice(0, n, 0, n), estimateSteps) <= boxlsq.Rounding(m) {
		return effects, nil, core.Refuse("penalty inverts the matrix, but its columns are dependent to rounding; add `ridge`, or use bvls")
	}
	reflected := r.Slice(0, n, n, r.Columns).Transpose(threads)
	x, effects = reflected.Row(0), dense.New(n, n)
	dense.SolveUpper(r, x)
	for j := 0; j < n && ctx.Err() == nil; j++ {
		if m == n {
			copy(effects.Row(j), reflected.Row(1+j))
		} else {
			effects.Row(j)[j] = 1
		}
		dense.SolveUpper(r, effects.Row(j))
	}
	return effects, x, ctx.Err()
}

// update recomputes the penalty, its slopes and δ.
func (w *walk) update() {
	w.penalty = 0
	for i, x := range w.x {
		violation := w.weights[i] * (x - w.Clamp(i, x))
		w.penalty += float64(violation * violation)
		w.slopes[i] = w.weights[i] * violation
	}
	if w.step = w.options.Step / w.Unit; w.options.Step == 0 {
		w.step = stepShare * w.scale()
	}
	w.step *= w.shrinkage
}

// scale estimates the final ‖Δ‖.
func (w *walk) scale() float64 { return max(w.least, dense.Norm(w.corrections)) }

// done reports whether F ≤ e.
func (w *walk) done() bool {
	if w.options.Tolerance > 0 {
		return math.Sqrt(w.penalty)*dense.MaxAbs(w.Units) <= math.Sqrt(w.options.Tolerance)
	}
	return math.Sqrt(w.penalty) <= violationShare*w.scale()+w.floor
}

// A trial adds step to Δⱼ. That adds δ² + 2δ·growth to ΣΔ², leaves F at penalty, and
// moves x in proportion to reach.
type trial struct {
	j                            int
	step, growth, penalty, reach float64
}

// before reports whether t has the lesser ΣΔ². The paper leaves ties open; here the
// lesser F wins, and then the shorter move, which overshoots the bounds least.
func (t trial) before(other trial, tie float64) bool {
	if math.Abs(t.growth-other.growth) > tie {
		return t.growth < other.growth
	}
	return cmp.Or(cmp.Compare(t.penalty, other.penalty), cmp.Compare(t.reach, other.reach)) < 0
}

// advance tries Δⱼ ± δ for each j and, among the trials that lower F, takes the one
// with the least ΣΔ². It reports whether there was one.
func (w *walk) advance() bool {
	best, tie := trial{j: -1, growth: math.Inf(1)}, tieShare*w.step
	for j, correction := range w.corrections {
		// F is convex, so only the sign that goes down its slope can lower it.
		sign := -math.Copysign(1, dense.Dot(w.slopes, w.effects.Row(j)))
		t := trial{j: j, step: sign * w.step, growth: sign * correction}
		if t.growth > best.growth+tie {
			continue
		}
		if w.evaluate(&t); t.penalty < w.penalty && t.before(best, tie) {
			best = t
		}
	}
	if best.j < 0 {
		return false
	}
	w.corrections[best.j] += best.step
	for i, effect := range w.effects.Row(best.j) {
		w.x[i] += float64(best.step * effect)
	}
	w.steps++
	w.update()
	return true
}

// evaluate sets a trial's penalty and reach. It rounds just as advance and update
// do, so that F falls at every step.
func (w *walk) evaluate(t *trial) {
	w.trials++
	for i, effect := range w.effects.Row(t.j) {
		x := w.x[i] + float64(t.step*effect)
		violation := w.weights[i] * (x - w.Clamp(i, x))
		t.penalty += float64(violation * violation)
		t.reach += effect * effect
	}
}

// shrink halves δ, and reports whether it can still move x.
func (w *walk) shrink() bool {
	w.shrinkage /= 2
	w.reductions++
	w.update()
	return w.step > dense.Epsilon*w.floor && !math.IsInf(w.step, 0)
}
