// Package sparse solves square sparse linear systems, in floating point and with
// proved bounds. Results depend on the arguments alone, never on earlier calls.
package sparse

// A Pattern says where a square matrix may be nonzero. A matrix is a Pattern and
// a slice of entries, row after row. It may be shared between goroutines.
type Pattern struct {
	// Row i has the entries start[i] to start[i+1], in the columns column[·].
	start  []int
	column []int32
	// byColumn lists each column's entries, and order the columns as they are eliminated.
	byColumn [][]place
	order    []int32
}

// A place is the row of an entry and its index among the entries.
type place struct{ row, entry int32 }

// NewPattern returns the pattern whose row i has entries in the distinct columns rows[i].
func NewPattern(rows [][]int32) *Pattern {
	p := &Pattern{start: make([]int, 1, len(rows)+1), byColumn: make([][]place, len(rows))}
	for i, row := range rows {
		for _, j := range row {
			p.byColumn[j] = append(p.byColumn[j], place{int32(i), int32(len(p.column))})
			p.column = append(p.column, j)
		}
		p.start = append(p.start, len(p.column))
	}
	p.order = p.minimumDegree()
	return p
}

// Size returns the number of rows and of columns.
func (p *Pattern) Size() int { return len(p.byColumn) }

// Entries returns the number of entries.
func (p *Pattern) Entries() int { return len(p.column) }

// Row returns the index of row i's first entry, and the columns of its entries.
func (p *Pattern) Row(i int) (first int, columns []int32) {
	return p.start[i], p.column[p.start[i]:p.start[i+1]]
}
