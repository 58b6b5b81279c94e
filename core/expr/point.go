package expr

// A Point evaluates a tape in floating point. Its other methods speak of the
// point last given to Eval or EvalRow.
type Point struct {
	tape *Tape
	// values holds every node's value, and adjoints is all zero between calls.
	values, adjoints []float64
	second           secondOrder
}

// NewPoint returns a workspace for the tape.
func (t *Tape) NewPoint() *Point {
	p := &Point{tape: t, values: make([]float64, len(t.nodes)), adjoints: make([]float64, len(t.nodes))}
	for i, n := range t.nodes[:t.firstInput] {
		p.values[i] = t.constants[n.A].Value
	}
	return p
}

// Eval evaluates every output at x, on a tape that uses no data.
func (p *Point) Eval(x []float64) { p.EvalRow(x, nil, 0) }

// EvalRow evaluates every output at x and one row of the columns.
func (p *Point) EvalRow(x []float64, columns [][]float64, row int) {
	t, values := p.tape, p.values
	for i := t.firstInput; i < t.firstOp; i++ {
		if n := t.nodes[i]; n.Op == OpVar {
			values[i] = x[n.A]
		} else {
			values[i] = columns[n.A][row]
		}
	}
	for i := t.firstOp; i < len(t.nodes); i++ {
		switch n := t.nodes[i]; n.Op {
		case OpAdd:
			values[i] = values[n.A] + values[n.B]
		case OpSub:
			values[i] = values[n.A] - values[n.B]
		case OpMul:
			values[i] = values[n.A] * values[n.B]
		default:
			a, b := n.operands()
			values[i] = n.Apply(values[a], values[b])
		}
	}
}

// Value returns output k.
func (p *Point) Value(k int) float64 { return p.values[p.tape.outputs[k]] }

// Gradient sets gradient[j] to the derivative of output k by variable j.
func (p *Point) Gradient(k int, gradient []float64) {
	clear(gradient)
	c, _ := p.reverse(k)
	for i, id := range c.inputs {
		gradient[c.variables[i]], p.adjoints[id] = p.adjoints[id], 0
	}
}

// SparseGradient sets gradient[i] to the derivative of output k by variable
// [Tape.Variables](k)[i], in time that follows the size of that output alone.
//
// It returns the sum of |∂output/∂v · v| over the output's inputs and
// intermediate values v. That is the size of the terms that cancel in the
// output, and 2⁻⁵³ times it estimates the output's rounding error.
func (p *Point) SparseGradient(k int, gradient []float64) (magnitude float64) {
	c, magnitude := p.reverse(k)
	for i, id := range c.inputs {
		gradient[i], p.adjoints[id] = p.adjoints[id], 0
		magnitude += weighed(gradient[i], p.values[id])
	}
	return magnitude
}

func weighed(adjoint, value float64) float64 {
	product := times(adjoint, value)
	return max(product, -product)
}

// reverse sweeps output k's cone, and leaves the gradient in its inputs' adjoints.
func (p *Point) reverse(k int) (c *cone, magnitude float64) {
	t, adjoints := p.tape, p.adjoints
	c = t.cone(k)
	if len(c.inputs) > 0 {
		adjoints[t.outputs[k]] = 1
	}
	for _, id := range c.operations {
		adjoint, n := adjoints[id], t.nodes[id]
		if adjoint == 0 {
			continue
		}
		adjoints[id] = 0
		magnitude += weighed(adjoint, p.values[id])
		a, b := n.operands()
		da, db := n.Partials(p.values[a], p.values[b], p.values[id])
		if t.varying[a] {
			adjoints[a] += times(adjoint, da)
		}
		if t.varying[b] {
			adjoints[b] += times(adjoint, db)
		}
	}
	return c, magnitude
}
