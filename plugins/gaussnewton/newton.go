package gaussnewton

import (
	"math"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/lsq"
)

// A step is slow if it lowers the objective by less than slowFall of it, and leaves
// a full step that is more than slowContraction of the one before.
const slowFall, slowContraction = 0.1, 0.2

// shifts are the multiples of JᵀJ that are added in turn to a Hessian that is not
// positive definite.
var shifts = []float64{0, 0x1p-16, 0x1p-8, 0x1p-4}

// accept moves to the next point. Gauss-Newton's model lacks the term Σ rᵢ∇²rᵢ, so
// large residuals make it slow. Then, as in Dennis, Gay and Welsch's NL2SOL, the
// next step comes from whichever model would have predicted the last one better.
func (d *descent) accept(next *lsq.Model, polishing bool) error {
	last, lastChange, wasNewton := d.model, d.full.Change, d.local != d.model
	d.iterations++
	d.visit(next)
	if err := d.moveTo(next); err != nil || d.done {
		return err
	}
	fall := last.Objective - next.Objective
	if d.slow++; fall > slowFall*last.Objective || !wasNewton && d.full.Change < slowContraction*lastChange {
		d.slow = 0
	}
	if d.slow < d.patience() && (!wasNewton || d.slow == 0) {
		return nil
	}
	d.slow = 0
	curvature, err := d.curvature(next.X)
	if err != nil {
		return err
	}
	p := make([]float64, len(next.X))
	for j := range p {
		p[j] = next.X[j] - last.X[j]
	}
	miss := last.Decrease(p) - fall
	if polishing || math.Abs(miss-quadraticForm(curvature, p)) < math.Abs(miss) {
		return d.useCurvature(curvature)
	}
	return nil
}

// patience is how many slow steps repay the second derivatives, which without
// formulas cost a Jacobian for each variable.
func (d *descent) patience() int {
	if _, ok := d.problem.(core.Symbolic); ok {
		return 2
	}
	return 2 + len(d.scale)/2
}

// useNewton takes further steps from Newton's model, if that has a minimum.
func (d *descent) useNewton() error {
	curvature, err := d.curvature(d.model.X)
	if err != nil {
		return err
	}
	return d.useCurvature(curvature)
}

func (d *descent) useCurvature(curvature dense.Matrix) error {
	for _, shift := range shifts {
		newton, err := d.model.Newton(d.ctx, curvature, shift)
		if err != nil {
			return err
		}
		if newton != nil {
			return d.use(newton)
		}
	}
	return nil
}

func quadraticForm(a dense.Matrix, p []float64) (sum float64) {
	for j, weight := range p {
		sum += weight * dense.Dot(p, a.Row(j))
	}
	return sum
}
