package contract

import "slices"

// A Block is a set of equations that determines as many unknowns, once the blocks before it are solved.
type Block struct {
	// Equations index the system's, and Unknowns are slots.
	Equations []int
	Unknowns  []int32
}

// triangularize returns the blocks of the finest block-triangular form, or one
// block if the equations cannot be matched one to one with the unknowns. Large
// blocks come as early as they can, since a block is solved again for each solution
// of those before it.
func triangularize(l *layout) []Block {
	n := l.unknowns
	t := triangularizer{
		layout: l, owner: slices.Repeat([]int{-1}, n), visited: make([]int, n),
		order: make([]int, n), low: make([]int, n), done: make([]bool, n),
	}
	for i := range n {
		if !t.match(i, i+1) {
			whole := Block{Unknowns: l.columns[:n]}
			for i := range n {
				whole.Equations = append(whole.Equations, i)
			}
			return []Block{whole}
		}
	}
	blocks := t.sort(l.columns[:n])
	slices.SortStableFunc(blocks, func(a, b Block) int { return len(b.Unknowns) - len(a.Unknowns) })
	var largestFirst []int32
	for _, block := range blocks {
		largestFirst = append(largestFirst, block.Unknowns[0])
	}
	return t.sort(largestFirst)
}

// sort returns the blocks of some unknowns in turn, each after those that it depends on.
func (t *triangularizer) sort(unknowns []int32) []Block {
	clear(t.order)
	clear(t.done)
	t.blocks = nil
	for _, slot := range unknowns {
		if j := int(t.column[slot]); t.order[j] == 0 {
			t.connect(j)
		}
	}
	return t.blocks
}

type triangularizer struct {
	*layout
	// owner has the equation matched with each unknown's column.
	owner, visited []int

	order, low, stack []int
	done              []bool
	count             int
	blocks            []Block
}

// match finds a column for an equation, along an augmenting path if need be.
func (t *triangularizer) match(equation, attempt int) bool {
	unknowns := t.rows[equation].unknowns
	for _, slot := range unknowns {
		if j := t.column[slot]; t.owner[j] < 0 {
			t.owner[j] = equation
			return true
		}
	}
	for _, slot := range unknowns {
		if j := t.column[slot]; t.visited[j] != attempt {
			if t.visited[j] = attempt; t.match(t.owner[j], attempt) {
				t.owner[j] = equation
				return true
			}
		}
	}
	return false
}

// connect is Tarjan's search for strong components, where a column depends on those of its equation.
func (t *triangularizer) connect(j int) {
	t.count++
	t.order[j], t.low[j] = t.count, t.count
	start := len(t.stack)
	t.stack = append(t.stack, j)
	for _, slot := range t.rows[t.owner[j]].unknowns {
		k := int(t.column[slot])
		if t.order[k] == 0 {
			t.connect(k)
		}
		if !t.done[k] {
			t.low[j] = min(t.low[j], t.low[k])
		}
	}
	if t.low[j] < t.order[j] {
		return
	}
	var block Block
	slices.Sort(t.stack[start:])
	for _, k := range t.stack[start:] {
		t.done[k] = true
		block.Equations, block.Unknowns = append(block.Equations, t.owner[k]), append(block.Unknowns, t.columns[k])
	}
	t.stack, t.blocks = t.stack[:start], append(t.blocks, block)
}
