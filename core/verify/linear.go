package verify

import (
	"context"
	"fmt"
	"math"
	"runtime"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/boxlsq"
	"github.com/kaiho-opt/kaiho/core/dense"
)

const (
	// linearTolerance is the most by which a step to a better point may change an
	// optimal residual, relative to its length.
	linearTolerance = 1e-6
	// linearAgreement is the relative distance from the minimizer within which a
	// point is optimal even if the residual is all but zero.
	linearAgreement = 1e-11
	// linearGrowth is how much larger than the host's minimizer another may be, on a
	// singular system, and still be allowed rounding errors in proportion.
	linearGrowth = 1 << 12
)

func (c *checker) checkLinear() error {
	problem, ok := c.problem.(core.Linear)
	if !ok {
		return fmt.Errorf("a problem of kind %s must implement core.Linear", core.KindLinear)
	}
	system := newLinearCheck(boxlsq.ProblemOf(problem))
	at := system.pointAt(c.result.X)
	objective := dense.PreciseDot(0, at.residual, at.residual)
	if math.IsNaN(objective) {
		objective = math.Inf(1) // the data are finite, so something overflowed
	}
	c.result.Objective = new(core.Number(objective))
	c.confirm("the sum of squares was recomputed")
	if err := c.describeConditioning(problem.LinearSystem()); err != nil {
		return err
	}
	switch status := c.result.Status; status {
	case core.StatusInfeasible, core.StatusUnbounded:
		c.fail("a bounded linear system always has a least sum of squares, so it cannot be %s", status)
	case core.StatusOptimal, core.StatusFeasible:
		c.checkLinearOptimality(system, at)
	}
	return c.ctx.Err()
}

// checkLinearOptimality measures how far the point is from optimal, and holds a
// result that claims to be optimal to the tolerance.
//
// On an ill-conditioned system the gradient can be tiny far from the minimizer. So
// the measure is that of the gradient projected in the metric of AᵀA: the change
// in the residual, relative to its length, on the way to the best feasible point.
func (c *checker) checkLinearOptimality(system *linearCheck, at linearPoint) {
	claimed := c.result.Status == core.StatusOptimal
	if !(at.size <= math.MaxFloat64) {
		if claimed {
			c.fail("Ax is too large for double precision, so the point cannot be shown to be optimal")
		}
		return
	}
	measure, variable := system.coordinateMeasure(at)
	// The search is by QR where it matters, so as not to rest on AᵀA as a method may.
	joint, best, err := system.jointMeasure(c.ctx, at, boxlsq.Options{SkipGram: claimed})
	c.result.Check.Optimality = new(core.Number(max(measure, joint)))
	switch {
	case !claimed:
		const worthSaying = 0.01 // the sum of squares can fall by a part in 10,000
		if joint > worthSaying && at.length > linearTolerance*at.size && err == nil {
			c.warn("the point is not the least-squares optimum: a sum of squares of %.6g is possible within the bounds", best.length*best.length)
		}
	case joint > linearTolerance:
		c.fail("the point is not optimal: within the bounds, the sum of squares can fall from %.12g to %.12g",
			at.length*at.length, best.length*best.length)
	case measure > linearTolerance:
		c.fail("the point is not optimal: moving %s lowers the sum of squares", c.spec.Variables[variable].Name)
	case err != nil:
		c.confirm("no move of one variable lowers the sum of squares")
		c.trust("that no move of several variables lowers the sum of squares: %v", err)
	default:
		c.confirm("no move within the bounds lowers the sum of squares")
	}
}

// A linearCheck is a bounded linear system with the lengths of its columns.
type linearCheck struct {
	boxlsq.Problem
	columns dense.Matrix
	norms   []float64
}

func newLinearCheck(problem boxlsq.Problem) *linearCheck {
	s := &linearCheck{Problem: problem, columns: problem.A.Transpose(runtime.GOMAXPROCS(0))}
	for j := range s.columns.Rows {
		s.norms = append(s.norms, dense.Norm(s.columns.Row(j)))
	}
	return s
}

