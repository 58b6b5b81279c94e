package contract

import (
	"sync/atomic"

	"github.com/kaiho-opt/kaiho/plugins/internal/lp"
)

// A Toolkit is what one goroutine's contractors share.
type Toolkit struct {
	Network    *Network
	Propagator *Propagator
	// Stop, once set, makes long contractions end early.
	Stop *atomic.Bool

	relaxation *relaxation
	factors    lp.Factors
	solver     lp.Solver
	smear      *Smear
}

// NewToolkit returns the tools for one goroutine.
func NewToolkit(n *Network, stop *atomic.Bool) *Toolkit {
	return &Toolkit{
		Network: n, Propagator: NewPropagator(n), Stop: stop,
		relaxation: newRelaxation(n), factors: lp.Factors{Stop: stop}, smear: NewSmear(n),
	}
}

// Pivots counts the simplex pivots so far.
func (t *Toolkit) Pivots() int64 { return t.solver.Pivots }

// adopt narrows the unknowns to the relaxation's columns, and propagates.
func (t *Toolkit) adopt(box Box) bool {
	for j, slot := range t.Network.System.Unknowns {
		if !t.Propagator.Narrow(box, slot, t.relaxation.bounds[j]) {
			return false
		}
	}
	return t.Propagator.Run(box)
}
