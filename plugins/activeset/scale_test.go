package activeset_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/plugins/activeset"
)

// polygon has m constraints, all broken at the start, of which two hold the optimum.
func polygon(m int) trial {
	return trial{Start: []float64{5, 5}, Maximize: "2*x1 + x2", Constraints: []string{
		fmt.Sprintf("x1*cos(pi*k/(2*%d)) + x2*sin(pi*k/(2*%[1]d)) <= 1 for k in 1..%[1]d", m),
	}}
}

// cantilever is configs/stepped-cantilever.yaml with n segments: their widths, then
// their heights. It has 2n variables and 2n + 1 constraints.
func cantilever(n int) trial {
	each := func(width, height float64) []float64 {
		return slices.Concat(slices.Repeat([]float64{width}, n), slices.Repeat([]float64{height}, n))
	}
	expand := strings.NewReplacer("N", fmt.Sprint(n), "L", fmt.Sprintf("(500/%d)", n), "B", "x[i]", "H", fmt.Sprintf("x[%d + i]", n)).Replace
	return trial{Start: each(5, 40), Lower: each(1, 5), Upper: []float64{100}, Minimize: expand("L*sum(B*H for i in 1..N)"), Constraints: []string{
		expand("6*50000*L*(N + 1 - i)/(B*H^2) <= 14000 for i in 1..N"),
		expand("H <= 20*B for i in 1..N"),
		expand("50000*L^3/6e7*sum(((N + 1 - i)^3 - (N - i)^3)*12/(B*H^3) for i in 1..N) <= 2.5"),
	}}
}

func TestManyConstraintsCostFewSteps(t *testing.T) {
	result := polygon(20000).solve(t, nil)
	active := slices.DeleteFunc(result.Constraints, func(c core.ConstraintResult) bool { return !c.Active })
	if result.Status != core.StatusOptimal || math.Abs(float64(*result.Objective)-math.Sqrt(5)) > 1e-8 || len(active) != 2 {
		t.Errorf("%s at %v with %d active constraints", result.Status, *result.Objective, len(active))
	}
	if result.Stats.Evaluations > 100 {
		t.Errorf("%d evaluations", result.Stats.Evaluations)
	}
}

func TestCantilever(t *testing.T) {
	// The five-segment optimum is Vanderplaats's; finer steps can only be lighter.
	coarse, fine := cantilever(5).solve(t, nil), cantilever(100).solve(t, nil)
	if math.Abs(float64(*coarse.Objective)-65419.66) > 0.01 || fine.Status != core.StatusOptimal || *fine.Objective >= *coarse.Objective {
		t.Errorf("5 segments: %v; 100 segments: %s, %v", *coarse.Objective, fine.Status, *fine.Objective)
	}
}

// A convex problem is built around a chosen optimum, with more active constraints
// than variables and some of them without a multiplier.
func TestPlantedOptima(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 150 {
		n := 1 + random.IntN(8)
		small := func() float64 { return float64(random.IntN(9) - 4) }
		optimum, slope := make([]float64, n), make([]float64, n)
		p, offsets := trial{}, make([]string, n)
		for j := range n {
			optimum[j], p.Start = small(), append(p.Start, 10*random.NormFloat64())
			offsets[j] = fmt.Sprintf("(x%d - %v)", j+1, optimum[j])
		}
		for range random.IntN(6 * n) {
			slack, curve, terms := random.IntN(2), random.IntN(2), []string{}
			multiplier := float64((1 - slack) * random.IntN(3))
			for j, offset := range offsets {
				a := small()
				terms, slope[j] = append(terms, fmt.Sprintf("%v*%s", a, offset)), slope[j]-multiplier*a
				if curve == 1 && slack == 1 {
					terms = append(terms, offset+"^2")
				}
			}
			p.Constraints = append(p.Constraints, fmt.Sprintf("%s <= %d", strings.Join(terms, " + "), slack))
		}
		p.Minimize = "0"
		for j, offset := range offsets {
			p.Minimize += fmt.Sprintf(" + %v*%s + %d*%[2]s^2", slope[j], offset, 1+random.IntN(5))
		}
		result := p.solve(t, nil)
		if result.Status != core.StatusOptimal || !slices.EqualFunc(result.X, optimum, func(a, b float64) bool { return math.Abs(a-b) < 1e-8 }) {
			t.Fatalf("%+v: %s at %v, want %v", p, result.Status, result.X, optimum)
		}
	}
}

func benchmark(b *testing.B, p trial) {
	problem, _ := p.build(b, asWritten)
	for b.Loop() {
		result, err := activeset.Method{}.Solve(context.Background(), core.Request{Problem: problem})
		if err != nil || result.Status != core.StatusOptimal {
			b.Fatal(result, err)
		}
	}
}

func BenchmarkManyConstraints(b *testing.B) {
	for _, m := range []int{2000, 20000, 200000} {
		b.Run(fmt.Sprint(m), func(b *testing.B) { benchmark(b, polygon(m)) })
	}
}

func BenchmarkCantilever(b *testing.B) {
	for _, variables := range []int{50, 200, 800} {
		b.Run(fmt.Sprint(variables), func(b *testing.B) { benchmark(b, cantilever(variables/2)) })
	}
}
