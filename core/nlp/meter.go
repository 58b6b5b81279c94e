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
	// watching is set if the problem is code whose calls the meter sees.
	watching bool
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
	if remote, ok := problem.(estimator); ok {
		return meteredRemote{watched, remote}
	}
	return watched
}

// keep records err if it is the first, and reports whether there is none.
func (m *meter) keep(err error) bool {
	if m.err == nil {
		m.err = err
	}
	return err == nil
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

// An estimator is a problem in another process, which takes the differences there.
type estimator interface {
	EstimateDerivatives(x []float64, d *core.Derivatives) error
}

type meteredRemote struct {
	metered
	remote estimator
}

func (p meteredRemote) EstimateDerivatives(x []float64, d *core.Derivatives) error {
	if err := p.meter.failure(); err != nil {
		return err
	}
	p.meter.evaluations += int64(2*len(x) + 1)
	p.meter.err = p.remote.EstimateDerivatives(x, d)
	return p.meter.err
}
