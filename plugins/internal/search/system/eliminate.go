package system

import (
	"cmp"
	"slices"
)

// eliminationEffort bounds the terms that eliminate compares, for each term of the equations.
const eliminationEffort = 10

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
			if k <= i || effort <= 0 {
				continue
			}
			h := b.equations[k].form
			effort -= len(f.terms) + len(h.terms)
			if rest, ok := b.combine(f, h); ok {
				found = append(found, combination{rest, b.quantities(rest.terms)})
				effort -= exactEffort * len(h.terms)
			}
		}
	}
	slices.SortStableFunc(found, func(x, y combination) int { return cmp.Compare(x.size, y.size) })
	for _, c := range found[:min(len(found), len(b.equations))] {
		b.implied = append(b.implied, relation{form: c.form})
	}
}

// combine cancels as many terms as it can between two equations, and reports whether that is worth a row.
func (b *builder) combine(f, h form) (form, bool) {
	// Cancelling one term of a long row leaves a row that is about as weak.
	const shortRow = 8
	ratio, count := b.commonRatio(f, h)
	limit := max(b.quantities(f.terms), b.quantities(h.terms))
	if count == 0 || limit > shortRow*count {
		return form{}, false
	}
	if count > 1 {
		limit++
	}
	if b.quantities(slices.Concat(f.terms, h.terms))-count >= limit {
		return form{}, false
	}
	rest := b.subtract(f, b.quo(ratio[0], ratio[1]), h)
	return rest, b.quantities(rest.terms) < limit
}

// quantities counts the terms that are left once those with one base are gathered.
func (b *builder) quantities(terms []term) int {
	bases := make([]int32, len(terms))
	for i, t := range terms {
		bases[i] = b.nodes[t.node].base
	}
	slices.Sort(bases)
	return len(slices.Compact(bases))
}
