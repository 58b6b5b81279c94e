package gaussnewton

import (
	"math"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/lsq"
)

const (
	// A step is slow if it lowers the objective by less than slowFall of it, and
	// leaves a full step that is more than slowContraction of the one before.
	slowFall, slowContraction = 0.1, 0.1
	// newtonStint is more steps than Newton's method needs where it suits.
	newtonStint = 8
)

// shifts are the multiples of JᵀJ that are added in turn to a Hessian that is not
// positive definite.
var shifts = []float64{0, 0x1p-16, 0x1p-8, 0x1p-4}

// A pace decides when the second derivatives are worth their cost.
type pace struct {
	// patience is how many slow steps in a row repay them.
	patience int
	// slow and newton count the latest steps that were slow, and that were Newton's.
	slow, newton, setbacks int
}

func newPace(problem core.Problem) pace {
	if _, ok := problem.(core.Symbolic); ok {
		return pace{patience: 2}
	}
	return pace{patience: 2 + len(problem.Spec().Variables)/2} // they cost a Jacobian a variable
}

// wantsCurvature takes note of a step. Newton's model crawls along a curved valley,
// so each stint that does not converge makes the next wait longer.
func (p *pace) wantsCurvature(slow, newton bool) bool {
	if p.newton++; !newton {
		p.newton = 0
	}
	switch p.slow++; {
	case !slow:
		p.slow = 0
		return false
	case p.newton >= newtonStint+p.setbacks:
		p.slow, p.setbacks = 0, p.setbacks+1
		return false
	case !newton && p.slow < p.patience+p.setbacks:
		return false
	}
	p.slow = 0
	return true
}

// An arrival says how a step came to be taken.
type arrival int

const (
	straight arrival = iota
	wellBent
	polished
)

// accept moves to the next point, which is lower by fall.
//
// Gauss-Newton's model lacks the term Σ rᵢ∇²rᵢ, so large residuals make it slow. Then,
// as in Dennis, Gay and Welsch's NL2SOL, the next step comes from whichever model
// would have predicted the last one better.
func (d *descent) accept(next *lsq.Model, fall float64, how arrival) error {
	last, lastChange, wasNewton := d.model, d.full.Change, d.local != d.model
	d.iterations++
	d.steps++
	d.visit(next)
	if err := d.moveTo(next); err != nil || d.done {
		return err
	}
	slow := how != wellBent && fall <= slowFall*last.Objective && (wasNewton || d.full.Change >= slowContraction*lastChange)
	if !d.pace.wantsCurvature(slow, wasNewton) {
		return nil
	}
	curvature, err := d.curvature(next.X)
	if err != nil {
		return err
	}
	p := difference(next.X, last.X)
	miss := last.Decrease(p) - fall
	if how == polished || math.Abs(miss-quadraticForm(curvature, p)) < math.Abs(miss) {
		return d.useCurvature(curvature)
	}
	return nil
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
