package bvls_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/plugins/internal/linear/lineartest"
)

var effort = flag.Int("effort", 1, "multiplies the number of random systems")

// forSeeds runs a property on count seeded random sources.
func forSeeds(t *testing.T, count int, property func(t *testing.T, random *rand.Rand)) {
	for seed := range count * *effort {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { property(t, rand.New(rand.NewPCG(uint64(seed), 7))) })
	}
}

// withCondition replaces the singular values of A by ones that fall evenly from 1.
func withCondition(c lineartest.Case, condition float64) lineartest.Case {
	var svd mat.SVD
	var u, v, a mat.Dense
	svd.Factorize(mat.NewDense(len(c.B), len(c.Lower), slices.Concat(c.A...)), mat.SVDThin)
	svd.UTo(&u)
	svd.VTo(&v)
	values := svd.Values(nil)
	for i := range values {
		values[i] = math.Pow(condition, -float64(i)/float64(max(1, len(values)-1)))
	}
	a.Product(&u, mat.NewDiagDense(len(values), values), v.T())
	for i := range c.A {
		c.A[i] = a.RawRowView(i)
	}
	return c
}

// plant sets b to Ax plus noise, for a feasible x with some bounds met.
func plant(random *rand.Rand, c lineartest.Case, noise float64) {
	x := randomPoint(random, c)
	for i, row := range c.A {
		c.B[i] = floats.Dot(row, x) + noise*random.NormFloat64()
	}
}

func randomPoint(random *rand.Rand, c lineartest.Case) []float64 {
	x := make([]float64, len(c.Lower))
	for j := range x {
		x[j] = min(max(random.NormFloat64(), c.Lower[j]), c.Upper[j])
	}
	return x
}

// degenerate rounds the system to small integers, and repeats or clears columns.
func degenerate(random *rand.Rand, c lineartest.Case) lineartest.Case {
	for _, values := range append([][]float64{c.B, c.Lower, c.Upper}, c.A...) {
		for i, v := range values {
			values[i] = math.Round(v)
		}
	}
	for j := range c.Lower {
		if other, factor := random.IntN(len(c.Lower)), float64(random.IntN(4)-1); random.IntN(3) == 0 {
			for _, row := range c.A {
				row[j] = factor * row[other]
			}
		}
	}
	return c
}

func TestAgreesWithEnumeration(t *testing.T) {
	forSeeds(t, 600, func(t *testing.T, random *rand.Rand) {
		c := lineartest.Random(random, 1+random.IntN(8), 1+random.IntN(6))
		unique := len(c.B) >= len(c.Lower)
		if random.IntN(2) == 0 {
			c, unique = degenerate(random, c), false
		}
		if random.IntN(3) == 0 {
			plant(random, c, 0)
		}
		x, least := enumerate(c)
		for _, start := range [][]float64{nil, randomPoint(random, c)} {
			result := solve(t, c, start)
			if got := float64(*result.Objective); math.Abs(math.Sqrt(got)-math.Sqrt(least)) > 1e-14*(1+floats.Norm(result.X, 1)+floats.Norm(c.B, 1)) {
				t.Fatalf("sum of squares %v, want %v", got, least)
			}
			if unique {
				lineartest.RequireNear(t, result.X, x, 1e-13*(1+dense.MaxAbs(x)))
			}
		}
	})
}

// Normal equations have no digits left here. Rounding the data moves the answer by
// κε, and may decide whether a bound is met; given the bounds that are, refinement
// has far more digits than that.
func TestIsAccurateAtConditionTenToTheTen(t *testing.T) {
	forSeeds(t, 300, func(t *testing.T, random *rand.Rand) {
		n := 2 + random.IntN(5)
		c := withCondition(lineartest.Random(random, n+random.IntN(10), n), 1e10)
		plant(random, c, []float64{0, 1e-12, 1e-9, 1e-3, 1}[random.IntN(5)])
		x, _ := enumerate(c)
		for _, start := range [][]float64{nil, randomPoint(random, c)} {
			got, tolerance := solve(t, c, start).X, 1e-10
			for j, v := range got {
				if (v == c.Lower[j] || v == c.Upper[j] || v == 0) && v != x[j] {
					tolerance = 1e10 * dense.Epsilon
				}
			}
			lineartest.RequireNear(t, got, x, tolerance*dense.MaxAbs(x))
		}
	})
}

