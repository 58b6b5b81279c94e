package gaussnewton

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/lsq"
)

const (
	// straightSteps is how many steps go unbent. Far from any valley, a bend would
	// rescue a wild step, and carry the descent out of the start's basin.
	straightSteps = 6
	// A step has at most maxBends, each at most bendLength of the piece before.
	maxBends, bendLength = 3, 0.5
)

// mayBend reports whether a step that fell short of its model is worth bending.
func (d *descent) mayBend(step lsq.Step, fall float64) bool {
	return d.steps >= straightSteps && d.local == d.model && fall < good*step.Decrease && !math.IsInf(fall, -1)
}

// bend follows a curved valley that a straight step has left. The step was one of
// Gauss-Newton on the objective plus λ‖Dp‖²; further ones on that sum, from its
// end, lead back to the valley's floor. It returns the lowest model on the way.
func (d *descent) bend(step lsq.Step, end *lsq.Model) (*lsq.Model, error) {
	limit := bendLength * step.Length
	for range maxBends {
		fall := d.model.Objective - end.Objective
		if end.Length == 0 || fall > good*step.Decrease {
			break
		}
		tethered, err := end.Tethered(d.ctx, d.model.X, d.scale, step.Damping)
		if err != nil {
			return nil, err
		}
		back, err := tethered.Step(d.ctx, d.scale, limit)
		if err != nil || fall+end.Decrease(difference(back.To, end.X)) < poor*step.Decrease {
			return end, err
		}
		d.evaluations++
		next, err := d.linearize(back.To)
		if next == nil || next.Objective >= end.Objective {
			return end, err
		}
		end, limit = next, bendLength*back.Length
	}
	return end, nil
}

func difference(a, b []float64) []float64 {
	d := slices.Clone(a)
	dense.Axpy(-1, b, d)
	return d
}
