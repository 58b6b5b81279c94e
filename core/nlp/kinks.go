package nlp

import (
	"cmp"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
)

// spareKinks is how many kinks [Unkink] restates beyond twice the variables. Few
// more than one a variable can meet at a point.
const spareKinks = 32

// Unkink restates a symbolic problem so that it is smooth at the kinks nearest to
// x, and returns it with the point that stands for x; or nil if it finds none.
//
// Where a smaller max(a, b) is better for the objective and every constraint, it
// becomes a new variable t with t ≥ a and t ≥ b, which leaves the optima as they
// are. So does |a|, and min where greater is better. The new variables and
// constraints follow the problem's own.
func Unkink(problem core.Problem, x []float64) (core.Problem, []float64) {
	symbolic, ok := problem.(core.Symbolic)
	if !ok || !slices.ContainsFunc(symbolic.Model().Graph.Nodes(), isKink) {
		return nil, nil
	}
	u := &unkinker{spec: *problem.Spec(), model: *symbolic.Model(), nodes: symbolic.Model().Graph.Nodes()}
	u.evaluate(x)
	kinks := u.findKinks()
	slices.SortStableFunc(kinks, func(a, b kink) int { return cmp.Compare(a.gap, b.gap) })
	if kinks = kinks[:max(0, min(len(kinks), 2*len(x)+spareKinks, MaxVariables-len(x)))]; len(kinks) == 0 {
		return nil, nil
	}
	return u.restate(kinks, x)
}

func isKink(n expr.Node) bool { return n.Op == expr.OpAbs || n.Op == expr.OpMin || n.Op == expr.OpMax }

// A liking says which changes of a node could be for the better.
type liking uint8

const (
	smaller liking = 1 << iota
	greater
	either = smaller | greater
)

// through returns the liking for an operand by which the node has the given slope.
func (l liking) through(slope interval.Interval) liking {
	switch {
	case slope.Lo >= 0 || l == either:
		return l
	case slope.Hi <= 0:
		return l ^ either
	}
	return either
}

type unkinker struct {
	spec  core.Spec
	model expr.Model
	nodes []expr.Node
	// Each node has a value at the point, the size of the terms in it, and a range
	// over the bounds.
	values, sizes []float64
	ranges        []interval.Interval
}

// A kink is an abs, or a whole tree of min, or of max and abs.
type kink struct {
	node     expr.ID
	operands []expr.ID
	// gap is the relative distance from a tie.
	gap float64
}

func operands(n expr.Node) (a, b expr.ID) {
	if n.Op.Arity() == 2 {
		return n.A, n.B
	}
	return n.A, n.A
}

func (u *unkinker) evaluate(x []float64) {
	count := len(u.nodes)
	u.values, u.sizes, u.ranges = make([]float64, count), make([]float64, count), make([]interval.Interval, count)
	for i, n := range u.nodes {
		switch n.Op {
		case expr.OpConst:
			constant := u.model.Graph.Constants()[n.A]
			u.values[i], u.ranges[i] = constant.Value, constant.Enclosure
		case expr.OpVar:
			v := u.spec.Variables[n.A]
			u.values[i], u.sizes[i], u.ranges[i] = x[n.A], Unit(v), interval.Interval{Lo: v.Lower, Hi: v.Upper}
		case expr.OpColumn:
			u.ranges[i] = interval.Entire()
		default:
			a, b := operands(n)
			u.values[i], u.ranges[i] = n.Apply(u.values[a], u.values[b]), n.Enclose(u.ranges[a], u.ranges[b])
			da, db := n.Partials(u.values[a], u.values[b], u.values[i])
			if size := max(math.Abs(da)*u.sizes[a], math.Abs(db)*u.sizes[b]); finite(size) {
				u.sizes[i] = size
			}
		}
		u.sizes[i] = max(u.sizes[i], math.Abs(u.values[i]))
	}
}

// likings follows what the objective and the constraints prefer down the graph,
// by the signs of the slopes over the bounds. It also marks the nodes that have a
// user outside their own tree.
func (u *unkinker) likings() (likings []liking, exposed []bool) {
	likings, exposed = make([]liking, len(u.nodes)), make([]bool, len(u.nodes))
	want := func(id expr.ID, l liking, wanted bool) {
		if wanted {
			likings[id], exposed[id] = likings[id]|l, true
		}
	}
	want(u.model.Objective, smaller, !u.spec.Maximize)
	want(u.model.Objective, greater, u.spec.Maximize)
	for i, id := range u.model.Constraints {
		want(id, smaller, finite(u.spec.Constraints[i].Upper))
		want(id, greater, finite(u.spec.Constraints[i].Lower))
	}
	for _, id := range u.model.Residuals {
		want(id, either, true)
	}
	for i, n := range slices.Backward(u.nodes) {
		if likings[i] == 0 || n.Op.Arity() == 0 {
			continue
		}
		a, b := operands(n)
		da, db := n.EnclosePartials(u.ranges[a], u.ranges[b], u.ranges[i])
		if n.Regularity(u.ranges[a], u.ranges[b]) == expr.Undefined {
			da, db = interval.Entire(), interval.Entire()
		}
		for k, id := range []expr.ID{a, b}[:n.Op.Arity()] {
			likings[id] |= likings[i].through([...]interval.Interval{da, db}[k])
			exposed[id] = exposed[id] || u.nodes[id].Op != n.Op && (u.nodes[id].Op != expr.OpAbs || n.Op != expr.OpMax)
		}
	}
	return likings, exposed
}

