package expr

import "math/bits"

// A nodeIndex maps nodes to IDs by open addressing. Building a graph is mostly
// look-ups, and Go's map takes several times as long on a key with padding.
// The zero value is empty.
type nodeIndex struct {
	// slots has a length that is a power of two, and is at most half full.
	slots []indexSlot
	count int
}

type indexSlot struct {
	a, b, id ID
	op       Op
	used     bool
}

// find returns the slot that holds n, or else the free one where it belongs.
func (x *nodeIndex) find(n Node) *indexSlot {
	// Fibonacci hashing, twice: the top bits of a product with 2⁶⁴/φ are well mixed.
	const multiplier = 0x9e3779b97f4a7c15
	hash := (uint64(uint32(n.A))<<32 | uint64(uint32(n.B))) * multiplier
	hash = (hash ^ hash>>32 + uint64(n.Op)) * multiplier
	mask := uint64(len(x.slots) - 1)
	for i := hash >> bits.LeadingZeros64(mask); ; i = (i + 1) & mask {
		if slot := &x.slots[i]; !slot.used || slot.a == n.A && slot.b == n.B && slot.op == n.Op {
			return slot
		}
	}
}

func (x *nodeIndex) get(n Node) (ID, bool) {
	if x.count == 0 {
		return 0, false
	}
	slot := x.find(n)
	return slot.id, slot.used
}

func (x *nodeIndex) set(n Node, id ID) {
	if 2*x.count >= len(x.slots) {
		x.grow()
	}
	slot := x.find(n)
	if !slot.used {
		x.count++
	}
	*slot = indexSlot{n.A, n.B, id, n.Op, true}
}

func (x *nodeIndex) grow() {
	const leastSlots = 64
	old := x.slots
	x.slots = make([]indexSlot, max(2*len(old), leastSlots))
	for _, slot := range old {
		if slot.used {
			*x.find(Node{slot.op, slot.a, slot.b}) = slot
		}
	}
}
