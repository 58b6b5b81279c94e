package contract

import (
	"math"
	"math/bits"

	"github.com/kaiho-opt/kaiho/core/interval"
)

const (
	// wakeShare is the share of a slot's width by which a bound must move for the
	// slot's other constraints to be revised.
	wakeShare = 0.15
	// maxRevisions, for each constraint, ends a propagation that creeps.
	maxRevisions = 200
)

// A Propagator narrows slots through one constraint at a time, forward and
// backward, and revises a constraint again only when one of its slots has shrunk.
type Propagator struct {
	// Revisions counts the constraints revised one at a time, and Sweeps the vector sweeps over all.
	Revisions, Sweeps int64

	network *Network
	box     Box
	// queue is a ring whose length is a power of 2; it holds each constraint at most once.
	queue      []int32
	head, tail int
	queued     []bool
	partial    []partialSum
}

// NewPropagator returns a propagator with nothing to revise.
func NewPropagator(n *Network) *Propagator {
	count := len(n.constraints)
	return &Propagator{
		network: n, queue: make([]int32, 1<<bits.Len(uint(count))),
		queued: make([]bool, count), partial: make([]partialSum, n.longestRow),
	}
}

// Contract revises every constraint, and then those that have more to give.
func (p *Propagator) Contract(box Box) bool {
	for c := range p.network.constraints {
		p.enqueue(int32(c))
	}
	return p.Run(box)
}

// Wake has the next Run revise the constraints on a slot.
func (p *Propagator) Wake(slot int32) {
	for _, c := range p.network.watchers[slot] {
		p.enqueue(c)
	}
}

func (p *Propagator) enqueue(c int32) {
	if !p.queued[c] {
		p.queued[c], p.queue[p.tail&(len(p.queue)-1)] = true, c
		p.tail++
	}
}

// Narrow intersects a slot with x, for the next Run to follow up. If nothing is
// left it reports false, and no Run is due.
func (p *Propagator) Narrow(box Box, slot int32, x interval.Interval) bool {
	p.box = box
	if !p.narrow(slot, x) {
		p.drain()
		return false
	}
	return true
}

// Run revises the constraints that are awake until none is, and reports false if the box has no root.
func (p *Propagator) Run(box Box) bool { return p.run(box, maxRevisions) }

// run makes at most effort revisions for each constraint.
func (p *Propagator) run(box Box, effort int) bool {
	p.box = box
	constraints, feasible := p.network.constraints, true
	start := p.head
	for limit := start + effort*len(constraints); feasible && p.head < p.tail && p.head < limit; {
		id := p.queue[p.head&(len(p.queue)-1)]
		p.head++
		switch c := &constraints[id]; c.kind {
		case rowConstraint:
			feasible = p.reviseRow(c.row)
		case productConstraint:
			feasible = p.reviseProduct(c)
		case squareConstraint:
			feasible = p.reviseSquare(c)
		default:
			z, a, b := c.revise(box[c.result], box[c.a], box[c.b])
			feasible = p.narrow(c.result, z) && p.narrow(c.a, a) && p.narrow(c.b, b)
		}
		p.queued[id] = false
	}
	p.Revisions += int64(p.head - start)
	p.drain()
	return feasible
}

func (p *Propagator) drain() {
	for ; p.head < p.tail; p.head++ {
		p.queued[p.queue[p.head&(len(p.queue)-1)]] = false
	}
	p.head, p.tail = 0, 0
}

// narrow intersects a slot with x, and reports whether anything is left.
func (p *Propagator) narrow(slot int32, x interval.Interval) bool {
	z := &p.box[slot]
	if !(x.Lo <= z.Hi && z.Lo <= x.Hi) {
		return false
	}
	// In a very wide interval a move counts if it is large for the bound itself.
	span, wake := z.Hi-z.Lo, false
	if x.Lo > z.Lo {
		move := x.Lo - z.Lo
		wake = move > wakeShare*span || move > 1+math.Abs(x.Lo)
		z.Lo = floor(x.Lo)
	}
	if x.Hi < z.Hi {
		move := z.Hi - x.Hi
		wake = wake || move > wakeShare*span || move > 1+math.Abs(x.Hi)
		z.Hi = ceiling(x.Hi)
	}
	if wake && span > 2*Least {
		p.Wake(slot)
	}
	return true
}