func (u *unkinker) findKinks() (kinks []kink) {
	likings, exposed := u.likings()
	for i, n := range u.nodes {
		if !isKink(n) || !exposed[i] || likings[i] == either || (likings[i] == greater) != (n.Op == expr.OpMin) || !finite(u.values[i], u.sizes[i]) {
			continue
		}
		k := kink{node: expr.ID(i), operands: []expr.ID{expr.ID(i)}, gap: math.Abs(u.values[i])}
		if n.Op != expr.OpAbs {
			k.operands = u.leaves(k.node, exposed)
			gaps := []float64{math.Inf(1)}
			for _, id := range k.operands {
				gaps = append(gaps, math.Abs(u.values[id]-u.values[i]))
			}
			slices.Sort(gaps)
			if k.gap = gaps[1]; n.Op == expr.OpMax {
				k.gap = min(k.gap, math.Abs(u.values[i]))
			}
		}
		k.gap /= max(u.sizes[i], math.SmallestNonzeroFloat64)
		kinks = append(kinks, k)
	}
	return kinks
}

// leaves returns the operands of the tree of one operation under root.
func (u *unkinker) leaves(root expr.ID, exposed []bool) (leaves []expr.ID) {
	seen := map[expr.ID]bool{}
	for pending := []expr.ID{root}; len(pending) > 0; pending = pending[1:] {
		id := pending[0]
		switch n := u.nodes[id]; {
		case seen[id]:
		case n.Op == u.nodes[root].Op && (id == root || !exposed[id]):
			pending = append(pending, n.A, n.B)
		default:
			leaves = append(leaves, id)
		}
		seen[id] = true
	}
	return leaves
}

func (u *unkinker) restate(kinks []kink, x []float64) (core.Problem, []float64) {
	spec, model, g := u.spec, u.model, u.model.Graph.Clone()
	spec.Variables, spec.Constraints, x = slices.Clone(spec.Variables), slices.Clone(spec.Constraints), slices.Clone(x)
	replaced := make(map[expr.ID]expr.ID, len(kinks))
	for _, k := range kinks {
		replaced[k.node] = g.Var(len(x))
		// The range keeps t where the signs of the slopes were found.
		v := core.Variable{Name: u.nodes[k.node].Op.String(), Lower: u.ranges[k.node].Lo, Upper: u.ranges[k.node].Hi, Start: u.sizes[k.node]}
		spec.Variables, x = append(spec.Variables, v), append(x, v.Clamp(u.values[k.node]))
	}
	ids := u.substitute(g, replaced)
	model.Graph, model.Objective, model.Constraints = g, ids[model.Objective], nil
	for _, id := range u.model.Constraints {
		model.Constraints = append(model.Constraints, ids[id])
	}
	for _, k := range kinks {
		op, c := u.nodes[k.node].Op, core.Constraint{Upper: math.Inf(1)}
		if op == expr.OpMin {
			c = core.Constraint{Lower: math.Inf(-1)}
		}
		add := func(op expr.Op, id expr.ID) {
			spec.Constraints, model.Constraints = append(spec.Constraints, c), append(model.Constraints, g.Binary(op, ids[k.node], ids[id]))
		}
		for _, id := range k.operands {
			if n := u.nodes[id]; n.Op == expr.OpAbs && op != expr.OpMin {
				add(expr.OpSub, n.A)
				add(expr.OpAdd, n.A)
			} else {
				add(expr.OpSub, id)
			}
		}
	}
	smooth, err := core.NewSymbolic(spec, &model)
	if err != nil {
		return nil, nil
	}
	return smooth, x
}

// substitute adds to g each node with the given ones replaced, and returns their places.
func (u *unkinker) substitute(g *expr.Graph, replaced map[expr.ID]expr.ID) []expr.ID {
	ids := make([]expr.ID, len(u.nodes))
	for i, n := range u.nodes {
		a, b := operands(n)
		switch variable, found := replaced[expr.ID(i)]; {
		case found:
			ids[i] = variable
		case n.Op.Arity() == 0 || ids[a] == a && ids[b] == b:
			ids[i] = expr.ID(i)
		case n.Op == expr.OpPowInt:
			ids[i] = g.PowInt(ids[a], int32(n.B))
		case n.Op.Arity() == 1:
			ids[i] = g.Unary(n.Op, ids[a])
		default:
			ids[i] = g.Binary(n.Op, ids[a], ids[b])
		}
	}
	return ids
}
