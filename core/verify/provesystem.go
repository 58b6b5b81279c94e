package verify

import (
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/internal/sparse"
	"github.com/kaiho-opt/kaiho/core/interval"
)

const (
	// minLiftedSize is the number of nodes from which a shared subexpression is
	// cheaper as an unknown of its own than differentiated again by each user.
	minLiftedSize = 16
	// minLiftedSystem is the number of unknowns from which that pays at all.
	minLiftedSystem = 12
)

// A program is a tape together with the values of its constants.
type program struct {
	nodes     []expr.Node
	outputs   []expr.ID
	constants []expr.Constant
}

func compile(graph *expr.Graph, outputs []expr.ID) program {
	tape := graph.Compile(outputs...)
	return program{tape.Nodes(), tape.Outputs(), graph.Constants()}
}

// operandsOf returns two valid places for any node that is not a leaf.
func operandsOf(n expr.Node) (a, b expr.ID) {
	if n.Op.Arity() == 2 {
		return n.A, n.B
	}
	return n.A, n.A
}

// A system is a square set of equations, with the structure of its Jacobian.
//
// A large subexpression h that is used more than once is lifted: it becomes a
// further unknown s, with the further equation h − s = 0. The Jacobian of the
// equations as written is a Schur complement of the lifted one, which is sparse
// where that is dense. As s is a function of the other unknowns, it needs no box:
// it ranges over the enclosure of h.
type system struct {
	program
	// free lists the variables that are unknowns. They are the first columns.
	free []int
	// varying marks the nodes that depend on an unknown.
	varying []bool
	// column is the column of each unknown or lifted node, and −1 for the others.
	column []int32
	// rows are the equations, then the definitions of the lifted nodes.
	rows    []equationRow
	pattern *sparse.Pattern
}

// An equationRow is what a row of the Jacobian is computed from.
type equationRow struct {
	top expr.ID
	// operations are the nodes to differentiate, last first, and inputs those that
	// have the row's columns. A definition ends with one more column, its own.
	operations, inputs []expr.ID
}

func newSystem(spec *core.Spec, model *expr.Model) *system {
	s := &system{program: compile(model.Graph, model.Residuals), free: spec.Free()}
	s.varying, s.column = make([]bool, len(s.nodes)), make([]int32, len(s.nodes))
	for id, n := range s.nodes {
		s.column[id] = -1
		if n.Op == expr.OpVar {
			if j, isFree := slices.BinarySearch(s.free, int(n.A)); isFree {
				s.varying[id], s.column[id] = true, int32(j)
			}
		} else if n.Op.Arity() > 0 {
			a, b := operandsOf(n)
			s.varying[id] = s.varying[a] || s.varying[b]
		}
	}
	lifted := s.chooseLifted()
	for k, id := range lifted {
		s.column[id] = int32(len(s.free) + k)
	}
	s.traceRows(lifted)
	return s
}

// chooseLifted returns the shared nodes of at least some size, which it raises
// until they are no more than the unknowns.
func (s *system) chooseLifted() []expr.ID {
	if len(s.free) < minLiftedSystem {
		return nil
	}
	users, size := make([]int, len(s.nodes)), make([]int, len(s.nodes))
	for _, id := range s.outputs {
		users[id]++
	}
	for _, n := range s.nodes {
		operands := [...]expr.ID{n.A, n.B}
		for _, id := range operands[:n.Op.Arity()] {
			users[id]++
		}
	}
	for least := minLiftedSize; ; least *= 2 {
		var lifted []expr.ID
		for id, n := range s.nodes {
			if !s.varying[id] {
				continue
			}
			size[id] = 1
			operands := [...]expr.ID{n.A, n.B}
			for _, operand := range operands[:n.Op.Arity()] {
				size[id] += size[operand]
			}
			if users[id] > 1 && size[id] >= least {
				lifted, size[id] = append(lifted, expr.ID(id)), 1
			}
		}
		if len(lifted) <= len(s.free) {
			return lifted
		}
	}
}

