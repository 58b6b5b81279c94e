package gaussnewton

import (
	"cmp"
	"errors"
	"math"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/eval"
)

// newtonSteps is how long undamped steps may wander in search of a root.
const newtonSteps = 100

// findRoot seeks one root, as a zero of the sum of the squared equations and
// violations. Where that sum has a minimum that is no root, it tries the paths
// that such a minimum does not stop: the sum in balanced units, and undamped steps.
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
			return r.result(core.StatusFeasible, "The equations hold at this point; it is not proved to be a root, and there may be others.", end.X, nil), err
		}
	}
	message := "No root was found: this point only brings the equations nearest to holding, among those near it. Another start may find one."
	if len(problem.Spec().Constraints) > 0 {
		message = "No root that meets the inequalities was found: this point only breaks them and the equations least, among those near it. Another start may find one."
	}
	return r.result(core.StatusInfeasible, message, least.X, nil), nil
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
	sum, err := weightedSum(problem, weights)
	if err != nil {
		return nil, err
	}
	s := r.newSolver(sum)
	s.auxiliary = true
	return search(s, x)
}

// wander takes undamped steps from x.
func (s *solver) wander(x []float64) (*ending, error) {
	start, err := s.begin(x)
	if err != nil {
		return nil, err
	}
	return s.iterate(start, newtonSteps)
}
