package activeset

import (
	"math"
	"slices"
	"sync"

	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/nlp"
)

// A projection finds Newton's correction: the shortest scaled move that meets the
// bounds and the watched constraints, as linearized, and puts the pinned ones on
// their bounds. It is Goldfarb and Idnani's dual method with the identity for a
// Hessian. Its factors outlast a solve, so the next right-hand side costs O(n²).
type projection struct {
	solver *solver
	linear *nlp.Site
	scale  []float64
	pins   []nlp.Hold
	// margin, times its magnitude, is how far inside an inequality is to end.
	margin float64

	// faces has the n variables first, and known marks the constraints among them.
	faces []*face
	known map[int]*face
	held  []*face
	// free is an orthonormal basis of the moves that change no held face.
	free  [][]float64
	moved []float64
}

// A face is a variable or a constraint, with its scaled gradient of length 1.
type face struct {
	nlp.Gradient
	condition    int
	lower, upper float64
	// norm is what the gradient was divided by.
	norm float64
	// below and above bound the face's change in the present solve.
	below, above float64
	skipped      bool

	// A held face has an edge, the shortest move that raises it alone by 1. side is
	// +1 at its lower bound and −1 at its upper, and dual is its multiplier.
	edge       []float64
	side, dual float64
}

func (s *solver) newProjection(linear *nlp.Site, scale []float64, pins []nlp.Hold) *projection {
	p := &projection{solver: s, linear: linear, scale: scale, pins: pins, known: map[int]*face{}}
	one := []float64{1}
	for j, v := range s.spec.Variables {
		p.include(&face{Gradient: nlp.Gradient{Index: []int{j}, Value: one}, condition: j, lower: v.Lower, upper: v.Upper, norm: scale[j]})
	}
	p.linearize()
	for _, pin := range pins {
		if f := p.known[pin.Condition]; f != nil && pin.Upper && f.lower != f.upper {
			f.lower = f.upper
		} else if f != nil {
			f.upper = f.lower
		}
	}
	return p
}

// renewed returns the projection with its Jacobian taken at the site.
func (p *projection) renewed(site *nlp.Site) *projection {
	return p.solver.newProjection(site, p.scale, p.pins)
}

func (p *projection) include(f *face) { p.faces, p.known[f.condition] = append(p.faces, f), f }

// linearize adds a face for each watched constraint that has none yet.
func (p *projection) linearize() {
	s, n := p.solver, len(p.scale)
	for _, i := range s.watch.list {
		if p.known[n+i] != nil {
			continue
		}
		g, c := p.linear.Gradient(i), s.spec.Constraints[i]
		f := &face{condition: n + i, lower: c.Lower, upper: c.Upper}
		f.Magnitude = g.Magnitude
		for k, j := range g.Index {
			if g.Value[k] != 0 {
				f.Index, f.Value = append(f.Index, j), append(f.Value, g.Value[k]*p.scale[j])
			}
		}
		if f.norm = dense.Norm(f.Value); f.norm > 0 && f.norm <= math.MaxFloat64 {
			dense.Scale(1/f.norm, f.Value)
		} else {
			f.Index, f.Value, f.norm = nil, nil, 1
		}
		p.include(f)
	}
}

func (f *face) valueAt(site *nlp.Site) float64 {
	value, _, _ := site.Condition(f.condition)
	return value
}

func (f *face) residualAt(site *nlp.Site) float64 {
	value := f.valueAt(site)
	return max(f.lower-value, value-f.upper)
}

// residuals reports whether every constraint holds at the site to rounding, and
// whether it holds well enough.
func (p *projection) residuals(site *nlp.Site) (tight, loose bool) {
	p.linearize()
	tight, zeroed := true, sync.OnceValue(func() *nlp.Site { return p.solver.zeroed(site, vanishing) })
	for _, f := range p.faces[len(p.scale):] {
		residual, magnitude := f.residualAt(site), f.Magnitude
		if residual <= 0 {
			continue
		}
		for k, j := range f.Index {
			// The terms have changed by about as much as the linearization has.
			magnitude += f.norm * math.Abs(f.Value[k]*(site.X[j]-p.linear.X[j])/p.scale[j])
		}
		if residual > looseResidual*magnitude {
			if zeroed := zeroed(); zeroed != nil && f.residualAt(zeroed) <= looseResidual*magnitude &&
				zeroed.Gradient(f.condition-len(site.X)).Magnitude <= f.Magnitude/2 {
				continue
			}
			return false, false
		}
		tight = tight && residual <= tightResidual*magnitude
	}
	return tight, true
}

// solve returns the corrected point and the correction's greatest scaled entry. A
// face that contradicts the held ones is left broken.
func (p *projection) solve(site *nlp.Site) (x []float64, length float64) {
	p.begin(site)
	for range 20 + 4*len(p.faces) {
		f, side := p.mostBroken()
		if f == nil || p.solver.err() != nil {
			break
		}
		p.satisfy(f, side)
	}
	x = slices.Clone(site.X)
	for j, f := range p.faces[:len(x)] {
		switch x[j] += p.moved[j] * p.scale[j]; {
		case f.edge != nil && f.side > 0:
			x[j] = f.lower
		case f.edge != nil:
			x[j] = f.upper
		}
	}
	return x, dense.MaxAbs(p.moved)
}

