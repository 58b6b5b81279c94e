package lp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kaiho-opt/kaiho/core/interval"
)

func TestInverseRowsOfABorderedMatrix(t *testing.T) {
	const n = 60
	r := rand.New(rand.NewPCG(7, 8))
	g := program{columns: slices.Repeat([]interval.Interval{{Lo: -1, Hi: 1}}, n), rows: make([]interval.Interval, n)}
	for i := range n {
		line := make([]float64, n)
		for j := range line {
			if i == 0 || j == 0 || j == i {
				line[j] = 1 + r.Float64()
			}
		}
		g.a = append(g.a, line)
	}
	var p Problem
	var f Factors
	if g.build(&p); !f.Factor(&p, n) {
		t.Fatal("the matrix is called singular")
	}
	if fill := len(f.lower.entries) + len(f.upper.entries); fill > 2*n {
		t.Errorf("the factors have %d entries", fill)
	}
	for j := range n {
		if x := p.Range(j, f.InverseRow(j)); !x.Contains(0) || x.Width() > 1e-9 {
			t.Errorf("Ax = 0 gives %v for column %d", x, j)
		}
	}
	g.a[2] = g.a[1]
	if g.build(&p); f.Factor(&p, n) {
		t.Error("a matrix with equal rows is called regular")
	}
}

func TestKernelsAgreeWithPortableCode(t *testing.T) {
	const rows, stride = 7, 3 * lanes
	r := rand.New(rand.NewPCG(9, 10))
	got := make([]float64, rows*stride)
	for i := range got {
		got[i] = r.NormFloat64()
	}
	want := slices.Clone(got)
	for q := range stride {
		exchange(got, stride, q%rows, q)
		exchangePortable(want, stride, q%rows, q)
	}
	y, z := make([]float64, rows), make([]float64, rows)
	multiply(y, want, want[:stride])
	multiplyPortable(z, want, want[:stride])
	if !slices.EqualFunc(append(got, y...), append(want, z...), func(a, b float64) bool { return math.Abs(a-b) < 1e-9*(1+math.Abs(b)) }) {
		t.Errorf("got %v %v, want %v %v", got, y, want, z)
	}
}

func TestRadiiHoldEveryFeasiblePoint(t *testing.T) {
	r := rand.New(rand.NewPCG(11, 12))
	var p Problem
	var f Factors
	sharp := 0
	for range 2000 {
		n := 1 + r.IntN(5)
		g := randomProgram(r, n, n+r.IntN(2), 0)
		x := make([]float64, len(g.columns))
		for j := range x {
			x[j] = g.columns[j].Hi
		}
		for i, line := range g.a {
			sum := 0.0 // Small integers add exactly.
			for j, v := range line {
				sum += v * x[j]
			}
			g.rows[i] = interval.Point(sum)
		}
		if g.build(&p); !f.Factor(&p, n) {
			continue
		}
		for j, radius := range f.Radii(&p) {
			if radius < math.Abs(x[j]) {
				t.Fatalf("%+v: column %d has the radius %v, and may be %v", g, j, radius, x[j])
			}
			if radius < math.Abs(x[j])+1e-9 {
				sharp++
			}
		}
	}
	if sharp < 200 {
		t.Errorf("only %d radii were sharp", sharp)
	}
}
