package boxlsq_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/kaiho-opt/kaiho/core/boxlsq"
	"github.com/kaiho-opt/kaiho/core/dense"
)

func ExampleSolve() {
	solution, err := boxlsq.Solve(context.Background(), boxlsq.Problem{
		A:     dense.Of(2, 2, []float64{1, 1, 3, 2}),
		B:     []float64{2, 3},
		Lower: []float64{0, 0},
		Upper: []float64{math.Inf(1), math.Inf(1)},
	}, boxlsq.Options{})
	fmt.Println(solution.X, err)
	// Output: [0 1.6] <nil>
}

// The sizes reach past every block size of both factorizations. The tests of the
// bvls plugin compare the answers with enumeration.
func TestTheStagesAgree(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{1, 7, 49, 97, 230} {
		p := boxlsq.Problem{A: dense.New(2*n, n), Lower: slices.Repeat([]float64{-0.05}, n), Upper: slices.Repeat([]float64{0.1}, n)}
		for i := range p.A.Data {
			p.A.Data[i] = random.NormFloat64()
		}
		for range p.A.Rows {
			p.B = append(p.B, random.NormFloat64())
		}
		for _, start := range [][]float64{nil, p.Lower} {
			fast, fastErr := boxlsq.Solve(t.Context(), p, boxlsq.Options{Start: start})
			slow, slowErr := boxlsq.Solve(t.Context(), p, boxlsq.Options{Start: start, SkipGram: true})
			if fastErr != nil || slowErr != nil || fast.QRs != 0 || slow.QRs == 0 || floats.Distance(fast.X, slow.X, math.Inf(1)) > 1e-16 {
				t.Errorf("n = %d: errors %v and %v, QRs %d and %d, distance %v", n, fastErr, slowErr, fast.QRs, slow.QRs, floats.Distance(fast.X, slow.X, 2))
			}
		}
	}
}

func TestDependenceIgnoresWeakDirections(t *testing.T) {
	p := boxlsq.Problem{A: dense.Of(2, 2, []float64{1, 1, 0, 0x1p-30}), B: []float64{1, 1}, Lower: []float64{-1e99, -1e99}, Upper: []float64{1e99, 1e99}}
	for dependence, want := range map[float64][]float64{0: {1 - 0x1p30, 0x1p30}, 1e-6: {1, 0}} {
		if got, err := boxlsq.Solve(t.Context(), p, boxlsq.Options{Dependence: dependence}); err != nil || !slices.Equal(got.X, want) {
			t.Errorf("dependence %v: got %v, %v", dependence, got.X, err)
		}
	}
}

func TestInvalidProblemsAreExplained(t *testing.T) {
	one, nan := []float64{1}, []float64{math.NaN()}
	for want, p := range map[string]boxlsq.Problem{
		"does not suit":   {A: dense.New(2, 1), B: one, Lower: one, Upper: one},
		"between":         {A: dense.New(1, 1), B: one, Lower: nan, Upper: one},
		"right-hand side": {A: dense.New(1, 1), B: nan, Lower: one, Upper: one},
		"column 1":        {A: dense.Of(1, 1, []float64{math.Inf(1)}), B: one, Lower: one, Upper: one},
	} {
		if _, err := boxlsq.Solve(t.Context(), p, boxlsq.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestEmptyProblems(t *testing.T) {
	for _, p := range []boxlsq.Problem{{}, {A: dense.New(1, 0), B: []float64{1}}, {A: dense.New(0, 1), Lower: []float64{2}, Upper: []float64{3}}} {
		if got, err := boxlsq.Solve(t.Context(), p, boxlsq.Options{}); err != nil || !slices.Equal(got.X, p.Lower) {
			t.Errorf("%+v: got %v, %v", p, got.X, err)
		}
	}
}
