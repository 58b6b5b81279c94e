package expr

import (
	"slices"
	"sync"
	"sync/atomic"
)

// A Tape is the part of a graph that some outputs need, as a flat program:
// constants, variables and columns first, then each operation after its operands.
type Tape struct {
	nodes     []Node
	constants []Constant
	outputs   []ID
	// The constants end at firstInput, and the variables and columns at firstOp.
	firstInput, firstOp int
	// varying marks the nodes that depend on a variable.
	varying []bool

	cones   []atomic.Pointer[cone]
	walking sync.Mutex
	seen    []bool
}

// A cone is what one output depends on: its varying operations, last first,
// and its variables' places, by ascending variable.
type cone struct {
	operations, inputs []ID
	variables          []int
}

// Compile returns the tape whose output k is the node outputs[k].
func (g *Graph) Compile(outputs ...ID) *Tape {
	needed := make([]bool, len(g.nodes))
	for _, id := range outputs {
		needed[id] = true
	}
	size := 0
	for i, n := range slices.Backward(g.nodes) {
		if !needed[i] {
			continue
		}
		if size++; n.Op.Arity() > 0 {
			a, b := n.operands()
			needed[a], needed[b] = true, true
		}
	}
	t := &Tape{constants: g.constants, cones: make([]atomic.Pointer[cone], len(outputs))}
	t.nodes, t.varying, t.outputs = make([]Node, 0, size), make([]bool, 0, size), make([]ID, 0, len(outputs))
	place := make([]ID, len(g.nodes))
	take := func(from, to Op) int {
		for i, n := range g.nodes {
			if needed[i] && from <= n.Op && n.Op <= to {
				place[i] = t.push(n, place)
			}
		}
		return len(t.nodes)
	}
	t.firstInput, t.firstOp = take(OpConst, OpConst), take(OpVar, OpColumn)
	take(OpAdd, opCount)
	for _, id := range outputs {
		t.outputs = append(t.outputs, place[id])
	}
	return t
}

func (t *Tape) push(n Node, place []ID) ID {
	varying := n.Op == OpVar
	if n.Op.Arity() > 0 {
		n.A = place[n.A]
		varying = t.varying[n.A]
	}
	if n.Op.Arity() > 1 {
		n.B = place[n.B]
		varying = varying || t.varying[n.B]
	}
	t.nodes, t.varying = append(t.nodes, n), append(t.varying, varying)
	return ID(len(t.nodes) - 1)
}

// Nodes returns the program; operands are places in it, and constants index
// [Graph.Constants]. Callers do not change it.
func (t *Tape) Nodes() []Node { return t.nodes }

// Outputs returns the place of each output. Callers do not change them.
func (t *Tape) Outputs() []ID { return t.outputs }

// Variables returns, in ascending order, the variables that output k depends on.
// Callers do not change them.
func (t *Tape) Variables(k int) []int { return t.cone(k).variables }

// cone finds an output's cone when it is first asked for, so that a method pays
// only for the constraints that it differentiates.
func (t *Tape) cone(k int) *cone {
	if c := t.cones[k].Load(); c != nil {
		return c
	}
	t.walking.Lock()
	defer t.walking.Unlock()
	if t.seen == nil {
		t.seen = make([]bool, len(t.nodes))
	}
	var found []ID
	visit := func(id ID) {
		if t.varying[id] && !t.seen[id] {
			t.seen[id], found = true, append(found, id)
		}
	}
	visit(t.outputs[k])
	for next := 0; next < len(found); next++ {
		if n := t.nodes[found[next]]; n.Op != OpVar {
			a, b := n.operands()
			visit(a)
			visit(b)
		}
	}
	for _, id := range found {
		t.seen[id] = false
	}
	slices.Sort(found)
	inputs, _ := slices.BinarySearch(found, ID(t.firstOp))
	c := &cone{inputs: found[:inputs], operations: found[inputs:], variables: make([]int, inputs)}
	slices.Reverse(c.operations)
	slices.SortFunc(c.inputs, func(a, b ID) int { return int(t.nodes[a].A - t.nodes[b].A) })
	for i, id := range c.inputs {
		c.variables[i] = int(t.nodes[id].A)
	}
	t.cones[k].Store(c)
	return c
}
