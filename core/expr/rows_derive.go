package expr

import (
	"maps"
	"math"
	"slices"
)

// A Derivation writes the derivatives of one formula as more formulas of its
// graph, for a [Block] to evaluate.
//
// At a kink, and where a zero meets an infinite slope, those formulas are NaN or
// infinite although a [Point] has an answer. Wherever they are finite they agree
// with a Point to rounding.
type Derivation struct {
	g   *Graph
	one ID
	// perRow and varying say of each node whether it depends on the data, and on a variable.
	perRow, varying []bool
	// cone lists the formula's varying nodes, last first.
	cone     []ID
	adjoints map[ID]product
}

// A product is scale·rows, where only rows depends on the data. Keeping the two
// apart makes a factor that all rows share free. The zero value is 0.
type product struct{ scale, rows ID }

// Derive differentiates the formula in reverse mode, adding nodes to g.
func (g *Graph) Derive(formula ID) *Derivation {
	d := &Derivation{g: g, one: g.Float(1), adjoints: map[ID]product{}}
	d.classify()
	d.adjoints[formula] = d.constant(1)
	for id := formula; id > Zero; id-- {
		adjoint, reached := d.adjoints[id]
		if !reached || !d.varying[id] {
			continue
		}
		d.cone = append(d.cone, id)
		if n := g.nodes[id]; n.Op != OpVar {
			a, b := n.operands()
			da, db := d.partials(id)
			d.adjoints[a] = d.add(d.adjoints[a], d.mul(adjoint, da))
			d.adjoints[b] = d.add(d.adjoints[b], d.mul(adjoint, db))
		}
	}
	return d
}

// Slope returns the formula's derivative by variable j.
func (d *Derivation) Slope(j int) ID { return d.node(d.adjoints[d.g.Var(j)]) }

// Magnitude returns the figure that [Point.SparseGradient] does.
func (d *Derivation) Magnitude() ID {
	sum := Zero
	for _, id := range d.cone {
		sum = d.g.Binary(OpAdd, sum, d.g.Unary(OpAbs, d.node(d.mul(d.adjoints[id], d.of(id)))))
	}
	return sum
}

// Hessian returns the second derivatives that are not plainly 0, each with its
// pair of variables j ≤ k. It gives up, and returns false, past limit terms.
//
// The Hessian is Σ v̄·[∇a ∇b]·v″·[∇a ∇b]ᵀ over the operations v(a, b), where v̄ is v's adjoint.
func (d *Derivation) Hessian(limit int) (entries []ID, pairs [][2]int, ok bool) {
	gradients, sums := map[ID]map[int]product{}, map[[2]int]product{}
	outer := func(weight product, left, right map[int]product) {
		if weight.scale == Zero {
			return
		}
		if limit -= len(left) * len(right); limit < 0 {
			return
		}
		for j, first := range left {
			first = d.mul(weight, first)
			for k, second := range right {
				if pair := [2]int{j, k}; j <= k {
					sums[pair] = d.add(sums[pair], d.mul(first, second))
				}
			}
		}
	}
	curved := d.underCurvature()
	for _, id := range slices.Backward(d.cone) {
		n := d.g.nodes[id]
		if n.Op == OpVar {
			gradients[id] = map[int]product{int(n.A): d.constant(1)}
			continue
		}
		a, b := n.operands()
		aa, ab, bb := d.curvatures(id)
		adjoint := d.adjoints[id]
		outer(d.mul(adjoint, aa), gradients[a], gradients[a])
		outer(d.mul(adjoint, ab), gradients[a], gradients[b])
		outer(d.mul(adjoint, ab), gradients[b], gradients[a])
		outer(d.mul(adjoint, bb), gradients[b], gradients[b])
		if curved[id] {
			gradients[id] = d.chain(id, gradients[a], gradients[b])
		}
		if limit -= len(gradients[id]); limit < 0 {
			return nil, nil, false
		}
	}
	pairs = slices.SortedFunc(maps.Keys(sums), func(p, q [2]int) int { return slices.Compare(p[:], q[:]) })
	for _, pair := range pairs {
		entries = append(entries, d.node(sums[pair]))
	}
	return entries, pairs, true
}

