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
