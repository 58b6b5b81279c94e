package sparse

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kaiho-opt/kaiho/core/interval"
)

var bothBounds = []Bound{ByFactors, ByInverse}

// randomPattern has a permuted diagonal, so that it is not singular, and further
// entries with the given probability.
func randomPattern(rng *rand.Rand, n int, density float64) *Pattern {
	rows := make([][]int32, n)
	for i, diagonal := range rng.Perm(n) {
		for _, j := range rng.Perm(n) {
			if j == diagonal || rng.Float64() < density {
				rows[i] = append(rows[i], int32(j))
			}
		}
	}
	return NewPattern(rows)
}

func points(x []float64) []interval.Interval {
	list := make([]interval.Interval, len(x))
	for i, v := range x {
		list[i] = interval.Point(v)
	}
	return list
}

// solveExactly returns the solution in rationals, or nil if the matrix is singular.
func solveExactly(p *Pattern, matrix, b []float64) []*big.Rat {
	n := p.Size()
	rows := make([][]big.Rat, n)
	for i := range rows {
		rows[i] = make([]big.Rat, n+1)
		first, columns := p.Row(i)
		for e, j := range columns {
			rows[i][j].SetFloat64(matrix[first+e])
		}
		rows[i][n].SetFloat64(b[i])
	}
	for k := range n {
		pivot := slices.IndexFunc(rows[k:], func(row []big.Rat) bool { return row[k].Sign() != 0 })
		if pivot < 0 {
			return nil
		}
		rows[k], rows[k+pivot] = rows[k+pivot], rows[k]
		for i, row := range rows {
			factor := new(big.Rat).Quo(&row[k], &rows[k][k])
			for j := k; j <= n && i != k; j++ {
				row[j].Sub(&row[j], new(big.Rat).Mul(factor, &rows[k][j]))
			}
		}
	}
	x := make([]*big.Rat, n)
	for k, row := range rows {
		x[k] = new(big.Rat).Quo(&row[n], &row[k])
	}
	return x
}

// The enclosure must hold the exact solution at a random corner of the data,
// whatever the scales of the rows and columns.
func TestEncloseHoldsExactSolutions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 600 {
		n, spread := 1+rng.IntN(8), []float64{0, 0, 1e-12, 1e-2}[trial%4]
		p := randomPattern(rng, n, rng.Float64())
		draw := func(scale int) (middle float64, a interval.Interval, corner float64) {
			middle = math.Ldexp(rng.NormFloat64(), scale)
			a = interval.Interval{Lo: middle - spread*math.Abs(middle), Hi: middle + spread*math.Abs(middle)}
			return middle, a, []float64{a.Lo, a.Hi}[rng.IntN(2)]
		}
		middle, matrix, corner := make([]float64, p.Entries()), make([]interval.Interval, p.Entries()), make([]float64, p.Entries())
		b, bCorner, x := make([]interval.Interval, n), make([]float64, n), make([]interval.Interval, n)
		rowScale, columnScale := rng.Perm(n), rng.Perm(n)
		for i := range n {
			first, columns := p.Row(i)
			for e, j := range columns {
				middle[first+e], matrix[first+e], corner[first+e] = draw(20 * (rowScale[i] - columnScale[j]))
			}
			_, b[i], bCorner[i] = draw(20 * rowScale[i])
		}
		s, want := p.NewSolver(), solveExactly(p, corner, bCorner)
		if !s.Factor(middle) {
			t.Fatalf("trial %d was not factored", trial)
		}
		for _, bound := range bothBounds {
			if !s.Enclose(matrix, b, x, bound) {
				if spread < 1e-6 {
					t.Errorf("trial %d, bound %d: no proof", trial, bound)
				}
				continue
			}
			for j := range x {
				if !interval.FromRat(want[j]).Subset(x[j]) {
					t.Fatalf("trial %d, bound %d: %v misses %v", trial, bound, x[j], interval.FromRat(want[j]))
				}
			}
		}
	}
}

// Rounding usually hides that these matrices are singular from the factorization.
func TestEncloseNeverAcceptsASingularMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	factored := 0
	for range 300 {
		n := 3 + rng.IntN(10)
		p := randomPattern(rng, n, 1)
		dense := make([]float64, n*n)
		for e := range (n - 1) * n {
			dense[e] = float64(rng.IntN(199) - 99)
			dense[(n-1)*n+e%n] += dense[e] * float64(e/n%3-1)
		}
		var matrix []float64
		for i := range n {
			_, columns := p.Row(i)
			for _, j := range columns {
				matrix = append(matrix, dense[i*n+int(j)])
			}
		}
		s, zero := p.NewSolver(), make([]interval.Interval, n)
		if !s.Factor(matrix) {
			continue
		}
		factored++
		for _, bound := range bothBounds {
			if s.Enclose(points(matrix), zero, slices.Clone(zero), bound) {
				t.Fatalf("bound %d accepted the singular %v", bound, dense)
			}
		}
	}
	if factored < 100 {
		t.Errorf("only %d matrices reached the test", factored)
	}
}

func TestEncloseRefusesWhatIsNotFinite(t *testing.T) {
	s, one := NewPattern([][]int32{{0}}).NewSolver(), points([]float64{1})
	for _, v := range []float64{0, math.Inf(1), math.NaN()} {
		if s.Factor([]float64{v}) {
			t.Errorf("the pivot %v was accepted", v)
		}
	}
	s.Factor([]float64{1})
	for _, bound := range bothBounds {
		for _, bad := range [][]interval.Interval{{interval.Entire()}, {interval.Empty()}} {
			if x := slices.Clone(one); s.Enclose(bad, one, x, bound) || s.Enclose(one, bad, x, bound) {
				t.Errorf("bound %d accepted %v", bound, bad)
			}
		}
	}
}

func TestFactorsStaySparse(t *testing.T) {
	const n, side = 2500, 50
	everything := make([]int, n)
	for j := range everything {
		everything[j] = j
	}
	for _, c := range []struct {
		name       string
		neighbours func(i int) []int
		most       int
	}{
		{"band", func(i int) []int { return []int{i - 2, i - 1, i, i + 1, i + 2} }, 8 * n},
		{"grid", func(i int) []int { return []int{i - side, i - 1, i, i + 1, i + side} }, 120 * n},
		{"arrow", func(i int) []int {
			if i == 0 {
				return everything
			}
			return []int{0, i}
		}, 10 * n},
	} {
		rng := rand.New(rand.NewPCG(5, 6))
		shuffled, rows := rng.Perm(n), make([][]int32, n)
		var matrix []float64
		b := make([]float64, n)
		for i := range rows {
			for _, j := range c.neighbours(i) {
				if 0 <= j && j < n {
					v := float64(rng.IntN(1000) + 1)
					rows[i], matrix, b[i] = append(rows[i], int32(shuffled[j])), append(matrix, v), b[i]+v
				}
			}
		}
		s := NewPattern(rows).NewSolver()
		if !s.Factor(matrix) {
			t.Fatalf("%s was not factored", c.name)
		}
		if fill := len(s.lower.entries) + len(s.upper.entries); fill > c.most {
			t.Errorf("%s: the factors have %d entries, want at most %d", c.name, fill, c.most)
		}
		s.Solve(b)
		if worst := max(slices.Max(b)-1, 1-slices.Min(b)); !(worst < 1e-5) {
			t.Errorf("%s: the solution is off by %g", c.name, worst)
		}
	}
}
