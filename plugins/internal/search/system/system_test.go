package system

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/searchtest"
)

func value(row Row, box []interval.Interval) interval.Interval {
	sum := row.Bounds.Neg()
	for _, t := range row.Terms {
		sum = sum.Add(box[t.Slot].Scale(t.Coefficient).Mul(row.Unit()))
	}
	return sum
}

func at(s *System, x []float64) []interval.Interval {
	box := make([]interval.Interval, len(s.Slots))
	for j := range x {
		box[j] = interval.Point(x[j])
	}
	s.Evaluate(box)
	return box
}

func TestRewritingKeepsTheEquations(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	var hubs, implied int
	for trial := range 300 {
		text, x := searchtest.Planted(r, 1+trial%8)
		problem := text.Problem(t)
		s := New(problem)
		hubs, implied = hubs+len(s.Unknowns)-s.Variables, implied+len(s.Implied)
		for _, row := range slices.Concat(s.Equations, s.Implied) {
			if got := value(row, at(s, x)); !got.Contains(0) {
				t.Fatalf("%v: a row is %v at the root", text, got)
			}
		}
		for j := range x {
			x[j] = r.NormFloat64()
		}
		original := problem.Model().Graph.Compile(problem.Model().Residuals...).NewEnclosure()
		box := at(s, x)
		original.Eval(box)
		for i, row := range s.Equations[:s.Variables] {
			if got, want := value(row, box), original.Value(i); got.Intersect(want).IsEmpty() || got.Width() > 1e-9*(1+want.Mag()) {
				t.Fatalf("%v: equation %d is %v at %v, want %v", text, i+1, got, x, want)
			}
		}
	}
	if hubs < 20 || implied < 20 {
		t.Errorf("only %d hubs and %d implied rows were tried", hubs, implied)
	}
}

func TestAWrittenOutSumIsShared(t *testing.T) {
	for name, text := range map[string]string{
		"multiples": "x[i]^3 - 10.5*x[i]^2 + sum(i*x[j]*(1 + max(0, 1 - abs(i - j))) for j in 1..9) - 1 for i in 1..9",
		"decimals":  "x[i]^3 - 10.5*x[i]^2 + sum(0.1*i*x[j]*(1 + max(0, 1 - abs(i - j))) for j in 1..9) - 1 for i in 1..9",
	} {
		s := New(searchtest.System{Bounds: searchtest.Cube(9, -9, 9), Equations: []string{text}}.Problem(t))
		if len(s.Unknowns) != 10 {
			t.Fatalf("%s: %d unknowns, want the variables and one hub", name, len(s.Unknowns))
		}
		for i, row := range s.Equations[:s.Variables] {
			if len(row.Terms) != 2 {
				t.Errorf("%s: equation %d has %d terms, want a polynomial and the hub", name, i+1, len(row.Terms))
			}
		}
	}
}

func TestCommonFactorsAreTakenOut(t *testing.T) {
	s := New(searchtest.System{Bounds: searchtest.Cube(3, 1, 2), Equations: []string{"a^2*b - a*c*a + 3*a^2", "b - 1", "c - 1"}}.Problem(t))
	box := slices.Clone(s.Domain)
	s.Evaluate(box)
	if got := value(s.Equations[0], box); !got.Subset(interval.Interval{Lo: 1.99, Hi: 16.01}) {
		t.Errorf("the range is %v, want that of a²(b − c + 3), 2 to 16", got)
	}
}
