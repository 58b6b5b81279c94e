package contract

type newton struct{ *Toolkit }

// Newton returns the contractor that linearizes the equations over the box,
// multiplies them by the inverse of their slopes, and narrows each unknown in
// turn: Krawczyk's operator, with slopes for derivatives, as a Gauss-Seidel sweep.
// It converges quadratically at a simple root, and costs a sparse solve an unknown.
func Newton(t *Toolkit) Contractor { return newton{t} }

func (c newton) Contract(box Box) bool {
	r := c.relaxation
	if !r.build(box) || !c.factors.Factor(&r.problem, r.unknowns) {
		return true
	}
	for j := r.unknowns - 1; j >= 0 && !c.Stop.Load(); j-- {
		if r.bounds[j] = r.problem.Narrow(j, c.factors.InverseRow(j)); r.bounds[j].IsEmpty() {
			return false
		}
	}
	return c.adopt(box)
}
