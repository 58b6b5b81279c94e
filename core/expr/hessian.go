package expr

// secondOrder is the workspace of forward-over-reverse differentiation.
type secondOrder struct {
	// steps are the operations that the weighted outputs depend on, last first.
	steps []step
	// tangents holds each node's derivative along one variable, and changes that
	// of its adjoint.
	adjoints, tangents, changes []float64
	reached                     []bool
}

// A step is one operation with its first derivatives, and its second
// derivatives times its adjoint. An operand that does not vary has zeros.
type step struct {
	id, a, b           ID
	da, db, aa, ab, bb float64
}

// Hessian sets the n × n matrix hessian to Σₖ weights[k]·∇²(output k). It costs
// n sweeps over the outputs whose weight is not zero.
func (p *Point) Hessian(weights []float64, n int, hessian []float64) {
	t, s := p.tape, &p.second
	s.prepare(p, weights)
	clear(hessian)
	for i := t.firstInput; i < t.firstOp; i++ {
		if t.nodes[i].Op != OpVar || !s.reached[i] {
			continue
		}
		s.tangents[i] = 1
		s.sweep()
		s.tangents[i] = 0
		row := hessian[int(t.nodes[i].A)*n:][:n]
		for j := t.firstInput; j < t.firstOp; j++ {
			if t.nodes[j].Op == OpVar {
				row[t.nodes[j].A] = s.changes[j]
			}
		}
		clear(s.changes[:t.firstOp])
	}
}

// prepare lists the steps by one reverse sweep over the weighted sum.
func (s *secondOrder) prepare(p *Point, weights []float64) {
	t := p.tape
	if s.adjoints == nil {
		size := len(t.nodes)
		s.adjoints, s.tangents, s.changes = make([]float64, size), make([]float64, size), make([]float64, size)
		s.reached = make([]bool, size)
	}
	clear(s.adjoints)
	clear(s.reached)
	s.steps = s.steps[:0]
	for k, weight := range weights {
		if weight != 0 {
			s.adjoints[t.outputs[k]] += weight
			s.reached[t.outputs[k]] = true
		}
	}
	for i := len(t.nodes) - 1; i >= t.firstOp; i-- {
		if !s.reached[i] || !t.varying[i] {
			continue
		}
		n, adjoint := t.nodes[i], s.adjoints[i]
		a, b := n.operands()
		da, db := n.Partials(p.values[a], p.values[b], p.values[i])
		aa, ab, bb := n.Curvatures(p.values[a], p.values[b], p.values[i], da)
		if !t.varying[a] {
			da, aa, ab = 0, 0, 0
		}
		if !t.varying[b] {
			db, ab, bb = 0, 0, 0
		}
		s.adjoints[a] += times(adjoint, da)
		s.adjoints[b] += times(adjoint, db)
		s.reached[a], s.reached[b] = true, true
		s.steps = append(s.steps, step{ID(i), a, b, da, db, times(adjoint, aa), times(adjoint, ab), times(adjoint, bb)})
	}
}

// sweep carries the inputs' tangents forward, and the adjoints' changes back.
func (s *secondOrder) sweep() {
	tangents, changes := s.tangents, s.changes
	for i := len(s.steps) - 1; i >= 0; i-- {
		st := &s.steps[i]
		tangents[st.id] = times(tangents[st.a], st.da) + times(tangents[st.b], st.db)
	}
	for i := range s.steps {
		st := &s.steps[i]
		change, ta, tb := changes[st.id], tangents[st.a], tangents[st.b]
		if change == 0 && ta == 0 && tb == 0 {
			continue
		}
		changes[st.id] = 0
		changes[st.a] += times(change, st.da) + times(ta, st.aa) + times(tb, st.ab)
		changes[st.b] += times(change, st.db) + times(ta, st.ab) + times(tb, st.bb)
	}
}