// underCurvature marks the nodes whose gradients the Hessian needs. The long sum
// that most models end in is not among them.
func (d *Derivation) underCurvature() map[ID]bool {
	curved := map[ID]bool{}
	for _, id := range d.cone {
		if n := d.g.nodes[id]; n.Op != OpVar {
			a, b := n.operands()
			aa, ab, bb := d.curvatures(id)
			if curved[id] || aa.scale != Zero && d.varying[a] || bb.scale != Zero && d.varying[b] || ab.scale != Zero && d.varying[a] && d.varying[b] {
				curved[a], curved[b] = true, true
			}
		}
	}
	return curved
}

// chain returns an operation's gradient from those of its operands.
func (d *Derivation) chain(id ID, a, b map[int]product) map[int]product {
	da, db := d.partials(id)
	gradient := make(map[int]product, len(a))
	for j, slope := range a {
		gradient[j] = d.mul(da, slope)
	}
	for j, slope := range b {
		gradient[j] = d.add(gradient[j], d.mul(db, slope))
	}
	return gradient
}

// partials is [Node.Partials] in formulas.
func (d *Derivation) partials(id ID) (da, db product) {
	g, n := d.g, d.g.nodes[id]
	a, b := n.operands()
	switch n.Op {
	case OpAdd:
		return d.constant(1), d.constant(1)
	case OpSub:
		return d.constant(1), d.constant(-1)
	case OpMul:
		return d.of(b), d.of(a)
	case OpDiv:
		return d.power(b, -1), d.scaled(-1, d.of(id), d.power(b, -1))
	case OpPow:
		return d.scaled(1, d.of(id), d.power(a, -1), d.of(b)), d.mul(d.of(id), d.of(g.Unary(OpLog, a)))
	case OpMin, OpMax:
		if n.Op == OpMin {
			a, b = b, a
		}
		side := d.sign(g.Binary(OpSub, a, b))
		return d.scaled(0.5, d.of(g.Binary(OpAdd, d.one, side))), d.scaled(0.5, d.of(g.Binary(OpSub, d.one, side)))
	case OpPowInt:
		return d.scaled(float64(n.B), d.power(a, int32(n.B)-1)), db
	}
	return d.slope(n.Op, a, id), db
}

// slope returns the derivative of v = op(a).
func (d *Derivation) slope(op Op, a, v ID) product {
	g := d.g
	switch op {
	case OpAbs:
		return d.of(d.sign(a))
	case OpSqrt:
		return d.scaled(0.5, d.power(v, -1))
	case OpExp:
		return d.of(v)
	case OpLog:
		return d.power(a, -1)
	case OpLog10:
		return d.scaled(math.Log10E, d.power(a, -1))
	case OpSin:
		return d.of(g.Unary(OpCos, a))
	case OpCos:
		return d.scaled(-1, d.of(g.Unary(OpSin, a)))
	case OpTan:
		return d.of(g.Binary(OpAdd, d.one, g.PowInt(v, 2)))
	case OpAsin:
		return d.power(g.Unary(OpSqrt, g.Binary(OpMul, g.Binary(OpSub, d.one, a), g.Binary(OpAdd, d.one, a))), -1)
	case OpAcos:
		return d.scaled(-1, d.slope(OpAsin, a, v))
	case OpAtan:
		return d.power(g.Binary(OpAdd, d.one, g.PowInt(a, 2)), -1)
	case OpSinh:
		return d.of(g.Unary(OpCosh, a))
	case OpCosh:
		return d.of(g.Unary(OpSinh, a))
	case OpTanh:
		return d.power(g.Unary(OpCosh, a), -2)
	}
	return d.constant(-1) // OpNeg
}

