package expr

import (
	"math/bits"

	"github.com/kaiho-opt/kaiho/core/internal/vector"
)

// BlockRows is how many data rows a [Block] evaluates at once: enough to repay
// the dispatch of an operation, and few enough to stay in the nearest cache.
const BlockRows = 256

// A Block evaluates a tape on many data rows at once, an operation at a time,
// with vector instructions where there are any. What does not depend on the
// data is computed once for each point. Like a [Point], it does not allocate
// and belongs to one goroutine.
type Block struct {
	tape *Tape
	// perRow marks the nodes that depend on the data, and program lists those
	// that are operations.
	perRow  []bool
	program []ID
	// values holds BlockRows numbers for such a node, and for any other its one
	// value, repeated as the kernels need it.
	values [][]float64
	// home is the first output that a node of the program is, or −1.
	home []int
	// padded stands in for each column in a block that is not full.
	padded  map[ID][]float64
	scratch [2][]float64
}

// NewBlock returns a workspace for the tape.
func (t *Tape) NewBlock() *Block {
	size := len(t.nodes)
	b := &Block{
		tape: t, perRow: make([]bool, size), values: make([][]float64, size), home: make([]int, size),
		padded: map[ID][]float64{}, scratch: [2][]float64{make([]float64, BlockRows), make([]float64, BlockRows)},
	}
	for i, n := range t.nodes {
		b.home[i], b.perRow[i] = -1, n.Op == OpColumn
		if i >= t.firstOp {
			first, second := n.operands()
			b.perRow[i] = b.perRow[first] || b.perRow[second]
		}
		switch {
		case n.Op == OpColumn:
			b.padded[ID(i)] = make([]float64, BlockRows)
		case b.perRow[i]:
			b.program = append(b.program, ID(i))
		default:
			b.values[i] = make([]float64, vector.Width)
		}
	}
	for k, id := range t.outputs {
		if b.perRow[id] && int(id) >= t.firstOp && b.home[id] < 0 {
			b.home[id] = k
		}
	}
	b.assignRegisters()
	return b
}

// assignRegisters gives storage to each intermediate value, and hands it on
// after the value's last use.
func (b *Block) assignRegisters() {
	t := b.tape
	lastUse := make([]ID, len(t.nodes))
	for _, id := range b.program {
		first, second := t.nodes[id].operands()
		lastUse[first], lastUse[second] = id, id
	}
	var free [][]float64
	for _, id := range b.program {
		if b.home[id] < 0 {
			if len(free) == 0 {
				free = append(free, make([]float64, BlockRows))
			}
			b.values[id], free = free[len(free)-1], free[:len(free)-1]
		}
		first, second := t.nodes[id].operands()
		for _, operand := range [...]ID{first, second} {
			if lastUse[operand] == id && b.perRow[operand] && int(operand) >= t.firstOp && b.home[operand] < 0 {
				free, lastUse[operand] = append(free, b.values[operand]), 0
			}
		}
	}
}

// Set moves the block to the point x.
func (b *Block) Set(x []float64) {
	for i, n := range b.tape.nodes {
		switch {
		case b.perRow[i]:
		case n.Op == OpConst:
			fill(b.values[i], b.tape.constants[n.A].Value)
		case n.Op == OpVar:
			fill(b.values[i], x[n.A])
		default:
			first, second := n.operands()
			fill(b.values[i], n.Apply(b.values[first][0], b.values[second][0]))
		}
	}
}

// Eval evaluates count rows of the columns from row first, where count is from 1
// to [BlockRows]. Output k goes to out[k*BlockRows:], filled up with zeros.
func (b *Block) Eval(columns [][]float64, first, count int, out []float64) {
	t, length := b.tape, vector.Pad(count)
	for i := t.firstInput; i < t.firstOp; i++ {
		if n := t.nodes[i]; n.Op == OpColumn {
			b.load(ID(i), columns[n.A][first:first+count])
		}
	}
	for _, id := range b.program {
		if k := b.home[id]; k >= 0 {
			b.values[id] = out[k*BlockRows:][:BlockRows]
		}
		b.apply(t.nodes[id], b.values[id][:length])
	}
	for k, id := range t.outputs {
		output := out[k*BlockRows:][:BlockRows]
		if !b.perRow[id] {
			fill(output[:count], b.values[id][0])
		} else if b.home[id] != k {
			copy(output[:count], b.values[id])
		}
		clear(output[count:])
	}
}

// load points a column's node at its rows. The padding repeats the last row, so
// that it takes no function outside its domain.
func (b *Block) load(id ID, rows []float64) {
	if len(rows) < BlockRows {
		padded := b.padded[id]
		fill(padded[copy(padded, rows):], rows[len(rows)-1])
		rows = padded
	}
	b.values[id] = rows
}

var (
	minusOnes = repeated(-1)
	ones      = repeated(1)
	kernels   = map[Op]vector.Function{
		OpAbs: vector.Abs, OpSqrt: vector.Sqrt, OpExp: vector.Exp, OpLog: vector.Log, OpSin: vector.Sin, OpCos: vector.Cos,
	}
)

func (b *Block) apply(n Node, dst []float64) {
	first, second := n.operands()
	x, y := b.values[first], b.values[second]
	switch {
	case n.Op == OpAdd:
		vector.Add(dst, x, y)
	case n.Op == OpSub:
		vector.Sub(dst, x, y)
	case n.Op == OpMul:
		vector.Mul(dst, x, y)
	case n.Op == OpDiv:
		vector.Div(dst, x, y)
	case n.Op == OpNeg:
		vector.Mul(dst, x, minusOnes)
	case n.Op == OpPowInt && n.B > 1:
		power(dst, x, uint(n.B), b.scratch[0])
	case n.Op == OpPowInt && n.B < 0:
		vector.Div(dst, ones, power(b.scratch[1][:len(dst)], x, uint(-n.B), b.scratch[0]))
	case n.Op == OpPow && vector.Pow(dst, x, y):
	default:
		if kernel, ok := kernels[n.Op]; ok && kernel.Apply(dst, x) {
			return
		}
		for i := range dst {
			dst[i] = n.Apply(x[min(i, len(x)-1)], y[min(i, len(y)-1)]) // either may be a scalar
		}
	}
}

// power returns xⁿ by repeated squaring: in dst, unless n is 1. The products
// alternate between dst and spare, since a kernel's operands may not overlap it.
func power(dst, x []float64, n uint, spare []float64) []float64 {
	targets := [2][]float64{dst, spare[:len(dst)]}
	left, product := bits.Len(n)+bits.OnesCount(n)-2, x
	multiply := func(by []float64) {
		left--
		vector.Mul(targets[left%2], product, by)
		product = targets[left%2]
	}
	for bit := bits.Len(n) - 2; bit >= 0; bit-- {
		multiply(product)
		if n>>bit&1 == 1 {
			multiply(x)
		}
	}
	return product
}

func fill(dst []float64, value float64) {
	for i := range dst {
		dst[i] = value
	}
}

func repeated(value float64) []float64 {
	scalar := make([]float64, vector.Width)
	fill(scalar, value)
	return scalar
}
