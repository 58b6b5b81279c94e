package search

import (
	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/contract"
)

const (
	// helpfulGain is the least gain for which a contractor keeps its turn.
	helpfulGain = 0.02
	// repeatGain is the least gain for which the contractors run again before a split.
	repeatGain = 0.2
	// maxPasses bounds those repeats, so that a round ends in good time.
	maxPasses = 64
)

// A worker searches boxes on one goroutine.
type worker struct {
	*search
	task        *task
	tools       *contract.Toolkit
	contractors []contract.Contractor
	uniqueness  *contract.Uniqueness
	smear       *contract.Smear

	before contract.Box
	around []interval.Interval
	point  []float64
}

func newWorker(s *search) *worker {
	tools := contract.NewToolkit(s.network, &s.stop)
	w := &worker{
		search: s, tools: tools, uniqueness: contract.NewUniqueness(tools), smear: contract.NewSmear(s.network),
		before: make(contract.Box, s.pool.slots), around: make([]interval.Interval, len(s.free)),
		point: make([]float64, len(s.spec.Variables)),
	}
	for _, build := range s.recipe {
		w.contractors = append(w.contractors, build(tools))
	}
	return w
}

func (w *worker) run(t *task, budget int) {
	w.task = t
	for ; budget > 0 && len(t.stack) > 0 && !w.stop.Load(); budget-- {
		b := t.stack[len(t.stack)-1]
		t.boxes++
		if w.settle(b) {
			t.stack, t.done = t.stack[:len(t.stack)-1], t.done+b.share
			w.pool.put(b)
		}
	}
}

// settle finishes with the box on top of the stack and reports true, or splits it there.
func (w *worker) settle(b *box) bool {
	switch w.shrink(b) {
	case empty:
		w.task.refuted++
		return true
	case solved:
		return true
	}
	if w.stop.Load() {
		return false
	}
	x := b.slots[:len(w.free)]
	if w.covered(x) {
		return true
	}
	cut, ok := w.chooseCut(b.slots)
	if !ok || w.task.undecided.swallows(x, &w.metric) || w.undecided.swallows(x, &w.metric) {
		w.giveUp(x, ok)
		return true
	}
	b.split, b.share = cut.slot, b.share/2
	lower := w.pool.get()
	copy(lower.slots, b.slots)
	lower.history = b.history
	lower.slots[cut.slot].Hi, b.slots[cut.slot].Lo = cut.gap.Lo, cut.gap.Hi
	w.task.stack = append(w.task.stack, lower)
	return false
}

type outcome uint8

const (
	open outcome = iota
	empty
	solved
)

// shrink applies the contractors for as long as they gain much.
func (w *worker) shrink(b *box) outcome {
	if !w.propagate(b) {
		return empty
	}
	var due [maxStages]bool
	for i := range w.contractors {
		due[i] = b.pacing[i].due()
	}
	for pass := range maxPasses {
		again := false
		for i, c := range w.contractors {
			if !due[i] {
				continue
			}
			copy(w.before, b.slots)
			if !c.Contract(b.slots) {
				return empty
			}
			gain := contract.Gain(w.before, b.slots, w.network.System.Unknowns)
			if pass == 0 {
				b.pacing[i].record(gain > helpfulGain)
			}
			due[i], again = gain > helpfulGain, again || gain > repeatGain
			if w.tryProof(b) {
				return solved
			}
		}
		if !again || w.stop.Load() {
			break
		}
	}
	if w.tryProof(b) {
		return solved
	}
	return open
}

func (w *worker) propagate(b *box) bool {
	p := w.tools.Propagator
	if b.split < 0 {
		return p.Contract(b.slots) && (contract.Bounded(b.slots[:len(w.free)]) || w.tools.Confine(b.slots))
	}
	p.Wake(b.split)
	return p.Run(b.slots)
}
