package gaussnewton

import (
	"cmp"
	"errors"
	"math"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/eval"
	"github.com/kaiho-opt/kaiho/core/lsq"
)

const (
	// legSteps is how many steps a descent takes between looks around.
	legSteps = 25
	// firstLegs is how many legs each scaling has before the better goes on alone.
	firstLegs = 12
	// significant is the least relative gain that counts as a better point.
	significant = 1e-9
	// faint is the part of ‖r‖ that a variable must be able to move, by a change of
	// its own size, for it to count as having an effect.
	faint = 1e-7
	// plain is a part of ‖r‖ that no tolerance or error accounts for.
	plain = 0.01
)

// An ending is a point at which a descent converged, stalled or was paused.
type ending struct {
	*lsq.Model
	optimality float64
	// idle lists the free variables that have no effect of their own.
	idle []int
	// singular marks a minimum that Gauss-Newton's model does not see, because J is
	// nearly singular there. A valley that runs to infinity looks so too.
	singular bool
	// paused is the descent, if it could go on.
	paused *descent
}

func (e *ending) optimal() bool { return e.optimality <= eval.FitTolerance }

// sound reports whether the point is a minimum that another path would hardly improve on.
func (e *ending) sound() bool {
	return e.paused == nil && e.optimal() && len(e.idle) == 0 && !e.singular
}

// flat reports whether no variable that is free has any effect.
func (e *ending) flat() bool {
	return e.Length > 0 && len(e.idle) > 0 && dense.MaxAbs(e.ColumnNorms()) == 0
}

// judge measures the model's point as the host will.
func (s *solver) judge(model *lsq.Model) (*ending, error) {
	optimality, err := s.residuals.Optimality(s.ctx, model)
	end := &ending{Model: model, optimality: optimality}
	if err != nil || model.Length == 0 || s.spec.Kind == core.KindLinear {
		return end, err
	}
	free, err := model.Free(s.ctx)
	if err != nil {
		return nil, err
	}
	for k, j := range free.Order {
		if k >= free.Rank || free.Norms[k]*s.size(model.X, j) < faint*model.Length {
			end.idle = append(end.idle, j)
		}
	}
	change, err := s.unexplained(model)
	if end.singular = change > plain*model.Length; err != nil || !end.singular && len(end.idle) == 0 {
		return end, err
	}
	// A fit that is exact to rounding cannot be improved on.
	rounding, err := s.residuals.Rounding(s.ctx, model.X)
	if rounding.Residuals >= plain*model.Length {
		end.idle, end.singular = nil, false
	}
	return end, err
}

// size returns a magnitude for variable j near x.
func (s *solver) size(x []float64, j int) float64 {
	return max(math.Abs(x[j]), eval.Typical(s.spec.Variables[j]))
}

// minimize returns the best local minimum that it finds from x.
func (s *solver) minimize(x []float64) (*ending, error) {
	end, err := s.explore(x)
	if err != nil {
		return nil, err
	}
	return s.resume(end)
}

// resume takes a descent that was paused to its end.
func (s *solver) resume(end *ending) (*ending, error) {
	if end.paused == nil {
		return end, nil
	}
	return s.pursue(end.paused, math.MaxInt)
}

// explore returns the better of up to two descents from x, each of limited length.
func (s *solver) explore(x []float64) (*ending, error) {
	start, err := s.begin(x)
	if err != nil {
		return nil, err
	}
	if s.options.Damping == "none" {
		return s.iterate(start, math.MaxInt64)
	}
	best, err := s.attempt(start, byEffect)
	if err != nil {
		return nil, err
	}
	if !best.sound() && s.spec.Kind != core.KindLinear {
		switch other, err := s.secondAttempt(start); {
		case errors.Is(err, errIterations) && best.optimal():
		case err != nil:
			return nil, err
		case other.betterThan(best):
			best = other
		}
	}
	return best, nil
}

func (s *solver) attempt(start *lsq.Model, scaling scaling) (*ending, error) {
	d, err := s.newDescent(start, scaling)
	if err != nil {
		return nil, err
	}
	return s.pursue(d, firstLegs)
}

// secondAttempt takes another path, from beside the start in case that is a special point.
func (s *solver) secondAttempt(start *lsq.Model) (*ending, error) {
	beside, err := s.beginAt(s.nudged(start.X, 1), "")
	if err != nil {
		return nil, err
	}
	return s.attempt(cmp.Or(beside, start), byValue)
}

func (e *ending) betterThan(other *ending) bool {
	if math.Abs(e.Objective-other.Objective) <= significant*other.Objective {
		return e.optimal() && !other.optimal()
	}
	return e.Objective < other.Objective
}

// pursue descends, and starts afresh from any lower point that it finds around
// the place where a descent ends.
func (s *solver) pursue(d *descent, legs int) (*ending, error) {
	fresh := d.model
	for range legs {
		if err := d.descend(legSteps); err != nil {
			return nil, err
		}
		if !d.done {
			lower, err := s.zeroed(d.model)
			if err == nil && lower != nil {
				err = d.moveTo(lower)
			}
			if err != nil {
				return nil, err
			}
			continue
		}
		end, err := s.judge(d.model)
		if err != nil {
			return nil, err
		}
		next, err := s.escape(end)
		if err != nil {
			return nil, err
		}
		// A stall may be the fault of a scale or a radius that no longer fits.
		if next == nil && !end.optimal() && end.Objective < (1-significant)*fresh.Objective {
			next = end.Model
		}
		if next == nil {
			return end, nil
		}
		if d, err = s.newDescent(next, d.scaling); err != nil {
			return nil, err
		}
		fresh = next
	}
	return &ending{Model: d.model, optimality: math.Inf(1), paused: d}, nil
}
