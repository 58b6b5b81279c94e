package expr

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
)

// Zero is the constant 0 in every graph.
const Zero ID = 0

// A Graph holds formulas, with equal subexpressions as one node. Building folds
// constants and drops identities such as x·1, but never changes where a formula
// is defined.
type Graph struct {
	nodes     []Node
	constants []Constant
	// index finds a node by its content, or the constant that it was folded to.
	index nodeIndex
	// floats and fractions find a constant by its exact value. Other constants are
	// never merged: two with one enclosure may still differ.
	floats    map[float64]ID
	fractions map[string]ID
	rationals map[ID]*big.Rat
}

// NewGraph returns a graph that holds only [Zero].
func NewGraph() *Graph {
	g := &Graph{}
	g.Float(0)
	return g
}

// FromNodes returns the graph with the given [Graph.Nodes] and [Graph.Constants],
// or says why they do not form one.
func FromNodes(nodes []Node, constants []Constant) (*Graph, error) {
	for i, c := range constants {
		if !c.Enclosure.Contains(c.Value) && !math.IsInf(c.Value, 0) || c.Enclosure.IsEmpty() {
			return nil, fmt.Errorf("constant %d: %v is not in its enclosure", i, c.Value)
		}
	}
	for i, n := range nodes {
		valid := n.Op < opCount && n.A >= 0
		if n.Op == OpConst {
			valid = valid && int(n.A) < len(constants)
		} else if n.Op.Arity() > 0 {
			a, b := n.operands()
			valid = valid && int(a) < i && b >= 0 && int(b) < i
		}
		if !valid {
			return nil, fmt.Errorf("node %d: (%v %d %d) is not a known operation on earlier nodes", i, n.Op, n.A, n.B)
		}
	}
	if len(nodes) == 0 || nodes[Zero].Op != OpConst || constants[nodes[Zero].A] != (Constant{}) {
		return nil, errors.New("node 0 is not the constant 0")
	}
	return &Graph{nodes: nodes, constants: constants}, nil
}

// Clone returns a graph with the same nodes that can grow on its own.
func (g *Graph) Clone() *Graph {
	return &Graph{nodes: slices.Clip(g.nodes), constants: slices.Clip(g.constants)}
}

// Len returns the number of nodes.
func (g *Graph) Len() int { return len(g.nodes) }

// Nodes returns the nodes by ID. Callers do not change them.
func (g *Graph) Nodes() []Node { return g.nodes }

// Constants returns the table that [OpConst] nodes index. Callers do not change it.
func (g *Graph) Constants() []Constant { return g.constants }

// Var returns variable j.
func (g *Graph) Var(j int) ID { return g.intern(Node{Op: OpVar, A: ID(j)}) }

// Column returns data column k.
func (g *Graph) Column(k int) ID { return g.intern(Node{Op: OpColumn, A: ID(k)}) }

// Unary returns op(a), for [OpNeg] or a function of one argument.
func (g *Graph) Unary(op Op, a ID) ID {
	if op == OpNeg && g.nodes[a].Op == OpNeg {
		return g.nodes[a].A
	}
	return g.intern(Node{Op: op, A: a})
}

// Binary returns a op b. A constant integer power is defined for negative bases.
func (g *Graph) Binary(op Op, a, b ID) ID {
	switch {
	case op == OpAdd && a == Zero, op == OpMul && g.equals(a, 1):
		return b
	case (op == OpAdd || op == OpSub) && b == Zero, (op == OpMul || op == OpDiv) && g.equals(b, 1):
		return a
	case op == OpSub && a == Zero:
		return g.Unary(OpNeg, b)
	case op == OpMul && a == b:
		return g.PowInt(a, 2)
	case op == OpPow:
		if exponent := g.rational(b); exponent != nil && exponent.IsInt() {
			return g.wholePower(a, exponent.Num())
		}
	case a > b && op != OpSub && op != OpDiv:
		a, b = b, a
	}
	return g.intern(Node{op, a, b})
}

// PowInt returns aⁿ.
func (g *Graph) PowInt(a ID, n int32) ID {
	if n == 1 {
		return a
	}
	return g.intern(Node{OpPowInt, a, ID(n)})
}

// wholePower returns aⁿ for any integer: past 31 bits, as |a|ⁿ or a·|a|ⁿ⁻¹.
func (g *Graph) wholePower(a ID, n *big.Int) ID {
	if n.BitLen() < 31 {
		return g.PowInt(a, int32(n.Int64()))
	}
	even := g.Rat(new(big.Rat).SetInt(new(big.Int).SetBit(n, 0, 0)))
	power := g.intern(Node{OpPow, g.Unary(OpAbs, a), even})
	if n.Bit(0) == 1 {
		return g.Binary(OpMul, a, power)
	}
	return power
}

func (g *Graph) intern(n Node) ID {
	g.buildIndex()
	id, ok := g.index.get(n)
	if !ok {
		if id, ok = g.fold(n); !ok {
			id = g.push(n)
		}
		g.index.set(n, id)
	}
	return id
}

func (g *Graph) push(n Node) ID {
	g.nodes = appendDoubling(g.nodes, n)
	return ID(len(g.nodes) - 1)
}

// appendDoubling is append, but doubles a long slice where append would add a quarter.
func appendDoubling[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = slices.Grow(list, len(list))
	}
	return append(list, item)
}

// buildIndex makes the look-up tables, which a graph that is only read never needs.
func (g *Graph) buildIndex() {
	if g.floats != nil {
		return
	}
	g.floats = map[float64]ID{}
	g.fractions, g.rationals = map[string]ID{}, map[ID]*big.Rat{}
	for i, n := range slices.Backward(g.nodes) {
		if n.Op != OpConst {
			g.index.set(n, ID(i))
		} else if c := g.constants[n.A]; c.Exact() {
			g.floats[c.Value] = ID(i)
		}
	}
}
