package gaussnewton

import (
	"cmp"
	"iter"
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
	// zeroedRest is the most of the objective that may be left where variables are set to 0.
	zeroedRest = 1e-3
)

// escape looks for a lower point where derivatives of the first order see none:
// beside a saddle, across a plateau, or at a solution that is exactly 0. It
// returns nil if it finds none.
func (s *solver) escape(end *ending) (*lsq.Model, error) {
	if end.Length == 0 || s.spec.Kind == core.KindLinear {
		return nil, nil
	}
	if lower, err := s.zeroed(end.Model); lower != nil || err != nil || significant*end.Objective == 0 {
		return lower, err
	}
	p := &probe{solver: s, from: end.Model, wanted: significant * end.Objective}
	if s.maySaddle(end) {
		p.alongCurvature()
	}
	suspects := end.idle
	if !end.optimal() {
		suspects = slices.Concat(suspects, slices.DeleteFunc(s.spec.Free(), func(j int) bool { return slices.Contains(end.idle, j) }))
	}
	if p.best == nil {
		for x := range s.variations(end.X, suspects, probePowers) {
			p.try(x)
		}
	}
	if p.best == nil && len(end.idle) > 1 {
		p.jointly(end.idle)
	}
	if p.best == nil && p.err == nil {
		return s.revive(end)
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
	p := &probe{solver: s, from: model, wanted: (1 - zeroedRest) * model.Objective}
	previous := model.X
	for _, tiny := range []float64{1e-15, 1e-10, 1e-5, 1e-2} {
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

// A probe tries points in search of one that lowers the objective by what is wanted.
// To replace an earlier one, which is nearer, a point must gain twice as much.
// After an error it tries no more.
type probe struct {
	*solver
	from         *lsq.Model
	best         []float64
	gain, wanted float64
	err          error
}

func (p *probe) try(x []float64) {
	if x = p.clamped(x); p.err != nil || slices.Equal(x, p.from.X) {
		return
	}
	var objective float64
	if objective, p.err = p.objective(x); p.from.Objective-objective >= p.wanted {
		p.best, p.gain = x, p.from.Objective-objective
		p.wanted = 2 * p.gain
	}
}

// outcome steps to the best point, if it is exact, or lower by more than rounding explains.
func (p *probe) outcome() (*lsq.Model, error) {
	if p.best == nil || p.err != nil {
		return nil, p.err
	}
	rounding, err := p.residuals.Rounding(p.ctx, p.from.X)
	if err != nil || p.gain <= rounding.Objective && p.gain < p.from.Objective {
		return nil, err
	}
	if err := p.mayStep(); err != nil {
		return nil, err
	}
	model, err := p.linearize(p.best)
	if model == nil || p.gain == 0 && model.Length >= p.from.Length { // both objectives have underflowed
		return nil, err
	}
	p.iterations++
	p.visit(model)
	return model, nil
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

// probePowers are the powers of two by which a variable is multiplied and divided.
// The gaps stay below the 2³⁰ over which a first effect becomes a significant one.
var probePowers = []int{0, 1, 2, 3, 4, 6, 8, 11, 14, 18, 24, 32, 48, 72, 96, 120, 144}

// variations yields x with one variable at a time at other values, of either sign,
// the nearest first.
func (s *solver) variations(x []float64, variables, powers []int) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		for _, power := range powers {
			for _, j := range variables[:min(len(variables), maxProbed)] {
				value := cmp.Or(x[j], s.size(x, j))
				larger, smaller := math.Ldexp(value, power), math.Ldexp(value, -power-1)
				for _, other := range []float64{smaller, larger, -smaller, -larger} {
					varied := slices.Clone(x)
					if varied[j] = s.spec.Variables[j].Clamp(other); varied[j] != x[j] && !yield(varied) {
						return
					}
				}
			}
		}
	}
}

// revive serves a term that has died, as a peak does whose height is held at 0. Its
// other variables are then idle, and may be moved at no cost to where the term
// would grow again. It returns the most promising such point, or nil.
func (s *solver) revive(end *ending) (best *lsq.Model, err error) {
	const nearPowers = 5
	held := func(j int) bool { v := s.spec.Variables[j]; return end.X[j] == v.Lower || end.X[j] == v.Upper }
	if !slices.ContainsFunc(s.spec.Free(), held) || !(end.Objective < (1-significant)*s.revivedAt) {
		return nil, nil
	}
	s.revivedAt = end.Objective
	promise := plain * end.Length
	for x := range s.variations(end.X, end.idle, probePowers[:nearPowers]) {
		s.evaluations++
		model, err := s.linearize(x)
		change := 0.0
		if model != nil && model.Objective <= end.Objective {
			change, err = s.unexplained(model)
		}
		if err != nil {
			return nil, err
		}
		if change > promise {
			best, promise = model, change
		}
	}
	return best, nil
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
