package system

import (
	"cmp"
	"slices"
)

// eliminationEffort bounds the terms that eliminate compares, for each term of the equations.
const eliminationEffort = 20

// eliminate adds combinations of two equations that are shorter than the longer
// one, or as short with several terms cancelled. Propagation sees one row at a time,
// so it cannot find these itself. It keeps the shortest, as many as there are equations.
func (b *builder) eliminate() {
	rowsOf, effort := b.incidence()
	effort *= eliminationEffort
	type combination struct {
		form
		size int
	}
	var found []combination
	for i := 0; i < len(b.equations) && effort > 0; i++ {
		f := b.equations[i].form
		for _, k := range neighbours(f, rowsOf, 1) {
			if k <= i {
				continue
			}
			h := b.equations[k].form
			effort -= len(f.terms) + len(h.terms)
			ratio, count := b.commonRatio(f, h)
			if count == 0 {
				continue
			}
			rest := b.subtract(f, ratio, h)
			limit := max(b.quantities(f), b.quantities(h))
			if count > 1 {
				limit++
			}
			if size := b.quantities(rest); size < limit {
				found = append(found, combination{rest, size})
			}
		}
	}
	slices.SortStableFunc(found, func(x, y combination) int { return cmp.Compare(x.size, y.size) })
	for _, c := range found[:min(len(found), len(b.equations))] {
		b.implied = append(b.implied, relation{form: c.form})
	}
}

// quantities counts the terms that a form has once those with one base are gathered.
func (b *builder) quantities(f form) int {
	bases := make([]int32, len(f.terms))
	for i, t := range f.terms {
		bases[i] = b.nodes[t.node].base
	}
	slices.Sort(bases)
	return len(slices.Compact(bases))
}
