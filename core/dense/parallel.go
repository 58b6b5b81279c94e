package dense

import (
	"sync"
	"sync/atomic"
)

const (
	// workPerThread is the number of multiply-adds that repays waking a thread.
	workPerThread = 1 << 21
	// copyCost is the time to move a number through memory, in multiply-adds.
	copyCost = 32
)

// threadsFor returns how many of the allowed threads a job of this size can use.
func threadsFor(allowed, work int) int { return max(1, min(allowed, work/workPerThread)) }

// parallel runs tasks 0 to count-1, each once, on at most the given threads.
func parallel(threads, count int, run func(task int)) {
	var next atomic.Int64
	work := func() {
		for task := int(next.Add(1)) - 1; task < count; task = int(next.Add(1)) - 1 {
			run(task)
		}
	}
	var group sync.WaitGroup
	for range min(threads, count) - 1 {
		group.Go(work)
	}
	work()
	group.Wait()
}
