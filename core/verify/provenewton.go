package verify

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/internal/sparse"
	"github.com/kaiho-opt/kaiho/core/interval"
)

const (
	// maxNewtonSteps lets Newton's method, at one bit a step, cross the whole
	// precision of a float64 on its way to one of two close roots.
	maxNewtonSteps = 64

	// A step that leaves less than snapRatio of an unknown is taken to aim at 0,
	// which relative changes would approach for ever.
	snapRatio = 0x1p-26

	// The first box that is tried has the radius hopefulRadius, relative to the
	// size of the point. It holds the root unless that is ill-conditioned.
	hopefulRadius = 0x1p-42
	// Later ones start from leastRadius, relative to each unknown, and grow to
	// inflationFactor times the last enclosure, at most maxInflations times.
	leastRadius     = 8 * unitRoundoff
	inflationFactor = 2
	maxInflations   = 10

	// A box wider than looseRadius, relative to the size of the point, is worth
	// the sharp and costly bound.
	looseRadius = 0x1p-36
)

// A proofSpace is what one goroutine needs for proofs.
type proofSpace struct {
	*Prover
	linearization
	balls            ballEvaluator
	solver           *sparse.Solver
	constraintRanges *expr.Enclosure
	constraintBalls  ballEvaluator

	// These have an element for each row or column of the lifted system. The
	// definitions of the lifted nodes hold exactly, so their residuals stay zero.
	residuals, offsets []interval.Interval
	step, sizes        []float64
	// middle is the matrix that the solver has factored.
	middle []float64
}

func newProofSpace(p *Prover) *proofSpace {
	s, n := p.system, p.system.pattern.Size()
	constraints := program{p.constraints.Nodes(), p.constraints.Outputs(), s.constants}
	return &proofSpace{
		Prover: p, linearization: s.newLinearization(), balls: s.newBallEvaluator(), solver: s.pattern.NewSolver(),
		constraintRanges: p.constraints.NewEnclosure(), constraintBalls: constraints.newBallEvaluator(),
		residuals: make([]interval.Interval, n), offsets: make([]interval.Interval, n),
		step: make([]float64, n), sizes: make([]float64, n), middle: make([]float64, s.pattern.Entries()),
	}
}

// withFixed returns a copy of x in which the fixed variables have their values.
func (p *Prover) withFixed(x []float64) []float64 {
	x = slices.Clone(x)
	for j, v := range p.spec.Variables {
		if v.Fixed() {
			x[j] = v.Lower
		}
	}
	return x
}

// proveNear proves the root to which Newton's method leads from start.
func (w *proofSpace) proveNear(start []float64) (*proof, error) {
	x := w.withFixed(start)
	converged, err := w.polish(x)
	if err != nil {
		return nil, err
	}
	found, err := w.proveAt(x)
	switch {
	case err != nil && !converged:
		return nil, errNoConvergence
	case err != nil:
		return nil, err
	case !converged:
		// The steps ran out just as they came near a root.
		closer := slices.Clone(x)
		if _, err := w.polish(closer); err == nil {
			found = w.provenAgain(found, closer)
		}
	}
	// Where the box cannot tell an unknown from 0, 0 is the better value, and
	// may show that the root is exact.
	plain := slices.Clone(found.x)
	for j, a := range found.box {
		if a.Contains(0) {
			plain[j] = 0
		}
	}
	return w.provenAgain(found, plain), nil
}

// provenAgain returns a proof of p's root from the better point x, or else p.
func (w *proofSpace) provenAgain(p *proof, x []float64) *proof {
	if !slices.Equal(x, p.x) {
		if better, err := w.proveAt(x); err == nil && boxWithin(better.box, p.region) {
			return better
		}
	}
	return p
}

// encloseResiduals encloses the equations at x, and reports whether they are finite.
func (w *proofSpace) encloseResiduals(x []float64) bool {
	w.balls.evaluate(func(j int) ball { return ball{head: x[j]} })
	for i := range w.free {
		if w.residuals[i] = w.balls.output(i); !w.residuals[i].IsBounded() {
			return false
		}
	}
	return allFinite(x)
}

// factorMiddle encloses the Jacobian over the box last evaluated, and factors its middle.
func (w *proofSpace) factorMiddle() bool {
	w.differentiate()
	for e, a := range w.jacobian {
		w.middle[e] = a.Mid()
	}
	return w.solver.Factor(w.middle)
}

// polish runs Newton's method on x until rounding is all that is left. It only
// proposes: nothing that is proved rests on it.
func (w *proofSpace) polish(x []float64) (converged bool, err error) {
	if !w.encloseResiduals(x) {
		return false, errUndefined
	}
	previous, box, lastSize := slices.Clone(x), make([]interval.Interval, len(x)), math.Inf(1)
	for steps := range maxNewtonSteps {
		settled := steps > 0 && w.settled()
		if !settled {
			for j, v := range x {
				box[j] = interval.Point(v)
			}
			smooth := w.evaluate(box)
			switch factored := w.factorMiddle(); {
			case !factored && !smooth:
				return false, errNotSmooth
			case !factored:
				return false, errSingular
			}
		}
		size := w.newtonStep(x)
		if settled && !(size < lastSize/2) {
			return true, nil
		}
		copy(previous, x)
		if !w.advance(x, previous) {
			return false, errNotSmooth
		}
		if slices.Equal(x, previous) {
			return true, nil
		}
		lastSize = size
	}
	return false, nil
}

