package gaussnewton

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/eval"
)

// newtonSteps is how long undamped steps may wander in search of a root.
const newtonSteps = 100

const (
	rootFound     = "the equations hold at this point; it is not proved to be a root, and there may be others"
	noRoot        = "no root was found, only a local minimum of the residuals; another start may find one"
	noAllowedRoot = "no root that meets the inequalities was found, only a local minimum of the residuals and violations; another start may find one"
)

// findRoot seeks one root, as a zero of the sum of the squared equations and
// violations. Where that sum has a minimum that is no root, it tries the paths
// that such a minimum does not stop: the sum in balanced units, a start inside the
// inequalities, and undamped steps.
func (r *run) findRoot() (*core.Result, error) {
	problem, start := r.request.Problem, r.request.StartPoint()
	sum, err := weightedSum(problem, nil)
	if err != nil {
		return nil, err
	}
	unweighted := r.newSolver(sum)
	least, err := unweighted.explore(start)
	if err != nil {
		return nil, err
	}
	attempts := []func() (*ending, error){func() (*ending, error) { return least, nil }}
	if r.options.Damping != "none" {
		attempts = append(attempts,
			func() (*ending, error) { return r.balanced(least.X, (*solver).explore) },
			func() (*ending, error) { return r.balanced(start, (*solver).explore) },
			func() (*ending, error) { return r.fromInside(least) },
			func() (*ending, error) { return r.balanced(start, (*solver).wander) },
			func() (*ending, error) {
				end, err := unweighted.resume(least)
				least = cmp.Or(end, least)
				return end, err
			},
		)
	}
	for _, attempt := range attempts {
		end, err := attempt()
		if _, failed := errors.AsType[*failure](err); failed {
			continue
		}
		if err != nil {
			return nil, err
		}
		if found, err := r.confirmed(core.StatusFeasible, end.X); err != nil || found {
			return r.result(core.StatusFeasible, rootFound, end.X, nil), err
		}
	}
	if len(problem.Spec().Constraints) > 0 {
		return r.result(core.StatusInfeasible, noAllowedRoot, least.X, nil), nil
	}
	return r.result(core.StatusInfeasible, noRoot, least.X, nil), nil
}

// balanced runs a search from x on the sum whose terms are of one size there.
func (r *run) balanced(x []float64, search func(*solver, []float64) (*ending, error)) (*ending, error) {
	problem := r.request.Problem
	spec := problem.Spec()
	values, slopes := core.NewValues(spec), core.NewDerivatives(spec)
	if err := problem.Evaluate(x, values); err != nil {
		return nil, err
	}
	if err := eval.Differentiate(problem, x, slopes); err != nil {
		return nil, err
	}
	all := append(values.Residuals, values.Constraints...)
	gradients := dense.Of(len(all), len(x), append(slopes.Residuals, slopes.Constraints...))
	weights := make([]float64, len(all))
	for i, value := range all {
		size := math.Abs(value)
		for j, v := range spec.Variables {
			size += math.Abs(gradients.Row(i)[j]) * cmp.Or(math.Abs(x[j]), eval.Typical(v))
		}
		// A power of two changes no digit of an equation.
		_, exponent := math.Frexp(size)
		weights[i] = math.Ldexp(1, min(-exponent, 1000))
	}
	s, err := r.newAuxiliary(weights)
	if err != nil {
		return nil, err
	}
	return search(s, x)
}

// fromInside serves a minimum that an equation and an inequality pull apart. It
// searches from that point's mirror image in the nearest that meets the inequalities.
func (r *run) fromInside(least *ending) (*ending, error) {
	spec := r.request.Problem.Spec()
	if len(spec.Constraints) == 0 {
		return least, nil
	}
	onlyViolations := append(make([]float64, spec.Residuals), slices.Repeat([]float64{1}, len(spec.Constraints))...)
	s, err := r.newAuxiliary(onlyViolations)
	if err != nil {
		return nil, err
	}
	inside, err := s.explore(least.X)
	if err != nil {
		return nil, err
	}
	mirrored := difference(inside.X, least.X)
	dense.Axpy(1, inside.X, mirrored)
	return r.balanced(s.clamped(mirrored), (*solver).explore)
}

// newAuxiliary returns a solver for the sum with other weights.
func (r *run) newAuxiliary(weights []float64) (*solver, error) {
	sum, err := weightedSum(r.request.Problem, weights)
	if err != nil {
		return nil, err
	}
	s := r.newSolver(sum)
	s.auxiliary = true
	return s, nil
}

// wander takes undamped steps from x.
func (s *solver) wander(x []float64) (*ending, error) {
	start, err := s.begin(x)
	if err != nil {
		return nil, err
	}
	return s.iterate(start, newtonSteps)
}
