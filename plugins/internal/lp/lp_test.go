package lp

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/kaiho-opt/kaiho/core/interval"
)

// program is an LP in dense form.
type program struct {
	a             [][]float64
	rows, columns []interval.Interval
	cost          []float64
}

func (g program) build(p *Problem) {
	p.Reset(g.columns)
	for i, line := range g.a {
		for j, v := range line {
			p.Add(j, v)
		}
		p.EndRow(g.rows[i])
	}
}

// randomProgram has small integers, so that ties, degeneracy and feasible sets of
// one point are common, times powers of 2 up to ±spread in each row and column.
func randomProgram(r *rand.Rand, m, n, spread int) program {
	small := func() float64 { return float64(r.IntN(9) - 4) }
	scale := func() float64 { return math.Ldexp(1, r.IntN(2*spread+1)-spread) }
	var g program
	units := make([]float64, n)
	for j := range units {
		units[j] = scale()
		lo := small() - 2
		g.columns = append(g.columns, interval.Interval{Lo: lo * units[j], Hi: (lo + float64(r.IntN(9))) * units[j]})
		g.cost = append(g.cost, small()/units[j])
	}
	for range m {
		line, unit, lo := make([]float64, n), scale(), 2*small()
		for j := range line {
			line[j] = small() * unit / units[j]
		}
		bounds := []interval.Interval{{Lo: lo, Hi: lo}, {Lo: lo - 6, Hi: lo + 6}, {Lo: lo, Hi: math.Inf(1)}, {Lo: math.Inf(-1), Hi: lo}}[r.IntN(4)]
		g.a, g.rows = append(g.a, line), append(g.rows, interval.Interval{Lo: bounds.Lo * unit, Hi: bounds.Hi * unit})
	}
	return g
}

