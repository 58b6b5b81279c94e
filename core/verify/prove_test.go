package verify

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
)

// rootProblem builds equations, and constraints "… <= …", in v[1..n] between −100
// and 100. x, y and z name the first three. Variables beyond the number of
// equations are fixed at 2.
func rootProblem(t testing.TB, n int, statements ...string) core.Symbolic {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	g := expr.NewGraph()
	scope, model, spec := expr.NewScope(g), &expr.Model{Graph: g}, core.Spec{Kind: core.KindEquations}
	var variables []expr.ID
	for j := range n {
		variables = append(variables, g.Var(j))
		spec.Variables = append(spec.Variables, core.Variable{Name: fmt.Sprintf("v[%d]", j+1), Lower: -100, Upper: 100})
		if j < 3 {
			must(scope.Define("xyz"[j:j+1], g.Var(j)))
		}
	}
	must(scope.DefineArray("v", variables))
	must(scope.Define("n", g.Float(float64(n))))
	for _, text := range statements {
		list, err := scope.ParseStatements(text)
		must(err)
		for _, s := range list {
			difference := g.Binary(expr.OpSub, s.Sides[0], s.Sides[1])
			if s.Relations[0] == expr.Equal {
				model.Residuals = append(model.Residuals, difference)
			} else {
				model.Constraints = append(model.Constraints, difference)
				spec.Constraints = append(spec.Constraints, core.Constraint{Name: text, Lower: math.Inf(-1)})
			}
		}
	}
	for j := len(model.Residuals); j < n; j++ {
		spec.Variables[j].Lower, spec.Variables[j].Upper = 2, 2
	}
	problem, err := core.NewSymbolic(spec, model)
	must(err)
	return problem
}

func proverFor(t testing.TB, problem core.Symbolic) *Prover {
	t.Helper()
	p, err := NewProver(problem)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// provedRoot proves a root, and requires that the check accepts it unchanged.
func provedRoot(t testing.TB, problem core.Symbolic, start []float64) core.Root {
	t.Helper()
	root, err := proverFor(t, problem).Prove(start)
	if err != nil {
		t.Fatal(err)
	}
	result := checkedRoots(t, problem, core.StatusFeasible, root)
	if !result.Check.Passed || len(result.Warnings) > 0 || !reflect.DeepEqual(result.Roots[0], root) {
		t.Fatalf("the check did not accept the prover's own root: %v %v", result.Check.Failures, result.Warnings)
	}
	return root
}

func TestProveEnclosesKnownRoots(t *testing.T) {
	for _, c := range []struct {
		name      string
		equations []string
		start     []float64
		root      []string
		// width is the most that is allowed, relative to the root where that is not 0.
		width float64
	}{
		{"irrational", []string{"x^2 = 2"}, []float64{1}, []string{"1.41421356237309504880168872420969808"}, 1e-15},
		{"decimal", []string{"x = 0.1"}, []float64{5}, []string{"1/10"}, 1e-15},
		{"exact", []string{"x^2 + y^2 = 25", "x - y = 1"}, []float64{5, 2}, []string{"4", "3"}, 0},
		{"zero", []string{"sin(x) + y^2 = 0", "exp(y) - 1 = x/3"}, []float64{0.1, -0.1}, []string{"0", "0"}, 0},
		{"partly zero", []string{"cos(x)*sin(y) = 0", "sin(x)*cos(y) = 0"}, []float64{0.2, 3}, []string{"0", "3.14159265358979323846264338327950288"}, 1e-15},
		{"zero in noise", []string{"x + 0.3*y = 0.03", "0.7*x + exp(y) = exp(0.1)"}, []float64{1, 1}, []string{"0", "1/10"}, 1e-13},
		{"close pair", []string{"(x - 1)^2 = 1e-24"}, []float64{1.5}, []string{"1.000000000001"}, 1e-15},
		{"cancellation", []string{"x^2 - 2*x + 1 = 2^-80"}, []float64{1.5}, []string{"1099511627777/1099511627776"}, 1e-15},
		{"ill-conditioned", []string{"x + y = 1", "3*x + (3 + 2^-40)*y = 3 + 2^-40/3"}, []float64{0, 0}, []string{"2/3", "1/3"}, 1e-2},
		{"ill-conditioned and curved", []string{"x^2 + y^2 = 2", "x^2 + (1 + 2^-36)*y^2 + 2^-36*y = 2 + 2^-35"}, []float64{1.1, 0.9}, []string{"1", "1"}, 1e-15},
		{"badly scaled", []string{"x^2*1e200 + y*1e-90 = 2", "x*y*1e110 = 1e100"}, []float64{1.3e-100, 0.8e90}, []string{"1e-100", "1e90"}, 1e-14},
		{"tiny beside large", []string{"log(x) = log(1e-30)", "y^3 = 8 + x*0"}, []float64{2e-30, 3}, []string{"1e-30", "2"}, 1e-12},
		{"step leaves the domain", []string{"log(x) = 0"}, []float64{10}, []string{"1"}, 0},
		{"quotient", []string{"1/x + x/3 = 7/6"}, []float64{2.5}, []string{"2"}, 1e-14},
		{"fixed at a kink", []string{"x^2 = y + sqrt(y - 2) + abs(y - 2) + 7"}, []float64{1, 50}, []string{"3", "2"}, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			problem := rootProblem(t, len(c.start), c.equations...)
			for j, v := range problem.Spec().Variables {
				if !v.Fixed() {
					problem.Spec().Variables[j].Upper = math.Inf(1)
				}
			}
			root := provedRoot(t, problem, c.start)
			for j, a := range boxOf(root.Lower, root.Upper) {
				exact, _ := new(big.Rat).SetString(c.root[j])
				want, size := interval.FromRat(exact), 1.0
				if exact.Sign() != 0 {
					size = want.Mag()
				} else if root.X[j] != 0 {
					t.Errorf("unknown %d is given as %v, want 0", j+1, root.X[j])
				}
				if !want.Subset(a) || a.Width() > c.width*size {
					t.Errorf("unknown %d is in %v, want %s to within %g", j+1, a, c.root[j], c.width)
				}
			}
		})
	}
}

