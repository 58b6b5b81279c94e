package search

import (
	"sync"
	"sync/atomic"
)

// A task searches one pending box, depth first, for a fixed number of boxes.
type task struct {
	stack []*box
	findings
}

// round gives the latest pending boxes to tasks, and merges their findings in order.
func (s *search) round(threads int) {
	count, budget := s.plan()
	for len(s.tasks) < count {
		s.tasks = append(s.tasks, task{})
	}
	tasks, rest := s.tasks[:count], len(s.pending)-count
	for i := range tasks {
		t := &tasks[i]
		t.stack, t.findings = append(t.stack[:0], s.pending[rest+i]), findings{roots: t.roots[:0]}
	}
	s.pending = s.pending[:rest]
	s.runTasks(tasks, budget, min(threads, count))
	before, givenUp := s.boxes, int64(0)
	for i := range tasks {
		t := &tasks[i]
		s.pending, s.roots = append(s.pending, t.stack...), append(s.roots, t.roots...)
		s.boxes, s.refuted, s.done = s.boxes+t.boxes, s.refuted+t.refuted, s.done+t.done
		for _, r := range t.undecided {
			s.undecided.add(r, &s.metric)
			givenUp += r.count
		}
	}
	const floodShare = 16
	s.flooding = givenUp*floodShare > s.boxes-before
}

// plan returns the next round's number of tasks and the boxes that each may
// search. Many short tasks keep the threads evenly loaded; the pending boxes grow
// with their number, so a large system has fewer. So has a flood, where each task
// would start a region of its own and the first to grow swallows the rest.
func (s *search) plan() (count, budget int) {
	const floodTasks, minTasks, maxTasks = 4, 16, 256
	const maxBudget, slotsInFlight = 32, 1 << 16
	count = min(len(s.pending), max(minTasks, min(slotsInFlight/s.pool.slots, maxTasks)))
	budget = max(1, min(count/4, maxBudget))
	if s.flooding {
		count, budget = min(count, floodTasks), maxBudget
	}
	if left := s.MaxBoxes - s.boxes; s.MaxBoxes > 0 && left < int64(count*budget) {
		count = min(count, int(left))
		budget = int(left) / count
	}
	return count, budget
}

func (s *search) runTasks(tasks []task, budget, threads int) {
	s.workers = append(s.workers, make([]*worker, max(0, threads-len(s.workers)))...)
	var next atomic.Int64
	work := func(k int) {
		if s.workers[k] == nil {
			// Memory that each goroutine allocates for itself seldom shares a cache line with another's.
			s.workers[k] = newWorker(s)
		}
		for i := int(next.Add(1)) - 1; i < len(tasks); i = int(next.Add(1)) - 1 {
			s.workers[k].run(&tasks[i], budget)
		}
	}
	var others sync.WaitGroup
	for k := 1; k < threads; k++ {
		others.Go(func() { work(k) })
	}
	work(0)
	others.Wait()
}
