package nlp

import (
	"context"

	"github.com/kaiho-opt/kaiho/core"
)

// A meter counts the calls of a problem's code, and ends them at the first error.
type meter struct {
	ctx         context.Context
	evaluations int64
	err         error
}

func (m *meter) failure() error {
	if m.err != nil {
		return m.err
	}
	return m.ctx.Err()
}

// watch returns the problem with its calls passing through the meter.
func (m *meter) watch(problem core.Problem) core.Problem {
	watched := metered{problem, m}
	if exact, ok := problem.(core.Differentiable); ok {
		return meteredExact{watched, exact}
	}
	return watched
}

type metered struct {
	core.Problem
	meter *meter
}

func (p metered) Evaluate(x []float64, v *core.Values) error {
	if err := p.meter.failure(); err != nil {
		return err
	}
	p.meter.evaluations++
	p.meter.err = p.Problem.Evaluate(x, v)
	return p.meter.err
}

type meteredExact struct {
	metered
	exact core.Differentiable
}

func (p meteredExact) Differentiate(x []float64, d *core.Derivatives) error {
	if err := p.meter.failure(); err != nil {
		return err
	}
	p.meter.err = p.exact.Differentiate(x, d)
	return p.meter.err
}

// refused is a problem that could not be built.
type refused struct {
	spec *core.Spec
	err  error
}

func (p refused) Spec() *core.Spec                       { return p.spec }
func (p refused) Evaluate([]float64, *core.Values) error { return p.err }
