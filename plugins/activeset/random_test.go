package activeset_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
)

// randomFormula has poles, kinks, narrow domains and overflow.
func randomFormula(random *rand.Rand, n, depth int) string {
	operand := func() string { return randomFormula(random, n, depth-1) }
	switch kind := random.IntN(10); {
	case depth == 0 && kind < 3:
		return fmt.Sprintf("(x%d - %v)", 1+random.IntN(n), float64(1+random.IntN(6))/2)
	case depth == 0:
		return fmt.Sprintf("x%d", 1+random.IntN(n))
	case kind < 6:
		return fmt.Sprintf("(%s %c %s)", operand(), "++--*/"[kind], operand())
	case kind < 8:
		return fmt.Sprintf("(%s)^%d", operand(), 2+random.IntN(2))
	}
	return fmt.Sprintf("%s(%s)", []string{"sqrt", "exp", "log", "sin", "abs", "tanh"}[random.IntN(6)], operand())
}

func randomTrial(random *rand.Rand) trial {
	n := 1 + random.IntN(4)
	p := trial{Minimize: randomFormula(random, n, 1+random.IntN(3))}
	for range n {
		p.Start = append(p.Start, float64(random.IntN(7)-3)/2)
		p.Lower = append(p.Lower, []float64{math.Inf(-1), -5, 0}[random.IntN(3)])
		p.Upper = append(p.Upper, []float64{math.Inf(1), 5, 2}[random.IntN(3)])
	}
	for range random.IntN(4) {
		relation := []string{"<=", "<=", ">=", "="}[random.IntN(4)]
		p.Constraints = append(p.Constraints, fmt.Sprintf("%s %s %d", randomFormula(random, n, 1+random.IntN(2)), relation, random.IntN(3)))
	}
	return p
}

// Whatever the formulas, the result passes the host's check, and no feasible point
// close to an optimum is clearly better.
func TestRandomFormulasEndHonestly(t *testing.T) {
	seen := map[core.Status]int{}
	for seed := range uint64(500) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 7))
			p := randomTrial(random)
			result := p.solve(t, core.Options{"max_iterations": 1000})
			if seen[result.Status]++; result.Status != core.StatusOptimal {
				return
			}
			if better := betterNeighbour(t, p, result, random); better != nil {
				t.Errorf("%+v: %v at %v is called optimal, but %v is better", p, *result.Objective, result.X, better)
			}
		})
	}
	t.Log(seen)
	if seen[core.StatusOptimal] == 0 || seen[core.StatusInfeasible] == 0 || seen[core.StatusUnbounded] == 0 {
		t.Errorf("the trials are one-sided: %v", seen)
	}
}

func betterNeighbour(t *testing.T, p trial, result *core.Result, random *rand.Rand) []float64 {
	const reach = 1e-4
	problem, _ := p.build(t, asWritten)
	spec, objective := problem.Spec(), float64(*result.Objective)
	values := core.NewValues(spec)
	for range 50 {
		x := slices.Clone(result.X)
		for j, v := range spec.Variables {
			x[j] = v.Clamp(x[j] + reach*random.NormFloat64()*float64(random.IntN(2)))
		}
		must(t, problem.Evaluate(x, values))
		better := values.Objective < objective-reach/10*max(1, math.Abs(objective))
		for i, c := range spec.Constraints {
			better = better && c.Violation(values.Constraints[i]) == 0
		}
		if better {
			return x
		}
	}
	return nil
}
