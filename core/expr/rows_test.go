package expr

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// withData returns a copy of a graph in which its last variable is data column 0.
func withData(t *testing.T, g *Graph) *Graph {
	nodes := slices.Clone(g.Nodes())
	nodes[g.Var(randomVariables-1)] = Node{Op: OpColumn}
	copied, err := FromNodes(nodes, g.Constants())
	if err != nil {
		t.Fatal(err)
	}
	return copied
}

func TestBlocksOfDerivedFormulasMatchPoints(t *testing.T) {
	const n, first = randomVariables - 1, 3
	random := rand.New(rand.NewPCG(7, 7))
	compared := 0
	for trial := range 1500 {
		g, outputs := randomGraph(random, 4+trial%12)
		g, formula := withData(t, g), outputs[len(outputs)-1]
		x, count := randomPoint(random), []int{1, 16, 37, BlockRows}[trial%4]
		data := [][]float64{make([]float64, first+count)}
		for i := range data[0] {
			data[0][i] = randomPoint(random)[0]
		}
		point := g.Compile(formula).NewPoint()

		d := g.Derive(formula)
		entries, pairs, _ := d.Hessian(math.MaxInt)
		// The formula stands twice, since two outputs may be one node.
		ids := append([]ID{formula, formula, d.Magnitude(), d.Slope(0), d.Slope(1)}, entries...)
		block, out := g.Compile(ids...).NewBlock(), slices.Repeat([]float64{math.NaN()}, len(ids)*BlockRows)
		block.Set(x)
		block.Eval(data, first, count, out)

		for _, i := range []int{0, count / 2, count - 1} {
			point.EvalRow(x, data, first+i)
			gradient, hessian := make([]float64, n), make([]float64, n*n)
			want := []float64{point.Value(0), point.Value(0), point.SparseGradient(0, gradient)}
			point.Gradient(0, gradient)
			point.Hessian([]float64{1}, n, hessian)
			want = append(want, gradient...)
			hessian[n] = 0
			for _, pair := range pairs {
				want, hessian[pair[0]*n+pair[1]] = append(want, hessian[pair[0]*n+pair[1]]), 0
			}
			if math.IsNaN(want[0]) != math.IsNaN(out[i]) {
				t.Fatalf("trial %d: the value is %v, want %v", trial, out[i], want[0])
			}
			if !(slices.Max(point.values) < 1e3 && slices.Min(point.values) > -1e3 && want[2] < 1e3) {
				continue // too ill-conditioned for two roundings to agree
			}
			for k := range want {
				if got := out[k*BlockRows+i]; math.Abs(got) <= math.MaxFloat64 {
					if compared++; math.Abs(got-want[k]) > 1e-8*(1+math.Abs(want[k])) {
						t.Fatalf("trial %d: output %d is %v, want %v", trial, k, got, want[k])
					}
				}
			}
			if slices.ContainsFunc(hessian, func(left float64) bool { return math.Abs(left) > 1e-8 }) {
				t.Fatalf("trial %d: the second derivatives %v were left out", trial, hessian)
			}
		}
		if count < BlockRows && out[count] != 0 {
			t.Fatalf("trial %d: the padding is %v", trial, out[count])
		}
	}
	if compared < 15000 {
		t.Errorf("only %d numbers were finite", compared)
	}
}

func TestBlocksTakeWholePowers(t *testing.T) {
	data := [][]float64{{-1.5, 2, 0.5}}
	for n := int32(-9); n <= 20; n++ {
		g := NewGraph()
		block, out := g.Compile(g.PowInt(g.Column(0), n)).NewBlock(), make([]float64, BlockRows)
		block.Eval(data, 0, 3, out)
		for i, base := range data[0] {
			if want := powInt(base, int(n)); out[i] != want {
				t.Errorf("%v^%d is %v, want %v", base, n, out[i], want)
			}
		}
	}
}

func TestBlocksDoNotAllocate(t *testing.T) {
	g := NewGraph()
	formula := g.Unary(OpExp, g.PowInt(g.Binary(OpMul, g.Var(0), g.Column(0)), 3))
	block := g.Compile(formula, g.Derive(formula).Slope(0)).NewBlock()
	x, data, out := []float64{1}, [][]float64{make([]float64, 100)}, make([]float64, 2*BlockRows)
	if allocations := testing.AllocsPerRun(10, func() { block.Set(x); block.Eval(data, 0, 100, out) }); allocations != 0 {
		t.Errorf("a block made %v allocations", allocations)
	}
}

func TestHessianGivesUpAtItsLimit(t *testing.T) {
	g, sum := NewGraph(), Zero
	for j := range 100 {
		sum = g.Binary(OpAdd, sum, g.Var(j))
	}
	d := g.Derive(g.Unary(OpExp, sum))
	if _, _, ok := d.Hessian(10000); ok {
		t.Error("100 × 100 terms, and their gradients, fit a limit of 10000")
	}
	if entries, _, _ := d.Hessian(20000); len(entries) != 5050 {
		t.Errorf("got %d entries, want 5050", len(entries))
	}
}