func TestProveRefusesWhatIsNotASimpleRoot(t *testing.T) {
	for _, c := range []struct {
		equation string
		start    float64
		want     error
	}{
		{"x^2 = 0", 0, errSingular},
		{"(x - 1)^3 = 0", 2, errNoConvergence},
		{"x - x = 0", 1, errSingular},
		{"x^2 + 1e-30 = 0", 1, nil},
		{"exp(x) = 0", 0, errNoConvergence},
		{"1/(x - 1) = 0", 1.001, nil},
		{"x + abs(x)/2 = 0", 1, errNotSmooth},
		{"x + 0*sqrt(x) = 0", 0, errNotSmooth},
		{"x + 0/x = 0", 1, nil},
		{"x + 0*log(x - 1) = 0", 0, errUndefined},
		{"x = 1", math.NaN(), errUndefined},
		{"x = 1", math.Inf(1), errUndefined},
	} {
		root, err := proverFor(t, rootProblem(t, 1, c.equation)).Prove([]float64{c.start})
		if err == nil || c.want != nil && !errors.Is(err, c.want) {
			t.Errorf("%s from %v gave %v, %v; want the error %v", c.equation, c.start, root, err, c.want)
		}
	}
}

// Newton's method halves these starts once a step, so some run out of steps
// just as they reach the root.
func TestLateConvergenceStillGivesATightBox(t *testing.T) {
	p := proverFor(t, rootProblem(t, 1, "x^2 = 2"))
	proved := 0
	for halvings := maxNewtonSteps - 10; halvings <= maxNewtonSteps; halvings++ {
		if root, err := p.Prove([]float64{math.Ldexp(1, halvings)}); err == nil {
			if proved++; root.Upper[0]-root.Lower[0] > 1e-15 {
				t.Errorf("from 2^%d the box is [%v, %v]", halvings, root.Lower[0], root.Upper[0])
			}
		}
	}
	if proved < 8 {
		t.Errorf("only %d starts led to a proof", proved)
	}
}

func TestProverRefusesWrongShapes(t *testing.T) {
	if _, err := NewProver(rootProblem(t, 1, "x = 1", "x = 2")); err == nil || !strings.Contains(err.Error(), "equations: 2, unknowns: 1") {
		t.Errorf("two equations in one unknown gave %v", err)
	}
	if _, err := proverFor(t, rootProblem(t, 1, "x = 1")).Prove([]float64{1, 2}); err == nil {
		t.Error("a point of the wrong length was accepted")
	}
}

