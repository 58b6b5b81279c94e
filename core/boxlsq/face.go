package boxlsq

import (
	"cmp"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core/dense"
)

// A face is a set of free variables, with the problem reduced to it: a step d in
// them changes the objective as it does ‖Rd + c‖², with R upper triangular.
type face struct {
	// t holds R in its first free rows and columns; column p is of variable order[p].
	t     dense.Matrix
	order []int
	free  int
	c     []float64
}

// A widener frees variables of its face.
type widener interface {
	// widen frees some variables that are not barred and promise a descent, and
	// returns them; none if there are none.
	widen(barred []bool) ([]int, error)
}

// descend pivots until no held variable promises a descent, or limit is passed.
func (s *solver) descend(f *face, w widener, limit int64) error {
	barred := make([]bool, len(s.x))
	before := make([]float64, len(s.x))
	var freed []int
	for {
		copy(before, s.x)
		if err := s.settle(f); err != nil {
			return err
		}
		// In exact arithmetic one of the freed variables moves. If rounding holds
		// them all back, freeing them again would cycle.
		if slices.ContainsFunc(freed, func(j int) bool { return s.x[j] != before[j] }) {
			clear(barred)
		} else {
			for _, j := range freed {
				barred[j] = true
			}
		}
		if s.options.Observe != nil {
			s.options.Observe(s.pivots, math.Ldexp(s.objective, 2*s.unit), s.point)
		}
		var err error
		if freed, err = w.widen(barred); err != nil || len(freed) == 0 || s.pivots > limit {
			return err
		}
		s.pivots += int64(len(freed))
	}
}

// settle moves to the minimum over the face, holding each variable that meets a
// bound on the way.
func (s *solver) settle(f *face) error {
	for {
		if err := s.ctx.Err(); err != nil {
			return err
		}
		if s.pivots > s.options.MaxPivots {
			return ErrPivotLimit
		}
		d := f.step()
		if !finite(d) {
			return ErrRange
		}
		if !s.move(f, d) {
			return nil
		}
	}
}

// step returns −R⁻¹c, the way to the minimum over the face.
func (f *face) step() []float64 {
	d := slices.Clone(f.c[:f.free])
	dense.SolveUpper(f.t, d)
	dense.Scale(-1, d)
	return d
}

// move goes along d as far as the bounds let it, up to a whole step. It holds the
// variables that stop it, and reports whether there were any.
func (s *solver) move(f *face, d []float64) (blocked bool) {
	length := 1.0
	for p, j := range f.order[:f.free] {
		if _, room := s.room(j, d[p]); room < length {
			length, blocked = room, true
		}
	}
	c := f.c[:f.free]
	s.objective = max(0, s.objective-length*(2-length)*dense.Dot(c, c))
	dense.Scale(1-length, c)
	for p := f.free - 1; p >= 0; p-- {
		j := f.order[p]
		if bound, room := s.room(j, d[p]); blocked && room <= length {
			s.x[j] = bound
			f.hold(p)
			s.pivots++
		} else {
			s.x[j] = min(max(s.x[j]+length*d[p], s.lower[j]), s.upper[j])
		}
	}
	return blocked
}

// room returns the bound that xⱼ meets when it moves at the rate d, and when.
func (s *solver) room(j int, d float64) (bound, when float64) {
	switch {
	case d > 0:
		return s.upper[j], (s.upper[j] - s.x[j]) / d
	case d < 0:
		return s.lower[j], (s.lower[j] - s.x[j]) / d
	}
	return s.x[j], math.Inf(1)
}

// hold moves column p behind the other free ones and out of the face, and makes R
// triangular again.
func (f *face) hold(p int) {
	last := f.free - 1
	for i := range f.free {
		row := f.t.Row(i)
		if i <= p {
			moveToEnd(row[p:f.free])
		} else {
			row[i-1] = 0
			moveToEnd(row[i-1 : f.free])
		}
	}
	moveToEnd(f.order[p:f.free])
	for i := p; i < last; i++ {
		f.eliminate(i, i)
	}
	f.free = last
}

func moveToEnd[T any](list []T) {
	first := list[0]
	copy(list, list[1:])
	list[len(list)-1] = first
}

// eliminate rotates rows i and i+1, which are zero before the column, so that the
// lower is zero in it too.
func (f *face) eliminate(i, column int) {
	upper, lower := f.t.Row(i)[column:len(f.order)], f.t.Row(i + 1)[column:len(f.order)]
	if lower[0] == 0 {
		return
	}
	// Dividing first keeps the rotation orthogonal even for subnormal entries.
	larger := max(math.Abs(upper[0]), math.Abs(lower[0]))
	cos, sin := upper[0]/larger, lower[0]/larger
	length := math.Sqrt(cos*cos + sin*sin)
	cos, sin = cos/length, sin/length
	dense.Rotate(cos, sin, upper, lower)
	dense.Rotate(cos, sin, f.c[i:i+1], f.c[i+1:i+2])
	lower[0] = 0
}

// triangle returns R for the first n columns.
func (f *face) triangle(n int) dense.Matrix { return f.t.Slice(0, n, 0, n) }

// estimateSteps of the power method find a singular value to well within the
// margins of the tests that use it.
const estimateSteps = 3

// interior reports whether xⱼ is strictly between its bounds.
func (s *solver) interior(j int) bool { return s.lower[j] < s.x[j] && s.x[j] < s.upper[j] }

// pull returns the rate at which ½‖Ax − b‖², whose slope in xⱼ is given, falls as
// xⱼ alone moves Ax by a unit length within its bounds. It is negative where the
// slope presses xⱼ against a bound.
func (s *solver) pull(j int, slope float64) float64 {
	switch s.x[j] {
	case s.lower[j]:
		return -slope / s.norms[j]
	case s.upper[j]:
		return slope / s.norms[j]
	}
	return math.Abs(slope) / s.norms[j]
}

// A candidate is a held variable, by its index or its column, that might be freed.
type candidate struct {
	index int
	pull  float64
}

func strongestFirst(candidates []candidate) {
	slices.SortFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(b.pull, a.pull), cmp.Compare(a.index, b.index))
	})
}
