package contract

import (
	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/lanes"
)

// quarters are the parts into which shaving cuts a slot.
type quarters = [lanes.Count]interval.Interval

// A slicer holds a box while it is shaved.
type slicer interface {
	load(box Box)
	get(slot int32) interval.Interval
	// slice propagates with the slot in each of the parts, keeps the hull of the
	// results, and reports whether any has room for a root.
	slice(slot int32, parts *quarters) bool
	// store leaves the result in the box that was loaded.
	store(box Box)
}

// A scalarSlicer takes one part at a time, and revises only the constraints that it reaches.
type scalarSlicer struct {
	propagator      *Propagator
	box, part, hull Box
}

func newScalarSlicer(p *Propagator) *scalarSlicer {
	count := len(p.network.System.Slots)
	return &scalarSlicer{propagator: p, part: make(Box, count), hull: make(Box, count)}
}

func (s *scalarSlicer) load(box Box)                     { s.box = box }
func (s *scalarSlicer) get(slot int32) interval.Interval { return s.box[slot] }
func (s *scalarSlicer) store(Box)                        {}

func (s *scalarSlicer) slice(slot int32, parts *quarters) bool {
	survives := false
	for _, part := range parts {
		copy(s.part, s.box)
		s.part[slot] = part
		s.propagator.Wake(slot)
		switch {
		case !s.propagator.run(s.part, maxSweeps):
		case survives:
			for i, x := range s.part {
				s.hull[i] = s.hull[i].Hull(x)
			}
		default:
			s.hull, s.part, survives = s.part, s.hull, true
		}
	}
	if survives {
		copy(s.box, s.hull)
	}
	return survives
}

// The propagation in one set of slices goes on for freeSweeps while it gains at all,
// and up to maxSweeps while it halves some variable.
const freeSweeps, maxSweeps = 2, 12

// A vectorSlicer takes all the parts at once, and sweeps over every constraint. The box must be bounded.
type vectorSlicer struct {
	propagator *Propagator
	network    *Network
	// slots is laid out as [sweeps] says. box is its start, and before has the variables a sweep ago.
	slots, box, before []lanes.Slot
	turn               int
}

func newVectorSlicer(p *Propagator) *vectorSlicer {
	n := p.network
	slots := make([]lanes.Slot, n.sweeps.slots)
	return &vectorSlicer{propagator: p, network: n, slots: slots, box: slots[:len(n.System.Slots)], before: make([]lanes.Slot, n.System.Variables)}
}

func (s *vectorSlicer) load(box Box) {
	for i, x := range box {
		s.slots[i].Fill(x)
	}
	s.slots[len(box)].Fill(interval.Point(1))
	s.turn = 0
}

func (s *vectorSlicer) get(slot int32) interval.Interval {
	x := s.slots[slot].Get(0)
	return interval.Interval{Lo: floor(x.Lo), Hi: ceiling(x.Hi)}
}

func (s *vectorSlicer) store(box Box) {
	for i := range box {
		box[i] = s.get(int32(i))
	}
}

func (s *vectorSlicer) slice(slot int32, parts *quarters) bool {
	s.network.sweeps.marks.Run(s.slots, new(lanes.Pause))
	for lane, part := range parts {
		s.slots[slot].Set(lane, part)
	}
	variables, live, share := s.slots[:len(s.before)], lanes.All, wakeShare
	copy(s.before, variables)
	for sweep := 1; sweep <= maxSweeps; sweep++ {
		s.sweep(live)
		if sweep >= freeSweeps {
			share = 1
		}
		if live = lanes.Live(s.box); live&lanes.Moved(variables, s.before, share) == 0 {
			break
		}
	}
	lanes.Merge(s.box, live)
	return live != 0
}

func (s *vectorSlicer) sweep(live lanes.Mask) {
	s.propagator.Sweeps++
	s.turn = 1 - s.turn
	var pause lanes.Pause
	for s.network.sweeps.orders[s.turn].Run(s.slots, &pause) {
		for lane := range lanes.Count {
			if (live & pause.Shrunk).Has(lane) && !s.revise(&s.network.constraints[pause.Tag], lane) {
				s.slots[0].Kill(lane)
				live &^= 1 << lane
			}
		}
		pause.Note(s.slots)
	}
}

// revise applies a constraint to one lane, and reports whether a root may be left.
func (s *vectorSlicer) revise(c *constraint, lane int) bool {
	z, a, b := s.slots[c.result].Get(lane), s.slots[c.a].Get(lane), s.slots[c.b].Get(lane)
	if z.IsEmpty() || a.IsEmpty() || b.IsEmpty() {
		return false
	}
	s.propagator.Revisions++
	if z, a, b = c.revise(z, a, b); z.IsEmpty() || a.IsEmpty() || b.IsEmpty() {
		return false
	}
	s.slots[c.result].Set(lane, z)
	s.slots[c.b].Set(lane, b)
	s.slots[c.a].Set(lane, a)
	return true
}
