package minibex

import (
	"fmt"
	"slices"

	"github.com/kaiho-opt/kaiho/core/expr"
)

// A value is a matrix of nodes, row by row. It is never changed once made.
type value struct {
	rows, columns int
	cells         []expr.ID
}

func scalar(id expr.ID) value { return value{1, 1, []expr.ID{id}} }

func (v value) isScalar() bool         { return len(v.cells) == 1 }
func (v value) isVector() bool         { return v.rows == 1 || v.columns == 1 }
func (v value) sameShape(w value) bool { return v.rows == w.rows && v.columns == w.columns }
func (v value) at(i, j int) expr.ID    { return v.cells[i*v.columns+j] }

func (v value) shape() string {
	switch {
	case v.rows == 1 && v.columns == 1:
		return "a scalar"
	case v.columns == 1:
		return fmt.Sprintf("a column of %d", v.rows)
	case v.rows == 1:
		return fmt.Sprintf("a row of %d", v.columns)
	}
	return fmt.Sprintf("a %d by %d matrix", v.rows, v.columns)
}

// fill returns the matrix whose entries entry gives.
func (e *evaluator) fill(at place, rows, columns int, entry func(i, j int) expr.ID) value {
	if rows*columns > maxEntries {
		e.fail(at, "%d by %d is more than the limit of %d entries", rows, columns, maxEntries)
	}
	e.spend(at, rows*columns)
	v := value{rows, columns, make([]expr.ID, 0, rows*columns)}
	for i := range rows {
		for j := range columns {
			v.cells = append(v.cells, entry(i, j))
		}
	}
	return v
}

// declared returns a value with the declaration's shape and no entries.
func (e *evaluator) declared(d declaration) value {
	sizes := [2]int{1, 1}
	for k, n := range d.sizes {
		if sizes[k] = e.integer(n); sizes[k] < 1 {
			e.fail(n.token.at, "the size of %s is %d; it must be at least 1", d.name, sizes[k])
		}
	}
	return value{rows: sizes[0], columns: sizes[1]}
}

// conform gives v the shape of like: a scalar is repeated, and a vector may turn.
func (e *evaluator) conform(at place, v, like value) value {
	switch {
	case v.isScalar():
		return e.fill(at, like.rows, like.columns, func(int, int) expr.ID { return v.cells[0] })
	case !v.sameShape(like) && (!v.isVector() || v.rows != like.columns || v.columns != like.rows):
		e.fail(at, "expected %s, found %s", like.shape(), v.shape())
	}
	return value{like.rows, like.columns, v.cells}
}

var operations = [...]expr.Op{'+': expr.OpAdd, '-': expr.OpSub, '*': expr.OpMul, '/': expr.OpDiv, '^': expr.OpPow}

func (e *evaluator) combine(at place, operator byte, a, b value) value {
	op := operations[operator]
	switch {
	case a.isScalar() && b.isScalar():
		return scalar(e.binary(at, op, a.cells[0], b.cells[0]))
	case op == expr.OpMul && a.isScalar():
		a = e.conform(at, a, b)
	case (op == expr.OpMul || op == expr.OpDiv) && b.isScalar():
		b = e.conform(at, b, a)
	case op == expr.OpMul && a.columns == b.rows:
		return e.multiply(at, a, b)
	case op != expr.OpAdd && op != expr.OpSub || !a.sameShape(b):
		e.fail(at, "%c does not apply to %s and %s", operator, a.shape(), b.shape())
	}
	return e.fill(at, a.rows, a.columns, func(i, j int) expr.ID { return e.binary(at, op, a.at(i, j), b.at(i, j)) })
}

func (e *evaluator) multiply(at place, a, b value) value {
	return e.fill(at, a.rows, b.columns, func(i, j int) expr.ID {
		e.spend(at, 2*a.columns)
		total := expr.Zero
		for k := range a.columns {
			// A zero of a constant matrix makes no term, unless the term could be undefined.
			x, y := a.at(i, k), b.at(k, j)
			if nodes := e.graph.Nodes(); min(x, y) != expr.Zero || nodes[max(x, y)].Op != expr.OpVar {
				total = e.binary(at, expr.OpAdd, total, e.binary(at, expr.OpMul, x, y))
			}
		}
		return total
	})
}

func (e *evaluator) negate(at place, v value) value {
	return e.fill(at, v.rows, v.columns, func(i, j int) expr.ID {
		return e.inherit(e.graph.Unary(expr.OpNeg, v.at(i, j)), e.wide[v.at(i, j)])
	})
}

func (e *evaluator) transpose(at place, v value) value {
	return e.fill(at, v.columns, v.rows, func(i, j int) expr.ID { return v.at(j, i) })
}

// join sets blocks side by side, or one above another.
func (e *evaluator) join(n *node) value {
	at, side := n.token.at, n.kind == rowNode
	var stack value
	for k, operand := range n.operands {
		block := e.eval(operand)
		written := block.shape
		if side {
			block = e.transpose(at, block)
		}
		if k > 0 && block.columns != stack.columns {
			e.fail(operand.token.at, "%s does not fit the entries before it", written())
		}
		if len(stack.cells)+len(block.cells) > maxEntries {
			e.fail(at, "this has more than the limit of %d entries", maxEntries)
		}
		e.spend(at, len(block.cells))
		stack = value{stack.rows + block.rows, block.columns, append(stack.cells, block.cells...)}
	}
	if side {
		return e.transpose(at, stack)
	}
	stack.cells = slices.Clip(stack.cells)
	return stack
}

// subscript selects entries. One index picks from a vector, or picks rows of a matrix.
func (e *evaluator) subscript(n *node, base int) value {
	v, indices := e.eval(n.operands[0]), n.operands[1:]
	top, rows, left, columns := 0, v.rows, 0, v.columns
	switch {
	case len(indices) > 2:
		e.fail(indices[2].token.at, "arrays of three dimensions are not supported")
	case len(indices) == 2:
		top, rows = e.selection(n, indices[0], base, v.rows)
		left, columns = e.selection(n, indices[1], base, v.columns)
	case v.rows == 1:
		left, columns = e.selection(n, indices[0], base, v.columns)
	default:
		top, rows = e.selection(n, indices[0], base, v.rows)
	}
	return e.fill(n.token.at, rows, columns, func(i, j int) expr.ID { return v.at(top+i, left+j) })
}

// selection returns the first place, from 0, and the count that an index picks out of size.
func (e *evaluator) selection(of, index *node, base, size int) (first, count int) {
	last := 0
	switch {
	case index.kind != rangeNode:
		first = e.integer(index)
		last = first
	case len(index.operands) == 0:
		return 0, size
	default:
		first, last = e.integer(index.operands[0]), e.integer(index.operands[1])
	}
	for _, i := range [2]int{first, last} {
		if i < base || i >= base+size {
			hint := [2]string{"; square brackets count from 0, round ones from 1", ""}[base]
			e.fail(index.token.at, "index %d of %s is out of the range %d to %d%s", i, of.token, base, base+size-1, hint)
		}
	}
	if last < first {
		e.fail(index.token.at, "the range %d:%d is empty", first, last)
	}
	return first - base, last - first + 1
}
