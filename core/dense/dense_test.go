package dense

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// eachKernel runs a test on the processor's kernels, if any, and on the portable ones.
func eachKernel(t *testing.T, test func(t *testing.T, random *rand.Rand)) {
	available := useVector
	defer func() { useVector = available }()
	for _, useVector = range slices.Compact([]bool{available, false}) {
		t.Run(fmt.Sprintf("vector=%t", useVector), func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

// randomMatrix returns a view into a larger matrix, so that strides are tested.
func randomMatrix(random *rand.Rand, rows, columns int) Matrix {
	m := New(rows+1, columns+3)
	for i := range m.Data {
		m.Data[i] = random.NormFloat64()
	}
	return m.Slice(1, rows+1, 2, columns+2)
}

func reference(m Matrix) *mat.Dense {
	d := mat.NewDense(m.Rows, m.Columns, nil)
	for i := range m.Rows {
		d.SetRow(i, m.Row(i))
	}
	return d
}

func mul(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}

func requireClose(t *testing.T, what string, got, want mat.Matrix) {
	t.Helper()
	if !mat.EqualApprox(got, want, 1e-11) {
		rows, columns := want.Dims()
		t.Fatalf("%s is wrong at %d × %d", what, rows, columns)
	}
}

func TestVectorKernels(t *testing.T) {
	eachKernel(t, func(t *testing.T, random *rand.Rand) {
		for n := 1; n < 70; n++ {
			m := randomMatrix(random, 2, n)
			before := reference(m)
			if got, want := Dot(m.Row(0), m.Row(1)), mat.Dot(before.RowView(0), before.RowView(1)); math.Abs(got-want) > 1e-13 {
				t.Fatalf("Dot of %d = %v, want %v", n, got, want)
			}
			Axpy(3, m.Row(0), m.Row(1))
			Rotate(0.6, 0.8, m.Row(0), m.Row(1))
			requireClose(t, "Axpy then Rotate", reference(m), mul(mat.NewDense(2, 2, []float64{3, 0.8, 1, 0.6}), before))
		}
	})
}

func TestPreciseKernelsSurviveCancellation(t *testing.T) {
	eachKernel(t, func(t *testing.T, random *rand.Rand) {
		for n := 2; n < 40; n++ {
			m, x := randomMatrix(random, 7, n), randomMatrix(random, 1, n).Row(0)
			high, low := make([]float64, m.Rows), make([]float64, m.Rows)
			for j, columns := 0, m.Transpose(1); j < n; j++ {
				PreciseAxpy(x[j], columns.Row(j), high, low)
			}
			for i := range m.Rows {
				exact := new(big.Rat).SetFloat64(-high[i])
				for j, a := range m.Row(i) {
					term := new(big.Rat).SetFloat64(a)
					exact.Add(exact, term.Mul(term, new(big.Rat).SetFloat64(x[j])))
				}
				want, _ := exact.Float64()
				if got := PreciseDot(-high[i], m.Row(i), x); math.Abs(got-want) > 1e-28 || math.Abs(low[i]-want) > 1e-28 {
					t.Fatalf("n = %d: PreciseDot leaves %v and PreciseAxpy %v, want %v", n, got, low[i], want)
				}
			}
		}
	})
}

func TestNormAtTheEndsOfTheRange(t *testing.T) {
	for _, unit := range []float64{0, 0x1p-1070, 0x1p-600, 1, 0x1p600, 0x1p1020} {
		if got := Norm([]float64{3 * unit, 0, -4 * unit}); got != 5*unit {
			t.Errorf("Norm = %v, want %v", got, 5*unit)
		}
	}
	if got := Norm([]float64{1, math.NaN(), math.Inf(1)}); !math.IsNaN(got) {
		t.Errorf("Norm with a NaN = %v", got)
	}
}

var shapes = [][2]int{{1, 1}, {1, 9}, {9, 1}, {4, 12}, {13, 13}, {37, 36}, {40, 110}, {101, 75}, {130, 300}}

func TestProducts(t *testing.T) {
	eachKernel(t, func(t *testing.T, random *rand.Rand) {
		for _, shape := range shapes {
			for _, columns := range []int{1, 12, 107} {
				a, b := randomMatrix(random, shape[0], shape[1]), randomMatrix(random, shape[1], columns)
				c := randomMatrix(random, shape[0], columns)
				want := mul(reference(a), reference(b))
				want.Sub(reference(c), want)
				if err := MulAdd(t.Context(), c, -1, a, b, 3); err != nil {
					t.Fatal(err)
				}
				requireClose(t, "MulAdd", reference(c), want)
				g, _ := Gram(t.Context(), a, 3)
				requireClose(t, "Gram", reference(g), mul(reference(a), reference(a).T()))
			}
		}
	})
}

func TestQR(t *testing.T) {
	eachKernel(t, func(t *testing.T, random *rand.Rand) {
		for _, shape := range shapes {
			a := randomMatrix(random, shape[0], shape[1])
			r, sign, _ := QR(t.Context(), a.Transpose(2), 2)
			requireClose(t, "RᵀR", mul(reference(r).T(), reference(r)), mul(reference(a).T(), reference(a)))
			for i := range r.Rows {
				if MaxAbs(r.Row(i)[:i]) != 0 {
					t.Fatalf("%v: R is not triangular", shape)
				}
				sign *= r.Row(i)[i]
			}
			if a.Rows == a.Columns && math.Abs(sign/mat.Det(reference(a))-1) > 1e-12 {
				t.Errorf("%v: determinant %v, want %v", shape, sign, mat.Det(reference(a)))
			}
		}
	})
}

func TestTriangularSolvesAndSingularValues(t *testing.T) {
	eachKernel(t, func(t *testing.T, random *rand.Rand) {
		for _, n := range []int{1, 5, 24, 61} {
			r, _, _ := QR(t.Context(), randomMatrix(random, n, 2*n), 1)
			for _, rows := range []int{1, 21} {
				x := randomMatrix(random, rows, n)
				want := reference(x)
				if err := DivideUpper(t.Context(), x, r, 1); err != nil {
					t.Fatal(err)
				}
				requireClose(t, "DivideUpper", mul(reference(x), reference(r)), want)
			}
			x := randomMatrix(random, 1, n)
			want := reference(x)
			SolveUpper(r, x.Row(0))
			requireClose(t, "SolveUpper", mul(reference(x), reference(r).T()), want)
			got := GreatestSingularValue(r, 5000) / LeastSingularValue(r, 5000)
			if want := mat.Cond(reference(r), 2); math.Abs(got/want-1) > 1e-8 {
				t.Errorf("n = %d: condition %v, want %v", n, got, want)
			}
		}
	})
	if got := LeastSingularValue(Of(2, 2, []float64{1, 1, 0, 0}), 5); got != 0 {
		t.Errorf("a singular matrix has the least singular value %v", got)
	}
}

func TestRank(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, rank := range []int{0, 1, 7, 20} {
		a := New(20, 31)
		_ = MulAdd(t.Context(), a, 1, randomMatrix(random, 20, rank), randomMatrix(random, rank, 31), 1)
		if got := Rank(a, 1e-12); got != rank {
			t.Errorf("Rank = %d, want %d", got, rank)
		}
	}
}

func TestResultsDoNotDependOnThreads(t *testing.T) {
	a := randomMatrix(rand.New(rand.NewPCG(5, 6)), 701, 403)
	var first []float64
	for _, threads := range []int{1, 2, 7} {
		g, _ := Gram(t.Context(), a, threads)
		r, _, _ := QR(t.Context(), a.Transpose(threads), threads)
		if all := slices.Concat(g.Data, r.Data); first == nil {
			first = all
		} else if !slices.Equal(all, first) {
			t.Errorf("%d threads change the result", threads)
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, gramErr := Gram(ctx, New(9, 9), 2)
	_, _, qrErr := QR(ctx, New(9, 9), 2)
	if !errors.Is(gramErr, context.Canceled) || !errors.Is(qrErr, context.Canceled) {
		t.Errorf("Gram returned %v and QR %v", gramErr, qrErr)
	}
}

func BenchmarkKernels(b *testing.B) {
	const m, n = 2000.0, 1000.0
	a := randomMatrix(rand.New(rand.NewPCG(1, 1)), m, n)
	columns := a.Transpose(1)
	for _, threads := range []int{1, 2} {
		run := func(name string, flops float64, job func()) {
			b.Run(fmt.Sprintf("%s/threads=%d", name, threads), func(b *testing.B) {
				for b.Loop() {
					job()
				}
				b.ReportMetric(flops*float64(b.N)/1e9/b.Elapsed().Seconds(), "GFLOP/s")
			})
		}
		run("Gram", m*n*n, func() { _, _ = Gram(b.Context(), columns, threads) })
		run("QR", 2*n*n*(m-n/3), func() { _, _, _ = QR(b.Context(), a.Transpose(threads), threads) })
	}
}