func rat(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

// exactMinimum eliminates the columns from {constraints, cost·x ≤ t} by Fourier
// and Motzkin's method in rationals. It returns the least t, or nil if there is none.
func (g program) exactMinimum() *big.Rat {
	n := len(g.columns)
	var system [][]*big.Rat // Each is a·x + a[n]·t + a[n+1] ≤ 0.
	add := func(a []float64, sign, t, bound float64) {
		if math.IsInf(bound, 0) {
			return
		}
		var line []*big.Rat
		for _, v := range a {
			line = append(line, rat(sign*v))
		}
		system = append(system, append(line, rat(t), rat(-sign*bound)))
	}
	add(g.cost, 1, -1, 0)
	for i, a := range g.a {
		add(a, 1, 0, g.rows[i].Hi)
		add(a, -1, 0, g.rows[i].Lo)
	}
	for j, x := range g.columns {
		unit := make([]float64, n)
		unit[j] = 1
		add(unit, 1, 0, x.Hi)
		add(unit, -1, 0, x.Lo)
	}
	for j := range n {
		system = eliminate(system, j)
	}
	var least *big.Rat
	for _, line := range system {
		if line[n].Sign() == 0 {
			if line[n+1].Sign() > 0 {
				return nil
			}
		} else if t := new(big.Rat).Quo(line[n+1], new(big.Rat).Neg(line[n])); least == nil || t.Cmp(least) > 0 {
			least = t
		}
	}
	return least
}

func eliminate(system [][]*big.Rat, j int) (rest [][]*big.Rat) {
	for _, p := range system {
		if p[j].Sign() == 0 {
			rest = append(rest, p)
		}
		for _, q := range system {
			if p[j].Sign() > 0 && q[j].Sign() < 0 {
				line := make([]*big.Rat, len(p))
				for k := range line {
					line[k] = new(big.Rat).Sub(new(big.Rat).Mul(q[k], p[j]), new(big.Rat).Mul(p[k], q[j]))
				}
				rest = append(rest, line)
			}
		}
	}
	return rest
}

func TestVerdictsAgreeWithRationals(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var p Problem
	var s Solver
	seen := map[Status]int{}
	for trial := range 800 {
		g := randomProgram(r, 1+r.IntN(3), 1+r.IntN(3), trial%2*60)
		g.build(&p)
		s.Reload(&p)
		status, want := s.Minimize(g.cost), g.exactMinimum()
		seen[status]++
		if (want == nil) != (status == Infeasible) || status == Undecided {
			t.Fatalf("%+v: status %d, exact minimum %v", g, status, want)
		}
		if want == nil {
			continue
		}
		bound := p.LowerBound(g.cost, s.Duals())
		if nearest, _ := want.Float64(); rat(bound).Cmp(want) > 0 || bound < nearest-1e-8 {
			t.Fatalf("%+v: bound %v, exact minimum %v", g, bound, want)
		}
		y := make([]float64, len(g.a))
		for i := range y {
			y[i] = r.NormFloat64()
		}
		if p.Refutes(y) || rat(p.LowerBound(g.cost, y)).Cmp(want) > 0 {
			t.Fatalf("%+v: the multipliers %v prove what is false", g, y)
		}
	}
	if seen[Optimal] < 100 || seen[Infeasible] < 100 {
		t.Errorf("the trials are one-sided: %v", seen)
	}
}

// feasibleProgram has rows that hold at the origin, a third of them exactly.
func feasibleProgram(r *rand.Rand, m, n int) program {
	var g program
	for range n {
		g.columns, g.cost = append(g.columns, interval.Interval{Lo: -1, Hi: 2}), append(g.cost, r.NormFloat64())
	}
	for i := range m {
		line := make([]float64, n)
		for j := range line {
			line[j] = r.NormFloat64()
		}
		g.a, g.rows = append(g.a, line), append(g.rows, interval.Interval{Lo: math.Inf(-1), Hi: float64(i % 3)})
	}
	return g
}

func TestLargerProgramsCloseTheDualityGap(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	var p Problem
	var s Solver
	for range 60 {
		g := feasibleProgram(r, 1+r.IntN(200), 1+r.IntN(60))
		g.build(&p)
		s.Load(&p)
		if status := s.Minimize(g.cost); status != Optimal {
			t.Fatalf("status %d", status)
		}
		times := func(a []float64) (sum float64) {
			for j, v := range a {
				sum += v * s.X(j)
			}
			return sum
		}
		for i, line := range g.a {
			if slack, y := g.rows[i].Hi-times(line), s.Duals()[i]; slack < -1e-7 || y > 1e-9 || y != 0 && s.Row(i) == Basic {
				t.Fatalf("row %d: slack %v, dual %v, state %d", i, slack, y, s.Row(i))
			}
		}
		if gap := times(g.cost) - p.LowerBound(g.cost, s.Duals()); math.Abs(gap) > 1e-7 {
			t.Fatalf("duality gap %v", gap)
		}
		before := s.Pivots
		s.Reload(&p)
		restored := s.Pivots
		if s.Minimize(g.cost); s.Pivots-restored > before/2 {
			t.Fatalf("a warm start took %d pivots", s.Pivots-restored)
		}
		s.Pivots = 0
	}
}

func TestExtremesNarrowColumns(t *testing.T) {
	var p Problem
	var s Solver
	program{
		a:       [][]float64{{1, 1}, {1, -1}},
		rows:    []interval.Interval{{Lo: 1, Hi: 2}, {Lo: 0, Hi: 4}},
		columns: []interval.Interval{{Lo: -9, Hi: 9}, {Lo: 0, Hi: 9}},
	}.build(&p)
	s.Load(&p)
	var x interval.Interval
	for _, upper := range []bool{false, true} {
		s.Extreme(0, upper)
		x = p.Narrow(0, s.Duals())
	}
	if want := (interval.Interval{Lo: 0.5, Hi: 2}); !want.Subset(x) || x.Width() > 1.5+1e-12 {
		t.Errorf("got %v, want %v", x, want)
	}
}

func TestOverflowProvesNothing(t *testing.T) {
	var p Problem
	program{a: [][]float64{{1e300}}, rows: []interval.Interval{{Lo: 1, Hi: 1}}, columns: []interval.Interval{{Lo: 0, Hi: 1e300}}}.build(&p)
	for _, y := range []float64{1, 1e300, math.Inf(1), math.NaN()} {
		if p.Refutes([]float64{y}) || p.LowerBound([]float64{1}, []float64{y}) > 0 {
			t.Errorf("the multiplier %v proves what is false", y)
		}
	}
}

func BenchmarkSolveAndProve(b *testing.B) {
	for _, size := range [][2]int{{10, 30}, {100, 100}, {20000, 5}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			g := feasibleProgram(rand.New(rand.NewPCG(5, 6)), size[0], size[1])
			var p Problem
			var s Solver
			solve := func() {
				g.build(&p)
				s.Load(&p)
				s.Minimize(g.cost)
				p.LowerBound(g.cost, s.Duals())
			}
			solve()
			b.ReportAllocs()
			for b.Loop() {
				solve()
			}
			b.ReportMetric(float64(s.Pivots)/float64(b.N+1), "pivots/op")
		})
	}
}
