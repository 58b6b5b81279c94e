package protocol

import (
	"sync"
	"time"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/protocol/internal/pb"
)

const (
	// The wait before news is sent doubles from firstDelay to lastDelay: early
	// results arrive promptly, and a long solve sends ten messages a second.
	firstDelay = 4 * time.Millisecond
	lastDelay  = 100 * time.Millisecond
	// Building best results may take bestAllowance, and then one part in
	// bestShare of the solve's time.
	bestAllowance = 100 * time.Microsecond
	bestShare     = 100
)

// A reporter turns a method's reports, which may come millions of times a
// second, into a history and a few progress messages.
//
// A best result can be built only during a report, so one is built whenever
// the budget allows and is sent by a timer. A method that then hangs or is
// killed has still told the host of it.
type reporter struct {
	send  func(*pb.PluginMessage) error
	began time.Time

	mu       sync.Mutex
	history  history
	best     *pb.Result    // not yet sent
	spent    time.Duration // on building best results
	sentBest bool
	delay    time.Duration
	timer    *time.Timer // set while there is news to send
	closed   bool
}

func newReporter(send func(*pb.PluginMessage) error) *reporter {
	return &reporter{send: send, began: time.Now(), delay: firstDelay}
}

func (r *reporter) report(p core.Progress) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed {
		return
	}
	elapsed := time.Since(r.began)
	r.history.add(elapsed, p)
	if p.Best != nil && r.spent <= bestAllowance+elapsed/bestShare {
		if best := p.Best(); best != nil {
			r.best = encodeResult(best)
		}
		r.spent += time.Since(r.began) - elapsed
	}
	switch {
	case r.best != nil && !r.sentBest:
		r.sentBest = true
		r.sendNews()
	case r.timer == nil:
		r.timer = time.AfterFunc(r.delay, r.flush)
		r.delay = min(2*r.delay, lastDelay)
	}
}

// flush sends any news that is waiting.
func (r *reporter) flush() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.timer != nil {
		r.sendNews()
	}
}

func (r *reporter) sendNews() {
	last := r.history.last
	progress := &pb.Progress{Iterations: last.iterations, Boxes: last.boxes, Roots: last.roots, Fraction: last.fraction, Best: r.best}
	if last.hasObjective {
		progress.Objective = new(float64(last.objective))
	}
	r.best = nil
	r.stopTimer()
	// A broken stream also cancels the solve, which is all that can be done.
	_ = r.send(&pb.PluginMessage{Message: &pb.PluginMessage_Progress{Progress: progress}})
}

func (r *reporter) stopTimer() {
	if r.timer != nil {
		r.timer.Stop()
		r.timer = nil
	}
}

// close ends all sending, and returns the history.
func (r *reporter) close() []core.Sample {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.closed = true
	r.stopTimer()
	return r.history.samples()
}