func TestPlace(t *testing.T) {
	for _, c := range []struct {
		statements []string
		want       Placement
	}{
		{[]string{"x^2 = 2", "x <= 1.5"}, Inside},
		{[]string{"x = 100"}, Inside},
		{[]string{"x = 3", "x^2 + 16 <= 25"}, Inside},
		{[]string{"log(x) = log(100)"}, OnBound},
		{[]string{"x^2 = 2", "x <= sqrt(2)"}, OnConstraint},
		{[]string{"x^2 = 2", "sqrt(x^2 - 2) <= 1"}, OnConstraint},
		{[]string{"x^2 = 2", "x <= sqrt(2)", "x <= 1"}, Outside},
		{[]string{"x^2 = 2", "log(-x) <= 1"}, Outside},
		{[]string{"x = 101"}, Outside},
	} {
		p := proverFor(t, rootProblem(t, 1, c.statements...))
		root, err := p.Prove([]float64{2})
		if err != nil {
			t.Fatal(err)
		}
		if got, why := p.Place(root); got != c.want || (why == "") != (got == Inside) {
			t.Errorf("%q: placed as %d (%s), want %d", c.statements, got, why, c.want)
		}
	}
}

// A rootFamily is a structured system of any size, with a start near a root.
type rootFamily struct {
	name       string
	statements []string
	start      func(n int) []float64
}

func startAt(x float64) func(int) []float64 {
	return func(n int) []float64 { return slices.Repeat([]float64{x}, n) }
}

var rootFamilies = []rootFamily{
	{"shared sum", []string{"2.5*v[i]^3 - 10.5*v[i]^2 + 11.8*v[i] + sum(v[j] for j in 1..n) = i for i in 1..n"}, diodeVoltages},
	{"running sums", []string{"v[i]^3 + 3*v[i] + sum(v[j] for j in 1..i) = 1 for i in 1..n"}, startAt(0)},
	{"banded", []string{"v[i]*(2 + 5*v[i]^2) + 1 + v[i]*(1 + v[i]) = sum(v[j]*(1 + v[j]) for j in max(1, i - 5)..min(n, i + 1)) for i in 1..n"}, startAt(-1)},
	{"oscillating", []string{"v[1] = 0.1", "v[n] = 0.2", "v[i-1] - 1.3*v[i] + v[i+1] = sin(v[i])/n^2 for i in 2..n-1"}, startAt(0)},
	{"dense", []string{"v[i]^3 + 4*v[i] + sum(sin(i*j + i)*v[j] for j in 1..n)/sqrt(n) = 1 for i in 1..n"}, startAt(0)},
}

func (f rootFamily) prove(t testing.TB, n int) (core.Symbolic, core.Root) {
	problem := rootProblem(t, n, f.statements...)
	return problem, provedRoot(t, problem, f.start(n))
}

// diodeVoltages finds one operating point of n diodes, by bisection on their sum.
// The diodes that can are on their first branch, and the others on their last.
func diodeVoltages(n int) []float64 {
	bisect := func(lo, hi float64, f func(float64) float64) float64 {
		for range 50 {
			if middle := (lo + hi) / 2; f(middle) < 0 {
				lo = middle
			} else {
				hi = middle
			}
		}
		return lo
	}
	v := make([]float64, n)
	voltages := func(sum float64, onLast func(i int) bool) (total float64) {
		for i := range v {
			lo, hi := -20.0, 0.778
			if onLast(i) {
				lo, hi = 2.022, 20
			}
			v[i] = bisect(lo, hi, func(x float64) float64 { return ((2.5*x-10.5)*x+11.8)*x + sum - float64(i+1) })
			total += v[i]
		}
		return total
	}
	rough := bisect(0, float64(n), func(s float64) float64 { return s - voltages(s, func(i int) bool { return float64(i+1)-s > 3 }) })
	bisect(0, float64(n), func(s float64) float64 { return s - voltages(s, func(i int) bool { return float64(i+1)-rough > 3 }) })
	return v
}

func TestLargeSystemsStaySparseAndTight(t *testing.T) {
	for _, f := range rootFamilies {
		t.Run(f.name, func(t *testing.T) {
			n, most := 1100, 1100*20
			if f.name == "dense" {
				n, most = 60, 60*60
			}
			problem, root := f.prove(t, n)
			if entries := proverFor(t, problem).system.pattern.Entries(); entries > most {
				t.Errorf("the Jacobian has %d entries for %d unknowns", entries, n)
			}
			values := core.NewValues(problem.Spec())
			if err := problem.Evaluate(root.X, values); err != nil {
				t.Fatal(err)
			}
			for j, a := range boxOf(root.Lower, root.Upper) {
				if a.Width() > 1e-10 || !(math.Abs(values.Residuals[j]) < 1e-10) {
					t.Fatalf("unknown %d is in %v, and its equation is off by %g", j+1, a, values.Residuals[j])
				}
			}
		})
	}
}

