package system

// sharingEffort bounds the terms that shareSums compares, for each term of the equations.
const sharingEffort = 40

// exactEffort is the cost of exact arithmetic on a term, in comparisons.
const exactEffort = 4

// shareSums finds a sum of which many equations hold a multiple, but for a few
// terms, and makes it a node: 2x + y + z + w becomes x + S for S = x + y + z + w.
func (b *builder) shareSums() {
	rowsOf, effort := b.incidence()
	effort *= sharingEffort
	for seed := 0; seed < len(b.equations) && effort > 0; seed++ {
		pattern := b.equations[seed].form
		if len(pattern.terms) < hubTerms {
			continue
		}
		for _, t := range pattern.terms {
			effort -= len(rowsOf[t.node])
		}
		var rows []int
		var multiples []number
		for _, i := range neighbours(pattern, rowsOf, hubTerms) {
			row := b.equations[i].form
			effort -= len(row.terms)
			if ratio, count := b.commonRatio(row, pattern); count >= hubTerms && 2*count > len(pattern.terms) {
				rows, multiples = append(rows, i), append(multiples, b.quo(ratio[0], ratio[1]))
			}
		}
		if len(rows) >= hubUses {
			b.share(rows, multiples)
			effort -= exactEffort * len(rows) * len(pattern.terms)
		}
	}
}

// incidence returns the equations that each node is a term of, and the number of all their terms.
func (b *builder) incidence() (rowsOf map[int32][]int, terms int) {
	rowsOf = map[int32][]int{}
	for i, e := range b.equations {
		for _, t := range e.terms {
			rowsOf[t.node] = append(rowsOf[t.node], i)
		}
		terms += len(e.terms)
	}
	return rowsOf, terms
}

// neighbours returns, in a fixed order, the rows that rowsOf lists for at least least of f's nodes.
func neighbours(f form, rowsOf map[int32][]int, least int) (rows []int) {
	common := map[int]int{}
	for _, t := range f.terms {
		for _, i := range rowsOf[t.node] {
			if common[i]++; common[i] == least {
				rows = append(rows, i)
			}
		}
	}
	return rows
}

// commonRatio returns the most frequent ratio of f's coefficients to h's, as a
// pair of them, and its count. It compares rounded ratios, since exact ones are slow.
func (b *builder) commonRatio(f, h form) (ratio [2]number, count int) {
	var votes ballot[float32]
	for _, t := range f.terms {
		if c := h.coefficient(t.node); c != zero && b.sharp(c) && b.sharp(t.coefficient) {
			if votes.add(float32(b.enclose(t.coefficient).Lo / b.enclose(c).Lo)); votes.most > count {
				ratio, count = [2]number{t.coefficient, c}, votes.most
			}
		}
	}
	return ratio, count
}

// share finds the sum whose coefficients most of the rows, each over its
// multiple, agree on, and puts it in those rows that it shortens.
func (b *builder) share(rows []int, multiples []number) {
	votes := map[int32]*ballot[number]{}
	var sum form
	for k, i := range rows {
		for _, t := range b.equations[i].terms {
			if votes[t.node] == nil {
				votes[t.node] = &ballot[number]{}
				sum.terms = append(sum.terms, term{node: t.node})
			}
			votes[t.node].add(b.quo(t.coefficient, multiples[k]))
		}
	}
	for i, t := range sum.terms {
		if v := votes[t.node]; 2*v.most > len(rows) {
			sum.terms[i].coefficient = v.winner
		}
	}
	if sum = b.normal(sum); len(sum.terms) < hubTerms {
		return
	}
	hub := b.nodeOf(sum)
	for k, i := range rows {
		rest := b.subtract(b.equations[i].form, multiples[k], sum)
		if len(rest.terms)+1 < len(b.equations[i].terms) {
			b.equations[i].form = b.normal(b.plus(rest, multiples[k], single(hub, one)))
		}
	}
}

// subtract returns the normal form f − multiple·h. A term cancels exactly if the
// ratio of its coefficients is the multiple, even where their product is not recognized.
func (b *builder) subtract(f form, multiple number, h form) form {
	rest := b.plus(f.clone(), multiple.negated(), h)
	for i, t := range h.terms {
		if c := f.coefficient(t.node); c != zero && b.sharp(t.coefficient) && b.quo(c, t.coefficient) == multiple {
			rest.terms[len(f.terms)+i].coefficient = c.negated()
		}
	}
	return b.normal(rest)
}

// A ballot finds the value that is given most often; of equals, the first to get there.
type ballot[T comparable] struct {
	counts map[T]int
	winner T
	most   int
}

func (v *ballot[T]) add(value T) {
	if v.counts == nil {
		v.counts = map[T]int{}
	}
	if v.counts[value]++; v.counts[value] > v.most {
		v.winner, v.most = value, v.counts[value]
	}
}
