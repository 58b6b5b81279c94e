package contract

import (
	"slices"

	"github.com/kaiho-opt/kaiho/plugins/internal/search/system"
)

// A layout says how the rows are written in terms of the unknowns, once each term
// is replaced by a linear function of its operands plus an offset.
//
// The first columns are the unknowns. An offset that enters several rows has a
// column too, which keeps the rows' errors correlated. Any other is moved into
// its row's bounds.
type layout struct {
	// rows are the equations and then the inequalities.
	rows []rowLayout
	// terms are the slots that the rows need, other than unknowns, in order.
	terms []int32
	// columns has each column's slot, and column each slot's column or −1.
	columns, column []int32
	// edges has each slot's operands from firstEdge on, with a sum's coefficients.
	edges     []system.Term
	firstEdge []int32
	unknowns  int
}

// A rowLayout has the unknowns that a row depends on, and the terms between, last first.
type rowLayout struct {
	*system.Row
	terms, unknowns []int32
	// roundoff bounds the relative error of any sum that the row's expansion forms.
	roundoff float64
}

func newLayout(s *system.System) layout {
	l := layout{unknowns: len(s.Unknowns), columns: slices.Clone(s.Unknowns), column: slices.Repeat([]int32{-1}, len(s.Slots))}
	for j, slot := range s.Unknowns {
		l.column[slot] = int32(j)
	}
	for i := range s.Slots {
		l.firstEdge = append(l.firstEdge, int32(len(l.edges)))
		l.edges = appendOperands(l.edges, &s.Slots[i])
	}
	l.firstEdge = append(l.firstEdge, int32(len(l.edges)))
	lastRow, uses := make([]int, len(s.Slots)), make([]int, len(s.Slots))
	for _, rows := range [][]system.Row{s.Equations, s.Inequalities} {
		for i := range rows {
			row := l.expand(&rows[i], lastRow)
			for _, slot := range row.terms {
				uses[slot]++
			}
			l.rows = append(l.rows, row)
		}
	}
	for i, count := range uses {
		if count > 0 {
			l.terms = append(l.terms, int32(i))
		}
		if count > 1 && s.Slots[i].Kind != system.Sum {
			l.column[i], l.columns = int32(len(l.columns)), append(l.columns, int32(i))
		}
	}
	return l
}

func appendOperands(edges []system.Term, slot *system.Slot) []system.Term {
	switch slot.Kind {
	case system.Sum:
		return append(edges, slot.Addends()...)
	case system.Polynomial:
		return append(edges, system.Term{Slot: slot.Argument})
	case system.Operation:
		a, b := slot.Operands()
		return append(edges, []system.Term{{Slot: a}, {Slot: b}}[:slot.Node.Op.Arity()]...)
	}
	return edges
}

func (l *layout) isUnknown(slot int32) bool {
	return l.column[slot] >= 0 && int(l.column[slot]) < l.unknowns
}

func (l *layout) operands(slot int32) []system.Term {
	return l.edges[l.firstEdge[slot]:l.firstEdge[slot+1]]
}

// expand finds what the next row depends on. lastRow marks the slots that it has reached.
func (l *layout) expand(row *system.Row, lastRow []int) rowLayout {
	r, mark, additions := rowLayout{Row: row}, len(l.rows)+1, 0
	reach := func(terms []system.Term) {
		additions += len(terms) + 1
		for _, t := range terms {
			switch {
			case lastRow[t.Slot] == mark:
			case l.column[t.Slot] >= 0:
				r.unknowns = append(r.unknowns, t.Slot)
			default:
				r.terms = append(r.terms, t.Slot)
			}
			lastRow[t.Slot] = mark
		}
	}
	reach(row.Terms)
	for next := 0; next < len(r.terms); next++ {
		reach(l.operands(r.terms[next]))
	}
	slices.Sort(r.terms)
	slices.Reverse(r.terms)
	r.roundoff = row.Roundoff + float64(additions)*epsilon
	return r
}