// Random systems are shifted to vanish at a planted point with decimal
// coordinates, which no box of floats can hit by luck.
func TestPlantedRootsAreEnclosed(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 5))
	forms := []string{"%s*%s", "%s^3 - %s", "sin(%s)*%s", "exp(%s/4 - %s/5)", "%s/(2 + %s^2)", "atan(%s + 2*%s)"}
	for range 200 {
		n := 1 + rng.IntN(20)
		var toPlanted, shared, equations []string
		planted, start := make([]*big.Rat, n), make([]float64, n)
		for j := range n {
			planted[j] = big.NewRat(int64(rng.IntN(41)-20), 10)
			start[j], _ = planted[j].Float64()
			start[j] += 1e-7 * rng.NormFloat64()
			toPlanted = append(toPlanted, fmt.Sprintf("v[%d]", j+1), "("+planted[j].FloatString(1)+")")
		}
		term := func() string {
			a, b := toPlanted[2*rng.IntN(n)], toPlanted[2*rng.IntN(n)]
			return fmt.Sprintf("%.2f*("+forms[rng.IntN(len(forms))]+")", rng.NormFloat64(), a, b)
		}
		for range 6 {
			shared = append(shared, term())
		}
		for i := range n {
			f := fmt.Sprintf("pi*v[%d] + %s + %s + sin(%d + (%s))", i+1, term(), term(), i, strings.Join(shared, " + "))
			equations = append(equations, f+" = "+strings.NewReplacer(toPlanted...).Replace(f))
		}
		root := provedRoot(t, rootProblem(t, n, equations...), start)
		for j, a := range boxOf(root.Lower, root.Upper) {
			if !interval.FromRat(planted[j]).Subset(a) {
				t.Fatalf("unknown %d is in %v, but is %v, in %q", j+1, a, planted[j], equations)
			}
		}
	}
}

func TestBallsHoldTheExactResult(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 11))
	exact := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	// draw returns a ball and a number on its edge.
	draw := func() (ball, *big.Rat) {
		head := math.Ldexp(float64(rng.Int64()>>rng.IntN(64)-1), []int{-60, -60, -60, -560, -1074, 450}[rng.IntN(6)])
		a := ball{head, head * 1e-17 * rng.NormFloat64() * float64(rng.IntN(2)), math.Abs(math.Ldexp(head, -rng.IntN(120))) * float64(rng.IntN(2))}
		x := exact(math.Copysign(a.radius, rng.NormFloat64()))
		return a, x.Add(x, exact(a.head)).Add(x, exact(a.tail))
	}
	holds := func(name string, got ball, want *big.Rat) {
		if enclosure := got.enclosure(); !interval.FromRat(want).Subset(enclosure) {
			t.Fatalf("%s: %v misses %v", name, enclosure, interval.FromRat(want))
		} else if enclosure.IsBounded() {
			want.Sub(want, exact(got.head)).Sub(want, exact(got.tail))
			if want.Abs(want).Cmp(exact(got.radius)) > 0 {
				t.Fatalf("%s: %v is off by %v", name, got, interval.FromRat(want))
			}
		}
	}
	for range 5000 {
		a, x := draw()
		b, y := draw()
		holds("sum", a.add(b), new(big.Rat).Add(x, y))
		holds("difference", a.add(b.neg()), new(big.Rat).Sub(x, y))
		holds("product", a.mul(b), new(big.Rat).Mul(x, y))
		holds("cube", a.pow(3), new(big.Rat).Mul(x, new(big.Rat).Mul(x, x)))
		if !b.enclosure().Contains(0) {
			holds("quotient", a.div(b), new(big.Rat).Quo(x, y))
		}
	}
}

// BenchmarkProof times a proof from seven right digits, the same proof again, and a
// whole check of that one root, which includes making the prover.
func BenchmarkProof(b *testing.B) {
	for _, f := range rootFamilies {
		for _, n := range []int{30, 100, 1000} {
			if f.name == "dense" && n > 100 {
				continue
			}
			problem, root := f.prove(b, n)
			p, start := proverFor(b, problem), slices.Clone(root.X)
			for j := range start {
				start[j] = float64(float32(start[j]))
			}
			b.Run(fmt.Sprintf("%s/%d/prove", f.name, n), func(b *testing.B) {
				for b.Loop() {
					if _, err := p.Prove(start); err != nil {
						b.Fatal(err)
					}
				}
			})
			b.Run(fmt.Sprintf("%s/%d/again", f.name, n), func(b *testing.B) {
				w := newProofSpace(p)
				for b.Loop() {
					w.judge(root, minPieces)
				}
			})
			b.Run(fmt.Sprintf("%s/%d/check", f.name, n), func(b *testing.B) {
				for b.Loop() {
					checkedRoots(b, problem, core.StatusFeasible, root)
				}
			})
		}
	}
}