// hard returns a system of any shape, rank and condition, too large to enumerate.
func hard(random *rand.Rand) lineartest.Case {
	c := lineartest.Random(random, 1+random.IntN(70), 1+random.IntN(70))
	switch random.IntN(5) {
	case 0:
		c = degenerate(random, c)
	case 1:
		width := 0.02 + 0.3*random.Float64()
		c.A = lineartest.Deconvolution(len(c.B)+1, len(c.Lower)+1, 0, func(d float64) float64 { return math.Exp(-d * d / width / width) }).A[1:]
		for i := range c.A {
			c.A[i] = c.A[i][1:]
		}
	default:
		c = withCondition(c, math.Pow(10, 20*random.Float64()))
	}
	if random.IntN(3) == 0 {
		bounds := [][2]float64{{0, math.Inf(1)}, {math.Inf(-1), math.Inf(1)}, {-1, 1}, {-1e20, 1e20}}[random.IntN(4)]
		c = lineartest.Boxed(c.A, c.B, bounds[0], bounds[1])
	}
	plant(random, c, []float64{0, 1e-12, 1e-6, 1e-2, 1}[random.IntN(5)])
	if random.IntN(5) == 0 {
		for i, row := range c.A {
			weight := math.Pow(10, 12*random.Float64())
			floats.Scale(weight, row)
			c.B[i] *= weight
		}
	}
	return c
}

func TestTheHostAcceptsEveryAnswer(t *testing.T) {
	forSeeds(t, 500, func(t *testing.T, random *rand.Rand) {
		c := hard(random)
		solve(t, c, nil)
		solve(t, c, randomPoint(random, c))
	})
}

func TestUnitsChangeNoAnswer(t *testing.T) {
	forSeeds(t, 200, func(t *testing.T, random *rand.Rand) {
		n := 1 + random.IntN(25)
		c := withCondition(lineartest.Random(random, n+random.IntN(20), n), math.Pow(10, 3*random.Float64()))
		want := solve(t, c, nil)
		for _, extreme := range []float64{1e12, 1e70} {
			pick := func() float64 { return []float64{1 / extreme, 1, extreme}[random.IntN(3)] }
			data, units := pick(), make([]float64, n)
			for j := range units {
				units[j] = pick()
			}
			got := solve(t, c.InUnits(data, units), nil)
			floats.Div(got.X, units)
			lineartest.RequireNear(t, got.X, want.X, 1e-10*dense.MaxAbs(want.X))
			if !slices.Equal(got.ActiveBounds, want.ActiveBounds) || got.Conditioning.Rank != n {
				t.Fatalf("active bounds %v and rank %d, want %v and %d", got.ActiveBounds, got.Conditioning.Rank, want.ActiveBounds, n)
			}
			lineartest.RequireNear(t, []float64{math.Sqrt(float64(*got.Objective)) / data}, []float64{math.Sqrt(float64(*want.Objective))}, 1e-11)
		}
	})
}

// A point that is called optimal, but whose residual is longer than the optimum's
// by a part in a million and by more than rounding, must fail the check.
func TestTheHostRefusesWorsePoints(t *testing.T) {
	forSeeds(t, 300, func(t *testing.T, random *rand.Rand) {
		n := 2 + random.IntN(20)
		c := withCondition(lineartest.Random(random, n+random.IntN(20), n), math.Pow(10, 11*random.Float64()))
		plant(random, c, []float64{0, 1e-10, 1e-6}[random.IntN(3)])
		best := solve(t, c, nil)
		// Ridge regression leaves a tiny gradient, and errors in the weak directions.
		ridged := lineartest.Case{A: slices.Clone(c.A), B: slices.Concat(c.B, make([]float64, n)), Lower: c.Lower, Upper: c.Upper}
		weight := math.Pow(10, -4-6*random.Float64())
		for j := range n {
			ridged.A = append(ridged.A, make([]float64, n))
			ridged.A[len(c.B)+j][j] = weight
		}
		claim := &core.Result{Status: core.StatusOptimal, X: solve(t, ridged, nil).X}
		check(t, c, claim)
		size := floats.Norm(best.X, 1) + floats.Norm(c.B, 2)
		worse := math.Sqrt(float64(*claim.Objective)) > (1+1e-6)*math.Sqrt(float64(*best.Objective))+2e-14*size
		if worse && floats.Distance(claim.X, best.X, 1) > 1e-8*size && claim.Check.Passed {
			t.Fatalf("%v passed as optimal, though %v is possible", *claim.Objective, *best.Objective)
		}
	})
}