// settled reports whether every residual is as small as its own uncertainty and
// the rounding of the unknowns allow.
func (w *proofSpace) settled() bool {
	for id, column := range w.column {
		if column >= 0 {
			w.sizes[column] = math.Abs(w.balls.values[id].head)
		}
	}
	for i, residual := range w.residuals[:len(w.free)] {
		first, columns := w.pattern.Row(i)
		terms := 0.0
		for e, j := range columns {
			terms += math.Abs(w.middle[first+e]) * w.sizes[j]
		}
		if residual.Mig() > residual.Width()+leastRadius*terms {
			return false
		}
	}
	return true
}

// newtonStep sets step to J⁻¹F, and returns its size relative to x.
func (w *proofSpace) newtonStep(x []float64) (size float64) {
	for i, residual := range w.residuals {
		w.step[i] = residual.Mid()
	}
	w.solver.Solve(w.step)
	floor := w.commonSize(x)
	for k, j := range w.free {
		size = max(size, math.Abs(w.step[k])/max(math.Abs(x[j]), floor))
	}
	return size
}

// advance sets x to from − step, shortening the step until the equations are
// defined at its end, and encloses them there.
func (w *proofSpace) advance(x, from []float64) bool {
	for share := 1.0; share > unitRoundoff; share /= 2 {
		for k, j := range w.free {
			if x[j] = from[j] - share*w.step[k]; math.Abs(x[j]) <= snapRatio*math.Abs(from[j]) {
				x[j] = 0
			}
		}
		if w.encloseResiduals(x) {
			return true
		}
	}
	return false
}

// commonSize stands in for the size of an unknown that is at or near zero.
func (w *proofSpace) commonSize(x []float64) float64 {
	size := underflowMargin
	for _, j := range w.free {
		size = max(size, math.Abs(x[j]))
	}
	return min(size, 1)
}

// proveAt proves a root that x is already close to, by inflating a region about x.
func (w *proofSpace) proveAt(x []float64) (*proof, error) {
	if !w.encloseResiduals(x) {
		return nil, errUndefined
	}
	p := &proof{x, boxOf(x, x), boxOf(x, x)}
	floor := w.commonSize(x)
	for _, j := range w.free {
		p.region[j] = widened(x[j], hopefulRadius*max(math.Abs(x[j]), floor))
	}
	if w.krawczyk(p) == nil && boxWithin(p.box, p.region) {
		return p, nil
	}
	copy(p.box, boxOf(x, x))
	for range maxInflations {
		for _, j := range w.free {
			reach := p.box[j].Sub(interval.Point(x[j])).Mag()
			p.region[j] = widened(x[j], inflationFactor*reach+leastRadius*math.Abs(x[j]))
		}
		if err := w.krawczyk(p); err != nil {
			return nil, err
		}
		if boxWithin(p.box, p.region) {
			return p, nil
		}
	}
	return nil, errNoRoot
}

// widened returns an interval with x in its interior, of about the given radius.
func widened(x, radius float64) interval.Interval {
	return interval.Interval{Lo: interval.Down(x - radius), Hi: interval.Up(x + radius)}
}

// krawczyk proves that the equations F are one-to-one on p.region, and sets p.box
// to hold p.x and x − J⁻¹F(x) for every J in the Jacobian's enclosure there. The
// residuals must be those at p.x.
//
// F(y) = F(x) + J(y)(y − x) for a mean Jacobian J(y) that is continuous in y. So
// if the box lies in the region, y ↦ x − J(y)⁻¹F(x) maps the region into itself,
// and has a fixed point, which is a root and lies in the box.
func (w *proofSpace) krawczyk(p *proof) error {
	if !w.evaluate(p.region) {
		return errNotSmooth
	}
	if !w.factorMiddle() {
		return errSingular
	}
	enclosed := w.solver.Enclose(w.jacobian, w.residuals, w.offsets, sparse.ByFactors)
	if !enclosed || w.loose(p.x) {
		enclosed = w.solver.Enclose(w.jacobian, w.residuals, w.offsets, sparse.ByInverse) || enclosed
	}
	if !enclosed {
		return errSingular
	}
	exact := !slices.ContainsFunc(w.residuals, func(r interval.Interval) bool { return r != interval.Interval{} })
	for k, j := range w.free {
		if p.box[j] = interval.Point(p.x[j]); !exact {
			p.box[j] = p.box[j].Hull(p.box[j].Sub(w.offsets[k]))
		}
	}
	return nil
}

// loose reports whether the offsets from x are known too roughly for a final answer.
func (w *proofSpace) loose(x []float64) bool {
	floor := w.commonSize(x)
	for k, j := range w.free {
		if w.offsets[k].Width() > looseRadius*max(math.Abs(x[j]), floor) {
			return true
		}
	}
	return false
}
