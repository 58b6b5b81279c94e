package gaussnewton

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/eval"
	"github.com/kaiho-opt/kaiho/core/lsq"
)

const (
	// smallFall is the relative fall below which rounding may be what judges a step.
	smallFall = 1e-4
	// summingError is the relative error of the objective from its sum alone.
	summingError = 64 * dense.Epsilon
	// maxPolishes bounds the steps that are taken on the gradient's word alone.
	maxPolishes = 40
)

// blurred reports whether rounding hides what the step did to the objective.
func (d *descent) blurred(step lsq.Step, fall float64) (bool, error) {
	objective, size := d.model.Objective, max(step.Decrease, -fall)
	switch {
	case size <= summingError*objective:
		return true, nil
	case fall > poor*step.Decrease:
		return false, nil
	case size > smallFall*objective && math.Sqrt(size) > settled*scaledLength(d.model.ColumnNorms(), d.model.X):
		return false, nil
	}
	noise, err := d.rounding()
	return size <= noise.Objective, err
}

func (d *descent) rounding() (eval.Rounding, error) {
	if d.noise != nil {
		return *d.noise, nil
	}
	noise, err := d.residuals.Rounding(d.ctx, d.model.X)
	d.noise = &noise
	return noise, err
}

// tryBlind judges a step by the gradient, which keeps digits that the objective has
// lost: twice as many near a minimum, and all of them beside an enormous outlier.
// While steps are large, the mean of the slopes at their ends gives their fall.
func (d *descent) tryBlind(step lsq.Step, next *lsq.Model) (err error) {
	if next == nil {
		if next, err = d.linearize(step.To); err != nil {
			return err
		}
	}
	if next == nil || next.Length == 0 || step.Change <= settled*d.model.Length {
		return d.polish(step, next)
	}
	if noise, err := d.rounding(); err != nil {
		return err
	} else if step.Change <= noise.Residuals {
		return d.polish(step, next)
	}
	fall := (d.model.Decrease(difference(next.X, d.model.X)) - next.Decrease(difference(d.model.X, next.X))) / 2
	if d.resize(step, fall); fall > acceptable*step.Decrease {
		return d.accept(next, fall, straight)
	}
	return nil
}

// polish takes one of the last steps if the full step after it would be shorter.
func (d *descent) polish(step lsq.Step, next *lsq.Model) error {
	if d.polishes++; next != nil && d.polishes <= maxPolishes {
		before, err := d.unexplained(d.model)
		if err != nil {
			return err
		}
		after, err := d.unexplained(next)
		if err != nil {
			return err
		}
		if after < before {
			d.radius, d.trusted = max(d.radius, 2*step.Length), true
			return d.accept(next, 0, polished)
		}
	}
	// Gauss-Newton's steps may lead away from a minimum with large residuals.
	if d.local == d.model && d.full.Change < 0.5*d.model.Length {
		if err := d.useNewton(); err != nil || d.local != d.model {
			d.radius = max(d.radius, d.full.Length)
			return err
		}
	}
	d.done = true
	return nil
}

// unexplained returns how far Gauss-Newton's full step would move the fitted values.
func (s *solver) unexplained(model *lsq.Model) (float64, error) {
	if model.Length == 0 {
		return 0, nil
	}
	step, err := model.Step(s.ctx, model.ColumnNorms(), math.Inf(1))
	return step.Change, err
}
