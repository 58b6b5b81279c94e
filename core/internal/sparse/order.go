package sparse

import (
	"cmp"
	"container/heap"
	"math"
	"slices"
)

// minimumDegree orders the columns so that LU factors stay sparse whichever rows
// are chosen as pivots. Eliminating a column merges the rows that meet it; the
// next column is the one whose rows are shortest in all. Dense rows would make
// every column look alike, so they are left out, and dense columns go last.
func (p *Pattern) minimumDegree() []int32 {
	n := p.Size()
	dense := max(16, 4*int(math.Sqrt(float64(n))))
	e := elimination{rows: make([][]int32, n), rowsOf: make([][]int, n), degree: make([]int, n), mark: make([]int, n)}
	var last []int32
	for j, places := range p.byColumn {
		if len(places) > dense {
			last = append(last, int32(j))
			continue
		}
		for _, at := range places {
			if _, columns := p.Row(int(at.row)); len(columns) <= dense {
				e.rows[at.row] = append(e.rows[at.row], int32(j))
				e.rowsOf[j] = append(e.rowsOf[j], int(at.row))
			}
		}
	}
	for j, places := range p.byColumn {
		if len(places) <= dense {
			e.score(int32(j))
		}
	}
	order := make([]int32, 0, n)
	for len(e.queue) > 0 {
		// A candidate is stale if its column has been scored again, or eliminated.
		if c := heap.Pop(&e.queue).(candidate); c.degree == e.degree[c.column] {
			order = append(order, c.column)
			e.eliminate(c.column)
		}
	}
	return append(order, last...)
}

// An elimination is the pattern of the columns that are not yet ordered.
type elimination struct {
	rows   [][]int32 // The columns of each row; nil once it is merged.
	rowsOf [][]int   // The rows of each column.
	degree []int     // −1 once a column is eliminated.
	mark   []int     // The last merged row that took each column.
	queue  candidates
}

func (e *elimination) score(j int32) {
	e.degree[j] = 0
	for _, i := range e.rowsOf[j] {
		e.degree[j] += len(e.rows[i]) - 1
	}
	heap.Push(&e.queue, candidate{e.degree[j], j})
}

func (e *elimination) eliminate(pivot int32) {
	id := len(e.rows)
	e.degree[pivot], e.mark[pivot] = -1, id
	var merged []int32
	for _, i := range e.rowsOf[pivot] {
		for _, j := range e.rows[i] {
			if e.mark[j] != id {
				e.mark[j], merged = id, append(merged, j)
			}
		}
		e.rows[i] = nil
	}
	e.rows = append(e.rows, merged)
	for _, j := range merged {
		e.rowsOf[j] = append(slices.DeleteFunc(e.rowsOf[j], func(i int) bool { return e.rows[i] == nil }), id)
		e.score(j)
	}
}

type candidate struct {
	degree int
	column int32
}

// candidates is a heap with the least degree, then the first column, on top.
type candidates []candidate

func (h candidates) Len() int      { return len(h) }
func (h candidates) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *candidates) Push(c any)   { *h = append(*h, c.(candidate)) }

func (h candidates) Less(i, j int) bool {
	return cmp.Or(h[i].degree-h[j].degree, int(h[i].column-h[j].column)) < 0
}

func (h *candidates) Pop() any {
	c := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return c
}
