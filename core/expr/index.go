package expr

// A nodeIndex maps nodes to IDs. The zero value is empty.
//
// Building a graph is mostly look-ups, and in a hash table each misses the cache.
// But most nodes are the first to use a node that was just made, so each is
// filed under its later operand if that place is free.
type nodeIndex struct {
	first []indexEntry
	// rest has keys without padding, which hash faster than a Node.
	rest map[[3]ID]ID
}

// An indexEntry is free while its node is the zero Node, which is never filed in one.
type indexEntry struct {
	node Node
	id   ID
}

// place returns where in first n may be filed, or -1 for a leaf.
func (n Node) place() int {
	if n.Op.Arity() == 0 {
		return -1
	}
	a, b := n.operands()
	return int(max(a, b))
}

func (x *nodeIndex) get(n Node) (ID, bool) {
	if i := n.place(); i >= 0 {
		if i >= len(x.first) || x.first[i].node == (Node{}) {
			return 0, false
		}
		if x.first[i].node == n {
			return x.first[i].id, true
		}
	}
	id, ok := x.rest[[3]ID{ID(n.Op), n.A, n.B}]
	return id, ok
}

func (x *nodeIndex) set(n Node, id ID) {
	if i := n.place(); i >= 0 {
		for len(x.first) <= i {
			x.first = appendDoubling(x.first, indexEntry{})
		}
		if entry := &x.first[i]; entry.node == (Node{}) || entry.node == n {
			*entry = indexEntry{n, id}
			return
		}
	}
	if x.rest == nil {
		x.rest = map[[3]ID]ID{}
	}
	x.rest[[3]ID{ID(n.Op), n.A, n.B}] = id
}
