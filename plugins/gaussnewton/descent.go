package gaussnewton

import (
	"cmp"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/eval"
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
	// firstValueRadius lets the first step change the variables by half of themselves.
	firstValueRadius = 0.5
	// A scale keeps this much of its last value. So a variable is not thrown far when
	// its effect fades, nor stopped when it passes 0, and a far start is forgotten.
	effectMemory, valueMemory = 0.9, 0.5
)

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
	// steps counts those taken, and polishes those judged by the gradient.
	steps, polishes int
	pace            pace
	// noise is the rounding at the present point, once it has been needed.
	noise *eval.Rounding
	done  bool
}

func (s *solver) newDescent(model *lsq.Model, scaling scaling) (*descent, error) {
	d := &descent{solver: s, scaling: scaling, pace: newPace(s.problem), scale: make([]float64, len(model.X))}
	if err := d.moveTo(model); err != nil {
		return nil, err
	}
	switch d.radius = scaledLength(d.scale, model.X); {
	case s.spec.Kind == core.KindLinear:
		d.radius = math.Inf(1)
	case scaling == byValue:
		d.radius = firstValueRadius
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
	d.model, d.noise = model, nil
	if model.Length == 0 {
		d.done = true
		return nil
	}
	for j, norm := range model.ColumnNorms() {
		size := math.Abs(model.X[j])
		switch {
		case d.scaling == byEffect:
			d.scale[j] = max(norm, effectMemory*d.scale[j])
		case d.scale[j] > 0:
			d.scale[j] = 1 / max(size, valueMemory/d.scale[j])
		default:
			d.scale[j] = 1 / cmp.Or(size, eval.Typical(d.spec.Variables[j]), 1)
		}
	}
	return d.use(model)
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
	if blurred, err := d.blurred(step, fall); err != nil {
		return err
	} else if blurred {
		return d.tryBlind(step, next)
	}
	bending := d.mayBend(step, fall)
	if next == nil && (bending || fall > acceptable*step.Decrease) {
		if next, err = d.linearize(step.To); err != nil {
			return err
		}
		if next == nil {
			fall, bending = math.Inf(-1), false
		}
	}
	if bending {
		if next, err = d.bend(step, next); err != nil {
			return err
		}
		fall = d.model.Objective - next.Objective
	}
	d.resize(step, fall)
	switch d.trusted = d.trusted || bending; {
	case bending && fall > good*step.Decrease:
		return d.accept(next, fall, wellBent)
	case fall > acceptable*step.Decrease:
		return d.accept(next, fall, straight)
	}
	return nil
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

func (d *descent) resize(step lsq.Step, fall float64) {
	ratio := fall / step.Decrease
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