// A linearPoint is a point x with r = Ax − b, ‖r‖, and the size ‖b‖ + Σ‖aⱼ‖|xⱼ|,
// in proportion to which the rounding of the data disturbs r.
type linearPoint struct {
	x, residual  []float64
	length, size float64
}

func (s *linearCheck) pointAt(x []float64) linearPoint {
	p := linearPoint{x: x, residual: make([]float64, len(s.B)), size: dense.Norm(s.B)}
	for i, b := range s.B {
		p.residual[i] = dense.PreciseDot(-b, s.A.Row(i), x)
	}
	for j, norm := range s.norms {
		if x[j] != 0 {
			p.size += norm * math.Abs(x[j])
		}
	}
	p.length = dense.Norm(p.residual)
	return p
}

// coordinateMeasure returns the greatest change in the residual that the best move
// of one variable makes, and that variable. It shares no code with any solver.
func (s *linearCheck) coordinateMeasure(at linearPoint) (measure float64, variable int) {
	if at.length == 0 {
		return 0, 0
	}
	direction := make([]float64, len(at.residual))
	for i, r := range at.residual {
		direction[i] = r / at.length
	}
	scale := at.length + linearAgreement/linearTolerance*at.size
	for j, norm := range s.norms {
		if norm == 0 {
			continue
		}
		change := -dense.Dot(s.columns.Row(j), direction) / norm * at.length
		change = min(max(change, (s.Lower[j]-at.x[j])*norm), (s.Upper[j]-at.x[j])*norm)
		if share := math.Abs(change) / scale; share > measure {
			measure, variable = share, j
		}
	}
	return measure, variable
}

// jointMeasure searches for the best feasible point, and returns it with its
// advantage. The error says why the search did not finish.
func (s *linearCheck) jointMeasure(ctx context.Context, at linearPoint, options boxlsq.Options) (measure float64, best linearPoint, err error) {
	rounding := 2 * boxlsq.Rounding(len(s.B))
	if at.length <= rounding*dense.Norm(s.B) {
		return 0, at, nil
	}
	options.Start, options.Threads = at.x, runtime.GOMAXPROCS(0)
	// On a nearly singular system the best point can be so large that its rounding
	// would excuse anything. A search that ignores the weakest directions is then
	// the better witness.
	for _, options.Dependence = range []float64{0, 1e-11, 1e-7} {
		solution, searchErr := boxlsq.Solve(ctx, s.Problem, options)
		if err = searchErr; solution.X == nil {
			break
		}
		best = s.pointAt(solution.X)
		allowance := rounding * max(best.size, min(at.size, linearGrowth*best.size))
		measure = s.advantage(at, best, allowance)
		if err != nil || measure > linearTolerance || allowance <= linearTolerance*at.length || best.size <= linearGrowth*dense.Norm(s.B) {
			break
		}
		options.SkipGram = true
	}
	return measure, best, err
}

// advantage returns ‖A(x − best)‖/‖r‖, but no more than the fall in ‖r‖ bears out,
// less an allowance for rounding. For the true minimizer, ‖A(x − best)‖² is at most
// the fall in ‖r‖².
func (s *linearCheck) advantage(at, best linearPoint, allowance float64) float64 {
	distance := 0.0
	for j, norm := range s.norms {
		if at.x[j] != best.x[j] {
			distance += norm * math.Abs(at.x[j]-best.x[j])
		}
	}
	fall := (at.length - best.length - allowance) / at.length
	if !(fall > 0) || distance <= linearAgreement*best.size {
		return 0
	}
	change := append([]float64(nil), at.residual...)
	dense.Axpy(-1, best.residual, change)
	return min(dense.Norm(change)/at.length, math.Sqrt(fall*(1+best.length/at.length)))
}
