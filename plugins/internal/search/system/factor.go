package system

import (
	"cmp"
	"slices"

	"github.com/kaiho-opt/kaiho/core/expr"
)

// maxFactoredTerms and maxFactors bound the rows and the products that are factored.
const maxFactoredTerms, maxFactors = 400, 16

// A monomial is a coefficient times powers of nodes, by ascending node.
type monomial struct {
	powers      []power
	coefficient number
	// node is the product as the model wrote it, or −1 once it has been divided.
	node int32
}

type power struct{ node, exponent int32 }

// factorEquations takes common factors out of each equation's products. Since
// x(y + z) ⊆ xy + xz for intervals, that is tighter as well as shorter. A product
// that several equations have is left whole, so that relaxations can cancel it.
func (b *builder) factorEquations() {
	uses := map[int32]int{}
	for _, e := range b.equations {
		for _, t := range e.terms {
			uses[t.node]++
		}
	}
	for i, e := range b.equations {
		if len(e.terms) > maxFactoredTerms {
			continue
		}
		var monomials []monomial
		kept := form{constant: e.constant}
		for _, t := range e.terms {
			m := monomial{b.powersOf(t.node), t.coefficient, t.node}
			if uses[t.node] > 1 && len(m.powers) > 1 {
				kept.terms = append(kept.terms, t)
			} else {
				monomials = append(monomials, m)
			}
		}
		b.equations[i].form = b.normal(b.plus(b.horner(monomials), one, kept))
	}
}

// powersOf returns the factors of a product, or the node itself if they are too many.
func (b *builder) powersOf(id int32) []power {
	var powers []power
	for open := []power{{id, 1}}; len(open) > 0; {
		p := open[len(open)-1]
		open = open[:len(open)-1]
		switch n := &b.nodes[p.node]; {
		case len(open)+len(powers) > maxFactors || p.exponent > maxFactoredPower:
			return []power{{id, 1}}
		case n.Op == expr.OpMul:
			open = append(open, power{int32(n.A), p.exponent}, power{int32(n.B), p.exponent})
		case n.Op == expr.OpPowInt && n.B > 1 && n.B <= maxFactoredPower:
			open = append(open, power{int32(n.A), p.exponent * int32(n.B)})
		default:
			powers = append(powers, p)
		}
	}
	slices.SortFunc(powers, func(p, q power) int { return cmp.Compare(p.node, q.node) })
	merged := powers[:1]
	for _, p := range powers[1:] {
		if last := &merged[len(merged)-1]; last.node == p.node {
			last.exponent += p.exponent
		} else {
			merged = append(merged, p)
		}
	}
	return merged
}

// horner returns the sum of the monomials, taking out the commonest factor first.
func (b *builder) horner(monomials []monomial) (sum form) {
	for {
		common, ok := commonestPower(monomials)
		if !ok {
			break
		}
		var divided, rest []monomial
		for _, m := range monomials {
			if quotient, ok := m.over(common); ok {
				divided = append(divided, quotient)
			} else {
				rest = append(rest, m)
			}
		}
		product := b.binary(expr.OpMul, single(b.product([]power{common}), one), b.horner(divided))
		sum, monomials = b.plus(sum, one, product), rest
	}
	for _, m := range monomials {
		switch {
		case m.node >= 0:
			sum.terms = append(sum.terms, term{m.node, m.coefficient})
		case len(m.powers) == 0:
			sum.constant = b.add(sum.constant, m.coefficient)
		default:
			sum.terms = append(sum.terms, term{b.product(m.powers), m.coefficient})
		}
	}
	return sum
}

// commonestPower returns the factor that most monomials have, to the power that
// they all have. It passes over one that only occurs alone: gather does better there.
func commonestPower(monomials []monomial) (common power, ok bool) {
	type tally struct {
		count, mixed int
		least        int32
	}
	tallies, most := map[int32]tally{}, 1
	for _, m := range monomials {
		for _, p := range m.powers {
			t := tallies[p.node]
			if t.count++; t.count == 1 || p.exponent < t.least {
				t.least = p.exponent
			}
			t.mixed += len(m.powers) - 1
			if tallies[p.node] = t; t.mixed > 0 && t.count > most {
				common.node, most = p.node, t.count
			}
		}
	}
	common.exponent = tallies[common.node].least
	return common, most > 1
}

// over divides a monomial by a power, if it has that factor.
func (m monomial) over(divisor power) (monomial, bool) {
	i := slices.IndexFunc(m.powers, func(p power) bool { return p.node == divisor.node })
	if i < 0 {
		return m, false
	}
	powers := slices.Clone(m.powers)
	if powers[i].exponent -= divisor.exponent; powers[i].exponent == 0 {
		powers = slices.Delete(powers, i, i+1)
	}
	return monomial{powers, m.coefficient, -1}, true
}

func (b *builder) product(powers []power) (id int32) {
	for i, p := range powers {
		factor := p.node
		if p.exponent > 1 {
			factor = b.operation(expr.OpPowInt, p.node, p.exponent)
		}
		if i > 0 {
			factor = b.operation(expr.OpMul, id, factor)
		}
		id = factor
	}
	return id
}