// curvatures is [Node.Curvatures] in formulas.
func (d *Derivation) curvatures(id ID) (aa, ab, bb product) {
	g, n := d.g, d.g.nodes[id]
	a, b := n.operands()
	da, db := d.partials(id)
	switch v := d.of(id); n.Op {
	case OpMul:
		ab = d.constant(1)
	case OpDiv:
		ab, bb = d.scaled(-1, da, da), d.scaled(-2, da, db)
	case OpPow:
		logarithm := g.Unary(OpLog, a)
		aa = d.scaled(1, da, d.power(a, -1), d.of(g.Binary(OpSub, b, d.one)))
		ab = d.scaled(1, v, d.power(a, -1), d.of(g.Binary(OpAdd, d.one, g.Binary(OpMul, b, logarithm))))
		bb = d.mul(db, d.of(logarithm))
	case OpPowInt:
		aa = d.scaled(float64(n.B)*(float64(n.B)-1), d.power(a, int32(n.B)-2))
	case OpSqrt:
		aa = d.scaled(-0.5, da, d.power(a, -1))
	case OpExp, OpSinh, OpCosh:
		aa = v
	case OpLog, OpLog10:
		aa = d.scaled(-1, da, d.power(a, -1))
	case OpSin, OpCos:
		aa = d.scaled(-1, v)
	case OpTan:
		aa = d.scaled(2, v, da)
	case OpAsin, OpAcos:
		aa = d.scaled(1, da, da, da, d.of(a))
	case OpAtan:
		aa = d.scaled(-2, da, da, d.of(a))
	case OpTanh:
		aa = d.scaled(-2, v, da)
	}
	return aa, ab, bb
}

// classify extends perRow and varying to the nodes that are new.
func (d *Derivation) classify() {
	for _, n := range d.g.nodes[len(d.perRow):] {
		perRow, varying := n.Op == OpColumn, n.Op == OpVar
		if n.Op.Arity() > 0 {
			a, b := n.operands()
			perRow, varying = d.perRow[a] || d.perRow[b], d.varying[a] || d.varying[b]
		}
		d.perRow, d.varying = append(d.perRow, perRow), append(d.varying, varying)
	}
}

func (d *Derivation) of(id ID) product {
	if d.classify(); d.perRow[id] {
		return product{d.one, id}
	}
	return product{id, d.one}
}

func (d *Derivation) constant(value float64) product { return product{d.g.Float(value), d.one} }

func (d *Derivation) node(p product) ID {
	if p.scale == Zero {
		return Zero
	}
	return d.g.Binary(OpMul, p.scale, p.rows)
}

func (d *Derivation) mul(p, q product) product {
	if p.scale == Zero || q.scale == Zero {
		return product{}
	}
	return product{d.g.Binary(OpMul, p.scale, q.scale), d.g.Binary(OpMul, p.rows, q.rows)}
}

// scaled returns c times the product of the factors.
func (d *Derivation) scaled(c float64, factors ...product) product {
	p := d.constant(c)
	for _, factor := range factors {
		p = d.mul(p, factor)
	}
	return p
}

func (d *Derivation) add(p, q product) product {
	switch {
	case p.scale == Zero:
		return q
	case q.scale == Zero:
		return p
	case p.rows == q.rows:
		return product{d.g.Binary(OpAdd, p.scale, q.scale), p.rows}
	}
	return d.of(d.g.Binary(OpAdd, d.node(p), d.node(q)))
}

func (d *Derivation) power(a ID, n int32) product {
	if n == 0 {
		return d.constant(1)
	}
	return d.of(d.g.PowInt(a, n))
}

// sign is ±1, and NaN at 0.
func (d *Derivation) sign(a ID) ID { return d.g.Binary(OpDiv, a, d.g.Unary(OpAbs, a)) }
