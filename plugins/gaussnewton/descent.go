package gaussnewton

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/lsq"
)

const (
	// A step is judged by the ratio of the objective's fall to the model's. It is
	// taken above the first of these; the region shrinks below the second, and
	// grows above the third.
	acceptable, poor, good = 1e-4, 0.25, 0.75
	// nearlyExact is the distance from 1 of a ratio after which the region grows tenfold.
	nearlyExact = 0.01
	// leastFirstRadius, times ‖r‖, keeps a start near 0 from passing for the scale.
	leastFirstRadius = 1e-3
	// smallFall is the relative fall below which rounding may be what judges a step.
	smallFall = 1e-4
	// summingError is the relative error of the objective from its sum alone.
	summingError = 64 * dense.Epsilon
	// maxPolishes bounds the steps that are taken on the gradient's word alone.
	maxPolishes = 40
)

var Decay = 0.6

// A scaling says what the trust region takes for a unit step in each variable.
type scaling int

const (
	// byEffect is Moré's: what moves the fitted values by a unit.
	byEffect scaling = iota
	// byValue is the variable's own magnitude, which keeps one that has little
	// effect from being thrown far.
	byValue
)

// A descent is the trust-region method on its way to one local minimum.
type descent struct {
	*solver
	scaling scaling
	// model is Gauss-Newton's at the present point. Steps come from local, which is
	// that or Newton's, and full is local's step without a region.
	model, local *lsq.Model
	full         lsq.Step
	scale        []float64
	radius       float64
	// trusted is set while steps do as well as the model says.
	trusted bool
	// slow counts the latest steps that gained little, and polishes those judged by the gradient.
	slow, polishes int
	// noise bounds the objective's rounding error, once it has been needed here.
	noise float64
	done  bool
}

func (s *solver) newDescent(model *lsq.Model, scaling scaling) (*descent, error) {
	d := &descent{solver: s, scaling: scaling, scale: make([]float64, len(model.X))}
	if err := d.moveTo(model); err != nil {
		return nil, err
	}
	switch d.radius = scaledLength(d.scale, model.X); {
	case s.spec.Kind == core.KindLinear:
		d.radius = math.Inf(1)
	case scaling == byValue:
		d.radius = 0.5
	case d.radius == 0:
		d.radius = model.Length
	default:
		d.radius = max(d.radius, leastFirstRadius*model.Length)
	}
	return d, nil
}

func scaledLength(scale, x []float64) float64 {
	scaled := make([]float64, len(x))
	for j := range scaled {
		scaled[j] = scale[j] * x[j]
	}
	return dense.Norm(scaled)
}

// descend goes on until it converges or stalls, or for at most limit more steps.
func (d *descent) descend(limit int64) error {
	for first := d.iterations; !d.done && d.iterations-first < limit; {
		if err := d.mayStep(); err != nil {
			return err
		}
		step, err := d.full, error(nil)
		if !(step.Length <= d.radius) {
			step, err = d.local.Step(d.ctx, d.scale, d.radius)
		}
		if err == nil {
			err = d.try(step)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// moveTo makes the model's point the present one.
func (d *descent) moveTo(model *lsq.Model) error {
	d.model, d.noise = model, 0
	if model.Length == 0 {
		d.done = true
		return nil
	}
	for j, norm := range model.ColumnNorms() {
		if d.scaling == byEffect {
			d.scale[j] = max(norm, Decay*d.scale[j])
		} else {
			d.scale[j] = 1 / max(math.Abs(model.X[j]), d.floor(j))
		}
	}
	return d.use(model)
}

func (d *descent) floor(j int) float64 {
	if d.scale[j] == 0 {
		if d.model.X[j] != 0 {
			return math.Abs(d.model.X[j])
		}
		return 1
	}
	return 0.5 / d.scale[j]
}

// use takes further steps from the given model of the present point.
func (d *descent) use(local *lsq.Model) (err error) {
	d.local = local
	d.full, err = local.Step(d.ctx, d.scale, math.Inf(1))
	d.done = d.converged(local, d.full)
	return err
}

// try takes the step or not, and sets the radius by how well the model did.
func (d *descent) try(step lsq.Step) error {
	if !(step.Decrease > 0) || slices.Equal(step.To, d.model.X) {
		d.done = true
		return nil
	}
	objective, next, err := d.evaluate(step.To)
	if err != nil {
		return err
	}
	fall := d.model.Objective - objective
	ratio := fall / step.Decrease
	if blurred, err := d.blurred(step, fall); err != nil {
		return err
	} else if blurred {
		return d.polish(step, next)
	}
	if ratio > acceptable && next == nil {
		if next, err = d.linearize(step.To); err != nil {
			return err
		}
		if next == nil {
			ratio, fall = math.Inf(-1), math.Inf(-1)
		}
	}
	d.resize(step, ratio, fall)
	if !(ratio > acceptable) {
		return nil
	}
	return d.accept(next, false)
}

// evaluate returns the objective at x. If a step there is likely to be taken and
// the Jacobian comes from formulas, it returns the model too, from the same pass.
func (d *descent) evaluate(x []float64) (float64, *lsq.Model, error) {
	if _, ok := d.problem.(core.Symbolic); !ok || !d.trusted {
		objective, err := d.objective(x)
		return objective, nil, err
	}
	d.evaluations++
	model, err := d.linearize(x)
	if model == nil {
		return math.Inf(1), nil, err
	}
	return model.Objective, model, nil
}

func (d *descent) resize(step lsq.Step, ratio, fall float64) {
	d.trusted = ratio > good
	switch {
	case math.Abs(ratio-1) < nearlyExact:
		d.radius = max(d.radius, 10*step.Length)
	case ratio > good:
		d.radius = max(d.radius, 2*step.Length)
	case !(ratio > poor):
		// Shrink towards the minimum of the parabola along the step.
		fraction := 0.5 * step.Slope / (step.Slope + fall)
		if !(fraction > 0.1) {
			fraction = 0.1
		}
		d.radius = min(fraction, 0.5) * min(d.radius, step.Length)
	}
}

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
	case d.noise == 0:
		rounding, err := d.residuals.Rounding(d.ctx, d.model.X)
		if err != nil {
			return false, err
		}
		d.noise = rounding.Objective
	}
	return size <= d.noise, nil
}

// polish judges a step by the gradient, which keeps twice the digits that the
// objective does: it is taken if the next full step would be shorter.
func (d *descent) polish(step lsq.Step, next *lsq.Model) (err error) {
	if next == nil {
		if next, err = d.linearize(step.To); err != nil {
			return err
		}
	}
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
			return d.accept(next, true)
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
func (d *descent) unexplained(model *lsq.Model) (float64, error) {
	if model.Length == 0 {
		return 0, nil
	}
	step, err := model.Step(d.ctx, model.ColumnNorms(), math.Inf(1))
	return step.Change, err
}
