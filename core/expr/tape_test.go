package expr

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kaiho-opt/kaiho/core/interval"
)

func boxAround(x []float64, radius float64) []interval.Interval {
	box := make([]interval.Interval, len(x))
	for j, v := range x {
		box[j] = interval.Interval{Lo: v - radius, Hi: v + radius}
	}
	return box
}

// eachTameCase visits random tapes at points where they are smooth and of modest
// size and slope, so that an independent derivative is accurate.
func eachTameCase(t *testing.T, visit func(g *Graph, outputs []ID, tape *Tape, x []float64)) {
	t.Helper()
	random, visited, seen := rand.New(rand.NewPCG(1, 2)), 0, map[Op]bool{}
	for range 6000 {
		g, outputs := randomGraph(random, 7)
		tape, x := g.Compile(outputs...), randomPoint(random)
		e := tape.NewEnclosure()
		if e.Eval(boxAround(x, 1e-2)) != Smooth || slices.ContainsFunc(e.values, func(v interval.Interval) bool {
			return !(v.Mag() < 30 && v.Width() < 1)
		}) {
			continue
		}
		for _, n := range tape.Nodes() {
			seen[n.Op] = true
		}
		visited++
		visit(g, outputs, tape, x)
	}
	if visited < 1000 || len(seen) != int(opCount)-1 {
		t.Fatalf("only %d cases, with %d operations", visited, len(seen))
	}
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*(1+math.Abs(want))
}

func TestGradientsMatchCauchyIntegrals(t *testing.T) {
	eachTameCase(t, func(g *Graph, outputs []ID, tape *Tape, x []float64) {
		p, gradient := tape.NewPoint(), make([]float64, len(x))
		p.Eval(x)
		for j := range x {
			want := forwardDual(g, x, j)
			for k, id := range outputs {
				p.Gradient(k, gradient)
				if math.IsNaN(want[id].slope) {
					continue // 0·0⁻¹ in the reference's power rule
				}
				if !near(p.Value(k), want[id].value, 1e-10) || !near(gradient[j], want[id].slope, 1e-7) {
					t.Fatalf("%v at %v: output %d is %v with slope %v, want %v", tape.Nodes(), x, k, p.Value(k), gradient[j], want[id])
				}
			}
		}
	})
}

func TestHessiansMatchDifferencesOfGradients(t *testing.T) {
	const n, step = randomVariables, 1e-6
	weights := []float64{0.5, 0, -2}
	eachTameCase(t, func(_ *Graph, _ []ID, tape *Tape, x []float64) {
		p, hessian := tape.NewPoint(), make([]float64, n*n)
		weighted := func(j int, offset float64) (sum [n]float64) {
			moved, gradient := slices.Clone(x), make([]float64, n)
			moved[j] += offset
			p.Eval(moved)
			for k, weight := range weights {
				p.Gradient(k, gradient)
				for i := range sum {
					sum[i] += weight * gradient[i]
				}
			}
			return sum
		}
		p.Eval(x)
		p.Hessian([]float64{1, 1, 1}, n, hessian) // must leave nothing behind
		p.Hessian(weights, n, hessian)
		for j := range n {
			above, below := weighted(j, step), weighted(j, -step)
			for i := range n {
				if want := (above[i] - below[i]) / (2 * step); !near(hessian[i*n+j], want, 1e-5) {
					t.Fatalf("%v at %v: H[%d,%d] = %v, want %v", tape.Nodes(), x, i, j, hessian[i*n+j], want)
				}
			}
		}
	})
}

// Boxes here are wide, so they cross kinks, poles and the edges of domains.
func TestEnclosuresHoldValuesAndSlopes(t *testing.T) {
	random, checked := rand.New(rand.NewPCG(3, 4)), 0
	holds := func(enclosure interval.Interval, v float64) bool {
		slack := 1e-9 * (1 + math.Abs(v)) // the point's own rounding
		return enclosure.Lo-slack <= v && v <= enclosure.Hi+slack
	}
	for range 4000 {
		g, outputs := randomGraph(random, 5)
		tape, center, radius := g.Compile(outputs[2]), randomPoint(random), random.Float64()
		e, p := tape.NewEnclosure(), tape.NewPoint()
		regularity := e.Eval(boxAround(center, radius))
		slopes, gradient := make([]interval.Interval, len(tape.Variables(0))), make([]float64, len(tape.Variables(0)))
		e.SparseGradient(0, slopes)
		for range 10 {
			x := slices.Clone(center)
			for j := range x {
				x[j] += radius * (2*random.Float64() - 1)
			}
			p.Eval(x)
			if regularity == Undefined || !(e.Value(0).Mag() < 1e6) {
				continue
			}
			checked++
			if !holds(e.Value(0), p.Value(0)) {
				t.Fatalf("%v at %v: %v is outside %v", tape.Nodes(), x, p.Value(0), e.Value(0))
			}
			p.SparseGradient(0, gradient)
			for i, slope := range gradient {
				if !holds(slopes[i], slope) {
					t.Fatalf("%v at %v: slope %v is outside %v", tape.Nodes(), x, slope, slopes[i])
				}
			}
		}
	}
	if checked < 10000 {
		t.Fatalf("only %d points were checked", checked)
	}
}