// negligible reports whether the last correction is within rounding of the point.
func (p *projection) negligible() bool {
	const lastDigits = 1e-13
	for j, move := range p.moved {
		if math.Abs(move*p.scale[j]) > lastDigits*max(math.Abs(p.linear.X[j]), firstFloor*p.solver.region.units[j]) {
			return false
		}
	}
	return true
}

// begin sets the faces' bounds for a move from the site, and puts the held ones on them.
func (p *projection) begin(site *nlp.Site) {
	p.linearize()
	n := len(p.scale)
	for _, f := range p.faces {
		value, margin := f.valueAt(site), min(p.margin*f.Magnitude, (f.upper-f.lower)/2)
		f.below, f.above, f.skipped = (f.lower-value+margin)/f.norm, (f.upper-value-margin)/f.norm, false
	}
	if p.moved == nil {
		p.moved = make([]float64, n)
		for j := range n {
			p.free = append(p.free, make([]float64, n))
			p.free[j][j] = 1
		}
		for _, f := range p.faces {
			if f.lower == f.upper && p.solver.err() == nil {
				p.hold(f, 1, p.normal(f))
			}
		}
	}
	clear(p.moved)
	for _, f := range p.held {
		dense.Axpy(f.target(f.side), f.edge, p.moved)
	}
	for _, f := range p.held {
		f.dual = max(0, f.side*dense.Dot(f.edge, p.moved))
	}
}

func (f *face) target(side float64) float64 {
	if side > 0 {
		return f.below
	}
	return f.above
}

func (p *projection) mostBroken() (worst *face, side float64) {
	depth := 8 * epsilon * dense.MaxAbs(p.moved)
	for _, f := range p.faces {
		if f.edge != nil || f.skipped {
			continue
		}
		change := f.Dot(p.moved)
		if excess := max(f.below-change, change-f.above); excess > depth && excess*f.norm > epsilon*f.Magnitude {
			worst, depth, side = f, excess, math.Copysign(1, f.below-change)
		}
	}
	return worst, side
}

// satisfy moves until f is on its bound, and releases each held inequality whose
// multiplier falls to 0 on the way.
func (p *projection) satisfy(f *face, side float64) {
	dual := 0.0
	for {
		normal := p.normal(f)
		distance := math.Inf(1)
		if normal != nil {
			distance = side * (f.target(side) - f.Dot(p.moved)) / f.Dot(normal)
		}
		var leaving *face
		for _, h := range p.held {
			if rate := side * h.side * f.Dot(h.edge); h.lower != h.upper && rate > dependent && h.dual/rate < distance {
				leaving, distance = h, h.dual/rate
			}
		}
		if normal == nil && leaving == nil {
			f.skipped = true
			return
		}
		if dual += distance; normal != nil {
			dense.Axpy(side*distance, normal, p.moved)
		}
		for _, h := range p.held {
			h.dual = max(0, h.dual-distance*side*h.side*f.Dot(h.edge))
		}
		if leaving == nil {
			p.hold(f, side, normal)
			f.dual = dual
			return
		}
		p.release(leaving)
	}
}

// dependent is the length at which the free part of a unit gradient counts as 0.
const dependent = 1e-11

// normal returns the part of f's gradient that no held face has, or nil if there is none.
func (p *projection) normal(f *face) []float64 {
	normal, length, weight := make([]float64, len(p.scale)), 0.0, 0.0
	for _, z := range p.free {
		if rate := f.Dot(z); rate != 0 {
			dense.Axpy(rate, z, normal)
			length += rate * rate
		}
	}
	// Entries for variables that are held exactly add no rounding.
	for k, j := range f.Index {
		if p.faces[j].edge == nil {
			weight += f.Value[k] * f.Value[k]
		}
	}
	if precision := p.linear.Precision(); !(length > precision*precision*weight) || weight == 0 {
		return nil
	}
	return normal
}

// hold adds f, whose normal is given, to the held faces if it is independent of them.
func (p *projection) hold(f *face, side float64, normal []float64) {
	if normal == nil {
		return
	}
	var places []int
	var vectors [][]float64
	var rates []float64
	for k, z := range p.free {
		if rate := f.Dot(z); rate != 0 {
			places, vectors, rates = append(places, k), append(vectors, z), append(rates, rate)
		}
	}
	place := places[dense.Concentrate(vectors, rates)]
	p.free = slices.Delete(p.free, place, place+1)
	dense.Scale(1/f.Dot(normal), normal)
	for _, h := range p.held {
		if rate := f.Dot(h.edge); rate != 0 {
			dense.Axpy(-rate, normal, h.edge)
		}
	}
	f.edge, f.side, p.held = normal, side, append(p.held, f)
	if j := f.condition; j < len(normal) {
		for _, z := range p.free {
			z[j] = 0
		}
	}
}

// release makes f's edge a free move, and the other edges orthogonal to it.
func (p *projection) release(f *face) {
	z := f.edge
	dense.Scale(1/dense.Norm(z), z)
	f.edge, p.free = nil, append(p.free, z)
	p.held = slices.DeleteFunc(p.held, func(h *face) bool { return h == f })
	for _, h := range p.held {
		dense.Axpy(-dense.Dot(h.edge, z), z, h.edge)
	}
}
