package search

import (
	"math"
	"sync"

	"github.com/kaiho-opt/kaiho/plugins/internal/search/contract"
)

// maxStages is the most contractors that a recipe may have.
const maxStages = 4

// A box is a node of the search tree.
type box struct {
	slots contract.Box
	history
}

// history is what a box inherits. It travels with the box, not with the worker,
// so what is done to a box depends on its ancestors alone.
type history struct {
	// split is the slot that was last cut, or −1.
	split int32
	// share is the box's part of the whole tree, taking each split as even.
	share float64
	// proveBelow is the size under which a proof is next tried.
	proveBelow float64
	pacing     [maxStages]pace
}

func newHistory() history { return history{split: -1, share: 1, proveBelow: math.Inf(1)} }

// A pace backs a contractor off while it does not help: the more generations in a
// row it has failed in, the more it then sits out.
type pace struct{ wait, failures uint8 }

// due counts a generation, and reports whether the contractor has its turn in it.
func (p *pace) due() bool {
	if p.wait == 0 {
		return true
	}
	p.wait--
	return false
}

func (p *pace) record(helped bool) {
	const failuresPerWait, maxWait = 4, 2
	if helped {
		*p = pace{}
		return
	}
	p.failures = min(p.failures+1, failuresPerWait*maxWait)
	p.wait = p.failures / failuresPerWait
}

// A pool recycles boxes.
type pool struct {
	slots int
	mutex sync.Mutex
	spare []*box
}

func (p *pool) get() *box {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if len(p.spare) == 0 {
		return &box{slots: make(contract.Box, p.slots)}
	}
	b := p.spare[len(p.spare)-1]
	p.spare = p.spare[:len(p.spare)-1]
	return b
}

func (p *pool) put(b *box) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.spare = append(p.spare, b)
}