func TestRegularity(t *testing.T) {
	g := NewGraph()
	x := g.Var(0)
	for name, c := range map[string]struct {
		formula ID
		lo, hi  float64
		want    Regularity
	}{
		"sqrt inside":         {g.Unary(OpSqrt, x), 1, 2, Smooth},
		"sqrt at its edge":    {g.Unary(OpSqrt, x), 0, 2, Continuous},
		"sqrt past its edge":  {g.Unary(OpSqrt, x), -1e-300, 2, Undefined},
		"pole of tan":         {g.Unary(OpTan, x), 1, 2, Undefined},
		"hidden pole":         {g.Unary(OpAtan, g.PowInt(x, -1)), -1, 1, Undefined},
		"zero times log":      {g.Binary(OpMul, Zero, g.Unary(OpLog, x)), -1, 1, Undefined},
		"log to the power 0":  {g.PowInt(g.Unary(OpLog, x), 0), -1, 1, Undefined},
		"kink":                {g.Unary(OpAbs, x), -1, 1, Continuous},
		"cube of a negative":  {g.Binary(OpPow, x, g.Float(3)), -2, -1, Smooth},
		"root of a negative":  {g.Binary(OpPow, x, g.Float(0.5)), -2, -1, Undefined},
		"huge even power":     {g.Binary(OpPow, x, g.Float(1e10)), -1, -0.5, Smooth},
		"asin up to its edge": {g.Unary(OpAsin, x), 0, 1, Continuous},
	} {
		e := g.Compile(c.formula).NewEnclosure()
		if got := e.Eval([]interval.Interval{{Lo: c.lo, Hi: c.hi}}); got != c.want || e.Regularity(0) != c.want {
			t.Errorf("%s: regularity %d, want %d", name, got, c.want)
		}
	}
}

// diodeTape returns the residuals v³ − 4v² + Σx − i of a circuit of n elements.
func diodeTape(n int) (*Tape, []float64) {
	g := NewGraph()
	sum, x := Zero, make([]float64, n)
	for j := range x {
		sum, x[j] = g.Binary(OpAdd, sum, g.Var(j)), 0.1*float64(j+1)
	}
	var outputs []ID
	for j := range x {
		cubic := g.Binary(OpSub, g.PowInt(g.Var(j), 3), g.Binary(OpMul, g.Float(4), g.PowInt(g.Var(j), 2)))
		outputs = append(outputs, g.Binary(OpSub, g.Binary(OpAdd, cubic, sum), g.Float(float64(j+1))))
	}
	return g.Compile(outputs...), x
}

func tapeJobs() map[string]func() {
	const n = 20
	tape, x := diodeTape(n)
	p, e, box := tape.NewPoint(), tape.NewEnclosure(), boxAround(x, 0.01)
	gradient, slopes, hessian := make([]float64, n), make([]interval.Interval, n), make([]float64, n*n)
	p.Eval(x)
	e.Eval(box)
	return map[string]func(){
		"values":            func() { p.Eval(x) },
		"gradient":          func() { p.Gradient(3, gradient) },
		"hessian":           func() { p.Hessian(x, n, hessian) },
		"enclosures":        func() { e.Eval(box) },
		"enclosed gradient": func() { e.SparseGradient(3, slopes) },
	}
}

func TestTapesDoNotAllocate(t *testing.T) {
	for name, job := range tapeJobs() {
		if allocations := testing.AllocsPerRun(10, job); allocations != 0 {
			t.Errorf("%s: %v allocations", name, allocations)
		}
	}
}

func BenchmarkTape(b *testing.B) {
	for name, job := range tapeJobs() {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				job()
			}
		})
	}
}
