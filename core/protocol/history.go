package protocol

import (
	"time"

	"github.com/kaiho-opt/kaiho/core"
)

// maxSamples is enough to draw a curve, and little beside the rest of a result.
const maxSamples = 64

// A history keeps evenly spaced reports, with the first and the last, in bounded memory.
type history struct {
	// kept holds every 2^halvings-th of the count reports so far.
	kept     []report
	halvings uint
	count    int
	last     report
}

// A report is a [core.Progress] that holds nothing of the method's memory.
type report struct {
	elapsed                  time.Duration
	iterations, boxes, roots int64
	objective                core.Number
	hasObjective             bool
	fraction                 float64
}

func (h *history) add(elapsed time.Duration, p core.Progress) {
	h.last = report{elapsed: elapsed, iterations: p.Iterations, boxes: p.Boxes, roots: p.Roots, fraction: p.Fraction}
	if p.Objective != nil {
		h.last.objective, h.last.hasObjective = *p.Objective, true
	}
	if h.due(h.count) {
		h.kept = append(h.kept, h.last)
	}
	h.count++
	if len(h.kept) == maxSamples {
		for i := range maxSamples / 2 {
			h.kept[i] = h.kept[2*i]
		}
		h.kept = h.kept[:maxSamples/2]
		h.halvings++
	}
}

func (h *history) due(index int) bool { return index&(1<<h.halvings-1) == 0 }

func (h *history) samples() []core.Sample {
	samples := mapped(h.kept, report.sample)
	if h.count > 0 && !h.due(h.count-1) {
		samples = append(samples, h.last.sample())
	}
	return samples
}

func (r report) sample() core.Sample {
	sample := core.Sample{Seconds: r.elapsed.Seconds(), Iterations: r.iterations, Boxes: r.boxes, Fraction: r.fraction}
	if r.hasObjective {
		sample.Objective = new(r.objective)
	}
	return sample
}
