package lsq

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
)

// gaussian returns a matrix of the given rank, or of full rank if that is less.
func gaussian(random *rand.Rand, rows, columns, rank int) dense.Matrix {
	a := dense.New(rows, columns)
	for range rank {
		row := make([]float64, columns)
		for j := range row {
			row[j] = random.NormFloat64()
		}
		for i := range rows {
			dense.Axpy(random.NormFloat64(), row, a.Row(i))
		}
	}
	return a
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestFoldKeepsInnerProductsAtAnyScale(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	units := []float64{1, 1e-250, 1e250, 0, 1e-12, 1e150, 3}
	for _, rows := range []int{1, 5, 128, 300} {
		n := len(units)
		a, scaled, r := gaussian(random, rows, n, n), dense.New(rows, n), dense.New(n, n)
		for k, entry := range a.Data {
			scaled.Data[k] = entry * units[k%n]
		}
		if err := FoldMatrix(t.Context(), r, scaled); err != nil {
			t.Fatal(err)
		}
		for k := range r.Data {
			if units[k%n] != 0 {
				r.Data[k] /= units[k%n]
			}
		}
		got, want := must(dense.Gram(t.Context(), r.Transpose(1), 1)), must(dense.Gram(t.Context(), a.Transpose(1), 1))
		for j := range n {
			for k := range n {
				if units[j] == 0 || units[k] == 0 {
					want.Row(j)[k] = 0
				}
				if !(math.Abs(got.Row(j)[k]-want.Row(j)[k]) <= 1e-13*float64(rows*n)) {
					t.Fatalf("%d rows: (RᵀR)[%d,%d] is %v, want %v", rows, j, k, got.Row(j)[k], want.Row(j)[k])
				}
			}
		}
	}
}

func TestFoldHonoursItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := FoldMatrix(ctx, dense.New(2, 2), dense.New(3, 2)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// randomModel returns a model at 0, with bounds if asked, some of which 0 lies on.
func randomModel(random *rand.Rand, rows, n, rank int, bounded bool) (m *Model, scale []float64) {
	m = &Model{X: make([]float64, n), R: gaussian(random, rows, n, rank), C: gaussian(random, 1, rows, 1).Data, Accuracy: dense.Epsilon}
	for range n {
		v := core.Variable{Lower: math.Inf(-1), Upper: math.Inf(1)}
		if bounded {
			v.Lower, v.Upper = -float64(random.IntN(3))/10, float64(random.IntN(3))/10
		}
		m.Variables, scale = append(m.Variables, v), append(scale, math.Exp(random.NormFloat64()))
	}
	return m, scale
}

// A convex problem's solution is known by its first-order conditions.
func TestStepsMeetTheConditionsOfTheirSubproblem(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for trial := range 3000 {
		n, bounded := 1+random.IntN(8), trial%2 == 0
		m, scale := randomModel(random, 1+random.IntN(10), n, 1+random.IntN(n+2), bounded)
		radius := []float64{math.Inf(1), 1, 0.1, 1e-9}[random.IntN(4)]
		step := must(m.Step(t.Context(), scale, radius))
		if step.Length > 2*radius || !bounded && step.Damping > 0 && math.Abs(step.Length-radius) > 0.11*radius {
			t.Fatalf("trial %d: the length is %v for the radius %v", trial, step.Length, radius)
		}
		if !(step.Decrease >= 0) || math.Abs(step.Decrease-m.Decrease(step.To)) > 1e-12 {
			t.Fatalf("trial %d: the decrease is %v, and the model's %v", trial, step.Decrease, m.Decrease(step.To))
		}
		if step.Length == radius {
			continue // cut short, so it solves no subproblem
		}
		residual := m.times(step.To)
		dense.Axpy(1, m.C, residual)
		for j, slope := range m.transposed(residual) {
			slope += step.Damping * scale[j] * scale[j] * step.To[j]
			v := m.Variables[j]
			if v.Clamp(step.To[j]) != step.To[j] || !pressed(v, step.To[j], slope) && math.Abs(slope) > 1e-9 {
				t.Fatalf("trial %d: variable %d is %v in %v, with the slope %v", trial, j, step.To[j], v, slope)
			}
		}
	}
}

func TestStepIsTheShortestOfMany(t *testing.T) {
	m, _ := randomModel(rand.New(rand.NewPCG(3, 3)), 1, 3, 1, false)
	m.R, m.C = dense.Of(1, 3, []float64{1, 1, 0}), []float64{-5}
	// Least p₁² + 4p₂² on p₁ + p₂ = 5.
	got := must(m.Step(t.Context(), []float64{1, 2, 0}, math.Inf(1))).To
	if !slices.EqualFunc(got, []float64{4, 1, 0}, func(a, b float64) bool { return math.Abs(a-b) < 1e-14 }) {
		t.Errorf("got %v, want [4 1 0]", got)
	}
}

func TestPivotFindsTheRankInAnyUnits(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for rank := range 7 {
		a := gaussian(random, 9, 6, rank)
		for k := range a.Data {
			a.Data[k] *= math.Pow(1e30, float64(k%6-3))
		}
		if got := must(Pivot(t.Context(), a, []int{0, 1, 2, 3, 4, 5}, nil, 1e-13)).Rank; got != rank {
			t.Errorf("the rank is %d, want %d", got, rank)
		}
	}
}

func TestNewtonAddsTheCurvature(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	m, scale := randomModel(random, 7, 4, 4, false)
	curvature := must(dense.Gram(t.Context(), gaussian(random, 4, 2, 2), 1))
	p := must(must(m.Newton(t.Context(), curvature, 0)).Step(t.Context(), scale, math.Inf(1))).To
	residual := m.times(p)
	dense.Axpy(1, m.C, residual)
	for j, slope := range m.transposed(residual) {
		if slope += dense.Dot(p, curvature.Row(j)); math.Abs(slope) > 1e-12 {
			t.Errorf("the slope by variable %d is %v after Newton's step", j, slope)
		}
	}
	dense.Scale(-1e6, curvature.Data)
	if must(m.Newton(t.Context(), curvature, 0)) != nil {
		t.Error("an indefinite Hessian gave a model")
	}
}

func TestTetheredModelAgreesWithTheDampedStep(t *testing.T) {
	m, scale := randomModel(rand.New(rand.NewPCG(6, 6)), 7, 4, 4, false)
	step := must(m.Step(t.Context(), scale, 0.01))
	// The same linear residuals, seen from another point.
	other := &Model{Variables: m.Variables, X: []float64{1, -2, 3, 0.5}, R: m.R, Accuracy: m.Accuracy}
	other.C = m.times(other.X)
	dense.Axpy(1, m.C, other.C)
	got := must(must(other.Tethered(t.Context(), m.X, scale, step.Damping)).Step(t.Context(), scale, math.Inf(1))).To
	if !slices.EqualFunc(got, step.To, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
		t.Errorf("got %v, want %v", got, step.To)
	}
}