// traceRows finds the nodes of each row, and from them the Jacobian's pattern.
func (s *system) traceRows(lifted []expr.ID) {
	tops := slices.Concat(s.outputs, lifted)
	columns := make([][]int32, len(tops))
	lastRow := slices.Repeat([]int{-1}, len(s.nodes))
	for i, top := range tops {
		row := equationRow{top: top}
		visit := func(id expr.ID) {
			switch {
			case !s.varying[id] || lastRow[id] == i:
			case s.column[id] >= 0:
				row.inputs, columns[i] = append(row.inputs, id), append(columns[i], s.column[id])
			default:
				row.operations = append(row.operations, id)
			}
			lastRow[id] = i
		}
		defines := i >= len(s.outputs)
		if defines {
			row.operations = []expr.ID{top}
		} else {
			visit(top)
		}
		for next := 0; next < len(row.operations); next++ {
			a, b := operandsOf(s.nodes[row.operations[next]])
			visit(a)
			visit(b)
		}
		if defines {
			columns[i] = append(columns[i], s.column[top])
		}
		slices.Sort(row.operations)
		slices.Reverse(row.operations)
		s.rows = append(s.rows, row)
	}
	s.pattern = sparse.NewPattern(columns)
}

// A linearization encloses a system's nodes and lifted Jacobian over a box.
type linearization struct {
	*system
	// adjoints is all zero between calls.
	values, adjoints []interval.Interval
	jacobian         []interval.Interval
}

func (s *system) newLinearization() linearization {
	l := linearization{
		system: s, jacobian: make([]interval.Interval, s.pattern.Entries()),
		values: make([]interval.Interval, len(s.nodes)), adjoints: make([]interval.Interval, len(s.nodes)),
	}
	for id, n := range s.nodes {
		if n.Op == expr.OpConst {
			l.values[id] = s.constants[n.A].Enclosure
		}
	}
	return l
}

// evaluate encloses every node over the box. It reports whether the equations are
// sure to be defined on all of it, and smooth in the unknowns.
func (l *linearization) evaluate(box []interval.Interval) (smooth bool) {
	values := l.values
	smooth = true
	for id, n := range l.nodes {
		switch n.Op {
		case expr.OpConst:
		case expr.OpVar:
			values[id] = box[n.A]
		case expr.OpAdd:
			values[id] = values[n.A].Add(values[n.B])
		case expr.OpSub:
			values[id] = values[n.A].Sub(values[n.B])
		case expr.OpMul:
			values[id] = values[n.A].Mul(values[n.B])
		default:
			a, b := operandsOf(n)
			values[id] = n.Enclose(values[a], values[b])
			regularity := n.Regularity(values[a], values[b])
			smooth = smooth && (regularity == expr.Smooth || regularity == expr.Continuous && !l.varying[id])
		}
	}
	return smooth
}

// excludesRoots reports whether an equation cannot hold on the box last evaluated.
func (l *linearization) excludesRoots() bool {
	return slices.ContainsFunc(l.outputs, func(id expr.ID) bool { return !l.values[id].Contains(0) })
}

// differentiate encloses the lifted Jacobian over the box last evaluated, by a
// reverse sweep for each row.
func (l *linearization) differentiate() {
	for i, row := range l.rows {
		l.pass(row.top, interval.Point(1))
		for _, id := range row.operations {
			l.sweep(id)
		}
		first, columns := l.pattern.Row(i)
		for e, id := range row.inputs {
			l.jacobian[first+e], l.adjoints[id] = l.adjoints[id], interval.Interval{}
		}
		if len(columns) > len(row.inputs) {
			l.jacobian[first+len(row.inputs)] = interval.Point(-1)
		}
	}
}

// sweep hands a node's adjoint on to its operands.
func (l *linearization) sweep(id expr.ID) {
	n, adjoint := l.nodes[id], l.adjoints[id]
	l.adjoints[id] = interval.Interval{}
	a, b := operandsOf(n)
	da, db := adjoint, adjoint
	switch n.Op {
	case expr.OpAdd:
	case expr.OpSub:
		db = adjoint.Neg()
	default:
		da, db = n.EnclosePartials(l.values[a], l.values[b], l.values[id])
		if adjoint != interval.Point(1) {
			if l.varying[a] {
				da = da.Mul(adjoint)
			}
			if n.Op.Arity() == 2 && l.varying[b] {
				db = db.Mul(adjoint)
			}
		}
	}
	l.pass(a, da)
	if n.Op.Arity() == 2 {
		l.pass(b, db)
	}
}

// pass adds a term to a node's adjoint. The first is stored as it is, or every
// link of a long sum would widen it by an ulp.
func (l *linearization) pass(id expr.ID, term interval.Interval) {
	switch {
	case !l.varying[id]:
	case l.adjoints[id] == interval.Interval{}:
		l.adjoints[id] = term
	default:
		l.adjoints[id] = l.adjoints[id].Add(term)
	}
}
