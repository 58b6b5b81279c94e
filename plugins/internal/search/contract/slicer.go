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
		case !s.propagator.run(s.part, 2*maxSweeps):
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

// maxSweeps bounds the propagation in one set of slices. More seldom gain as much as a new cut.
const maxSweeps = 3

// A vectorSlicer takes all the parts at once, and sweeps over every constraint. The box must be bounded.
type vectorSlicer struct {
	propagator *Propagator
	network    *Network
	// slots has one more than the box, which holds 1. before has the variables.
	slots, before []lanes.Slot
	// revised has the widths that each scalar constraint last left in each lane.
	revised [][lanes.Count][3]float64
	turn    int
}

func newVectorSlicer(p *Propagator) *vectorSlicer {
	n := p.network
	return &vectorSlicer{
		propagator: p, network: n, slots: make([]lanes.Slot, len(n.System.Slots)+1),
		before: make([]lanes.Slot, n.System.Variables), revised: make([][lanes.Count][3]float64, len(n.constraints)),
	}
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
	for _, segment := range s.network.sweeps[0] {
		for _, id := range segment.scalar {
			w := s.widths(&s.network.constraints[id], 0)
			s.revised[id] = [lanes.Count][3]float64{w, w, w, w}
		}
	}
	for lane, part := range parts {
		s.slots[slot].Set(lane, part)
	}
	variables, live := s.slots[:len(s.before)], lanes.All
	copy(s.before, variables)
	for range maxSweeps {
		s.turn = 1 - s.turn
		s.run(s.network.sweeps[s.turn], live)
		if live = lanes.Live(s.slots); live&lanes.Moved(variables, s.before, wakeShare) == 0 {
			break
		}
	}
	lanes.Merge(s.slots, live)
	return live != 0
}

func (s *vectorSlicer) run(sweep sweep, live lanes.Mask) {
	s.propagator.Sweeps++
	for i := range sweep {
		sweep[i].program.Run(s.slots)
		for _, id := range sweep[i].scalar {
			for lane := range lanes.Count {
				if live.Has(lane) && !s.revise(id, lane) {
					s.slots[0].Kill(lane)
					live &^= 1 << lane
				}
			}
		}
	}
}

func (s *vectorSlicer) widths(c *constraint, lane int) [3]float64 {
	return [3]float64{width(s.slots[c.result].Get(lane)), width(s.slots[c.a].Get(lane)), width(s.slots[c.b].Get(lane))}
}

// revise applies a constraint to one lane if its slots have shrunk, and reports whether a root may be left.
func (s *vectorSlicer) revise(id int32, lane int) bool {
	c := &s.network.constraints[id]
	now, last := s.widths(c, lane), &s.revised[id][lane]
	if kept := 1 - wakeShare; now[0] >= kept*last[0] && now[1] >= kept*last[1] && now[2] >= kept*last[2] {
		return true
	}
	if now[0] < 0 || now[1] < 0 || now[2] < 0 {
		return false
	}
	s.propagator.Revisions++
	z, a, b := c.revise(s.slots[c.result].Get(lane), s.slots[c.a].Get(lane), s.slots[c.b].Get(lane))
	if z.IsEmpty() || a.IsEmpty() || b.IsEmpty() {
		return false
	}
	s.slots[c.result].Set(lane, z)
	s.slots[c.b].Set(lane, b)
	s.slots[c.a].Set(lane, a)
	*last = s.widths(c, lane)
	return true
}
