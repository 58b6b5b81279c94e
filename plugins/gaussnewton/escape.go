package gaussnewton

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/eval"
	"github.com/kaiho-opt/kaiho/core/lsq"
)

const (
	// maxProbed is the most variables that are probed one by one.
	maxProbed = 32
	// maxEigen is the most variables for which the Hessian's eigenvectors are found.
	maxEigen = 200
	// jointProbes is how many random directions are tried in the idle variables.
	jointProbes = 4
)

// escape looks for a lower point where derivatives of the first order see none:
// beside a saddle, across a plateau, or at a solution that is exactly 0. It
// returns nil if it finds none.
func (s *solver) escape(end *ending) (*lsq.Model, error) {
	if end.Length == 0 || s.spec.Kind == core.KindLinear {
		return nil, nil
	}
	if !end.optimal() {
		if lower, err := s.zeroed(end.Model); lower != nil || err != nil {
			return lower, err
		}
	}
	p := &probe{solver: s, from: end.Model, lowest: (1 - significant) * end.Objective}
	if s.maySaddle(end) {
		p.alongCurvature()
	}
	suspects := end.idle
	if !end.optimal() {
		suspects = slices.Concat(suspects, s.spec.Free())
	}
	if p.best == nil {
		for _, j := range suspects[:min(len(suspects), maxProbed)] {
			p.alongVariable(j)
		}
	}
	if p.best == nil && len(end.idle) > 1 {
		p.jointly(end.idle)
	}
	return p.outcome()
}

// maySaddle reports whether the second derivatives are worth a look. Without
// formulas they are dear, and are taken only on a sign of a symmetry that the
// descent could not break: a variable that is idle, or has never moved.
func (s *solver) maySaddle(end *ending) bool {
	if _, ok := s.problem.(core.Symbolic); ok || len(end.idle) > 0 {
		return true
	}
	start := s.request.StartPoint()
	return slices.ContainsFunc(s.spec.Free(), func(j int) bool { return end.X[j] == start[j] })
}

// zeroed tries 0 for the variables that have become tiny. Steps only ever shrink
// the distance to a singular solution there by a constant factor.
func (s *solver) zeroed(model *lsq.Model) (*lsq.Model, error) {
	p := &probe{solver: s, from: model, lowest: 0.5 * model.Objective}
	previous := model.X
	for _, tiny := range []float64{1e-15, 1e-10, 1e-5} {
		x := slices.Clone(model.X)
		for j, v := range s.spec.Variables {
			if math.Abs(x[j]) <= tiny*eval.Typical(v) {
				x[j] = 0
			}
		}
		if !slices.Equal(x, previous) {
			p.try(x)
		}
		previous = x
	}
	return p.outcome()
}

// A probe tries points and keeps the lowest. After an error it tries no more.
type probe struct {
	*solver
	from   *lsq.Model
	best   []float64
	lowest float64
	err    error
}

func (p *probe) try(x []float64) {
	for j, v := range p.spec.Variables {
		x[j] = v.Clamp(x[j])
	}
	if p.err != nil || slices.Equal(x, p.from.X) {
		return
	}
	var objective float64
	if objective, p.err = p.objective(x); objective < p.lowest {
		p.best, p.lowest = x, objective
	}
}

// outcome steps to the lowest point, if it is lower by more than rounding explains.
func (p *probe) outcome() (*lsq.Model, error) {
	if p.best == nil || p.err != nil {
		return nil, p.err
	}
	rounding, err := p.residuals.Rounding(p.ctx, p.from.X)
	if err != nil || p.from.Objective-p.lowest <= rounding.Objective {
		return nil, err
	}
	if err := p.mayStep(); err != nil {
		return nil, err
	}
	model, err := p.linearize(p.best)
	if model != nil {
		p.iterations++
		p.visit(model)
	}
	return model, err
}

// along tries both ways along a direction, from a millionth of it to a thousand times it.
func (p *probe) along(direction []float64) {
	for t := 0x1p-20; t <= 0x1p10; t *= 4 {
		for _, signed := range []float64{t, -t} {
			x := slices.Clone(p.from.X)
			dense.Axpy(signed, direction, x)
			p.try(x)
		}
	}
}

// alongVariable tries values of one variable over many orders of magnitude, of either sign.
func (p *probe) alongVariable(j int) {
	value := p.from.X[j]
	if value == 0 {
		value = p.size(p.from.X, j)
	}
	for _, power := range []int{0, 1, 2, 3, 4, 6, 8, 11, 14, 18, 24, 32, 48} {
		for _, factor := range []float64{math.Ldexp(1, power), math.Ldexp(1, -power-1)} {
			for _, signed := range []float64{factor, -factor} {
				x := slices.Clone(p.from.X)
				x[j] = signed * value
				p.try(x)
			}
		}
	}
}

// jointly moves the idle variables together, as a product of three that are 0 needs.
func (p *probe) jointly(idle []int) {
	random := rand.New(rand.NewPCG(1, 1))
	for k := range jointProbes {
		direction := make([]float64, len(p.from.X))
		for _, j := range idle {
			direction[j] = (0.5 + random.Float64()) * p.size(p.from.X, j)
			if k > 0 && random.IntN(2) == 0 {
				direction[j] = -direction[j]
			}
		}
		p.along(direction)
	}
}

// alongCurvature tries the direction in which the objective curves down most, if any does.
func (p *probe) alongCurvature() {
	var free *lsq.Pivoted
	var curvature dense.Matrix
	if free, p.err = p.from.Free(p.ctx); p.err != nil || len(free.Order) > maxEigen {
		return
	}
	if curvature, p.err = p.curvature(p.from.X); p.err != nil {
		return
	}
	// In these units each column of J is at most as long as r, and no variable moves
	// by more than its size.
	n, columns := len(free.Order), p.from.R.Transpose(1)
	units := make([]float64, n)
	for a, j := range free.Order {
		units[a] = min(p.size(p.from.X, j), p.from.Length/free.Norms[a])
	}
	hessian := dense.New(n, n)
	for a, j := range free.Order {
		for b, k := range free.Order {
			hessian.Row(a)[b] = units[a] * (dense.Dot(columns.Row(j), columns.Row(k)) + curvature.Row(j)[k]) * units[b]
		}
	}
	values, vectors := lsq.Eigen(hessian)
	if values == nil || values[0] >= -p.from.RankThreshold()*dense.MaxAbs(values) {
		return
	}
	direction := make([]float64, len(p.from.X))
	for a, j := range free.Order {
		direction[j] = units[a] * vectors.Row(0)[a]
	}
	p.along(direction)
}
