package system

import (
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/curve"
)

// gather makes one node of the terms of f that have the same base, so that they
// can be narrowed as one function.
func (b *builder) gather(f form) form {
	groups := map[int32][]term{}
	for _, t := range f.terms {
		base := b.nodes[t.node].base
		groups[base] = append(groups[base], t)
	}
	if len(groups) == len(f.terms) {
		return f
	}
	gathered := form{constant: f.constant}
	for _, t := range f.terms {
		switch group := groups[b.nodes[t.node].base]; {
		case t != group[0]:
		case len(group) > 1 && b.sharp(t.coefficient):
			gathered.terms = append(gathered.terms, term{b.nodeOf(b.over(form{terms: group}, t.coefficient)), t.coefficient})
		default:
			gathered.terms = append(gathered.terms, group...)
		}
	}
	return b.normal(gathered)
}

// A shape describes a node as a function of its base.
type shape struct {
	// repeats is set if the base occurs more than once.
	repeats bool
	// powers has the coefficients of a polynomial, or is nil.
	powers []interval.Interval
}

// shapes returns the shape of each node. A product is multiplied out only if a
// factor is a monomial: (x − c)ⁿ is far better conditioned as it stands.
func (b *builder) shapes() []shape {
	shapes := make([]shape, len(b.nodes))
	for i := range b.nodes {
		n, s := &b.nodes[i], &shapes[i]
		if n.base == int32(i) {
			s.powers = []interval.Interval{{}, interval.Point(1)}
			continue
		}
		operands := n.operands()
		s.repeats = len(operands) > 1 || shapes[operands[0]].repeats
		switch {
		case n.Op == expr.OpAdd:
			s.powers = b.sumOfPolynomials(n.sum, shapes)
		case n.Op == expr.OpMul:
			s.powers = productOfPolynomials(shapes[n.A].powers, shapes[n.B].powers)
		case n.Op == expr.OpPowInt && n.B > 0 && n.B <= curve.MaxDegree:
			s.powers = shapes[n.A].powers
			for range n.B - 1 {
				s.powers = productOfPolynomials(s.powers, shapes[n.A].powers)
			}
		}
	}
	return shapes
}

func (b *builder) sumOfPolynomials(f form, shapes []shape) []interval.Interval {
	sum := []interval.Interval{b.enclose(f.constant)}
	for _, t := range f.terms {
		if shapes[t.node].powers == nil {
			return nil
		}
		for k, c := range shapes[t.node].powers {
			if k == len(sum) {
				sum = append(sum, interval.Interval{})
			}
			sum[k] = sum[k].Add(c.Mul(b.enclose(t.coefficient)))
		}
	}
	return sum
}

func productOfPolynomials(p, q []interval.Interval) []interval.Interval {
	if p == nil || q == nil || len(p)+len(q)-2 > curve.MaxDegree || !isMonomial(p) && !isMonomial(q) {
		return nil
	}
	product := make([]interval.Interval, len(p)+len(q)-1)
	for i, x := range p {
		for j, y := range q {
			product[i+j] = product[i+j].Add(x.Mul(y))
		}
	}
	return product
}

func isMonomial(p []interval.Interval) bool {
	for _, c := range p[:len(p)-1] {
		if c != (interval.Interval{}) {
			return false
		}
	}
	return true
}

// formula returns a node as a function of its base, or nil if that is too long.
func (b *builder) formula(id int32) curve.Formula {
	steps := curve.Formula{{}}
	placed := map[int32]expr.ID{b.nodes[id].base: 0}
	push := func(op expr.Op, x, y expr.ID, constant interval.Interval) expr.ID {
		steps = append(steps, curve.Step{Node: expr.Node{Op: op, A: x, B: y}, Constant: constant})
		return expr.ID(len(steps) - 1)
	}
	var place func(id int32, depth int) expr.ID
	place = func(id int32, depth int) expr.ID {
		at, ok := placed[id]
		if ok || len(steps) > curve.MaxSteps {
			return at
		}
		switch n := &b.nodes[id]; {
		case depth > curve.MaxSteps:
			steps = append(steps, make(curve.Formula, curve.MaxSteps)...)
		case n.Op == expr.OpAdd:
			at = push(expr.OpConst, 0, 0, b.enclose(n.sum.constant))
			for _, t := range n.sum.terms {
				addend := place(t.node, depth+1)
				if t.coefficient != one {
					addend = push(expr.OpMul, addend, push(expr.OpConst, 0, 0, b.enclose(t.coefficient)), interval.Interval{})
				}
				at = push(expr.OpAdd, at, addend, interval.Interval{})
			}
		case n.Op.Arity() == 2:
			at = push(n.Op, place(int32(n.A), depth+1), place(int32(n.B), depth+1), interval.Interval{})
		default:
			at = push(n.Op, place(int32(n.A), depth+1), n.B, interval.Interval{})
		}
		placed[id] = at
		return at
	}
	if place(id, 0); len(steps) > curve.MaxSteps {
		return nil
	}
	return steps
}
