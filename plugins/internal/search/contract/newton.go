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
	return &Toolkit{Network: n, Propagator: NewPropagator(n), Stop: stop, relaxation: newRelaxation(n), smear: NewSmear(n)}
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

type newton struct {
	*Toolkit
	// first is the first unknown to narrow.
	first int
}

// Newton returns the contractor that linearizes the equations over the box,
// multiplies them by the inverse of their slopes, and narrows each unknown in
// turn: Krawczyk's operator, with slopes for derivatives, as a Gauss-Seidel sweep.
// It converges quadratically at a simple root, and costs a sparse solve an unknown.
func Newton(t *Toolkit) Contractor { return newton{t, 0} }

// HubNewton is [Newton] for the hubs alone, leaving the variables to propagation.
func HubNewton(t *Toolkit) Contractor { return newton{t, t.Network.System.Variables} }

func (c newton) Contract(box Box) bool {
	r, n := c.relaxation, len(c.Network.System.Unknowns)
	if c.first == n || !r.build(box) || !c.factors.Factor(&r.problem, n) {
		return true
	}
	for j := n - 1; j >= c.first && !c.Stop.Load(); j-- {
		if r.bounds[j] = r.problem.Narrow(j, c.factors.InverseRow(j)); r.bounds[j].IsEmpty() {
			return false
		}
	}
	return c.adopt(box)
}
