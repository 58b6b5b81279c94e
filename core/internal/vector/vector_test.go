package vector

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kaiho-opt/kaiho/core/interval"
)

// onBothPaths runs a test with the kernels, where there are any, and without.
func onBothPaths(t *testing.T, test func(*testing.T)) {
	defer func(was bool) { accelerated = was }(accelerated)
	if accelerated {
		t.Run("avx2", test)
	}
	accelerated = false
	t.Run("go", test)
}

func normal(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

func TestArithmeticIsExact(t *testing.T) {
	operations := map[string]struct {
		kernel func(dst, a, b []float64)
		scalar func(a, b float64) float64
	}{
		"add": {Add, func(a, b float64) float64 { return a + b }},
		"sub": {Sub, func(a, b float64) float64 { return a - b }},
		"mul": {Mul, func(a, b float64) float64 { return a * b }},
		"div": {Div, func(a, b float64) float64 { return a / b }},
	}
	onBothPaths(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 1))
		const n = 5 * Width
		operands := [][]float64{normal(rng, n), normal(rng, n), slices.Repeat([]float64{1.7}, Width)}
		for name, op := range operations {
			for _, a := range operands {
				for _, b := range operands {
					dst := make([]float64, n+1)
					op.kernel(dst[:n], a, b)
					for i, got := range dst[:n] {
						if want := op.scalar(a[i%len(a)], b[i%len(b)]); got != want {
							t.Fatalf("%s: item %d is %v, want %v", name, i, got, want)
						}
					}
					if dst[n] != 0 {
						t.Fatalf("%s wrote past its destination", name)
					}
				}
			}
		}
	})
}

func TestFunctionsAreNearTheirEnclosures(t *testing.T) {
	if !accelerated {
		t.Skip("this processor has no kernels")
	}
	rng := rand.New(rand.NewPCG(2, 2))
	signed := func(size float64) func() float64 { return func() float64 { return size * (2*rng.Float64() - 1) } }
	positive := func() float64 { return math.Ldexp(1+rng.Float64(), rng.IntN(2045)-1022) }
	nearOne := func() float64 { return 1 + math.Ldexp(rng.Float64()-0.5, -rng.IntN(50)) }
	nearZeros := func() float64 { return float64(rng.IntN(1<<20)) * (math.Pi / 2) }
	angles := []func() float64{signed(1e-9), signed(7), signed(1e9), nearZeros}
	for f, c := range map[Function]struct {
		enclose func(interval.Interval) interval.Interval
		draws   []func() float64
	}{
		Abs:  {interval.Interval.Abs, []func() float64{signed(10)}},
		Sqrt: {interval.Interval.Sqrt, []func() float64{positive}},
		Exp:  {interval.Interval.Exp, []func() float64{signed(1e-9), signed(2), signed(709.7)}},
		Log:  {interval.Interval.Log, []func() float64{positive, nearOne}},
		Sin:  {interval.Interval.Sin, angles},
		Cos:  {interval.Interval.Cos, angles},
	} {
		a, got := make([]float64, 1<<14), make([]float64, 1<<14)
		for i := range a {
			a[i] = c.draws[i%len(c.draws)]()
		}
		if !f.Apply(got, a) {
			t.Fatalf("function %d declined numbers in its range", f)
		}
		for i, x := range a {
			want := c.enclose(interval.Point(x))
			if got[i] < interval.Down(want.Lo) || got[i] > interval.Up(want.Hi) {
				t.Fatalf("function %d at %v is %v, more than an ulp from %v", f, x, got[i], want)
			}
		}
	}
}

func TestPowIsWithinItsBound(t *testing.T) {
	if !accelerated {
		t.Skip("this processor has no kernels")
	}
	const n = 3*powChunk + Width
	rng := rand.New(rand.NewPCG(4, 4))
	bases, exponents, got := normal(rng, n), normal(rng, n), make([]float64, n)
	for i := range bases {
		bases[i], exponents[i] = math.Exp(20*bases[i]), 2*exponents[i]
	}
	for _, a := range [][]float64{bases, slices.Repeat([]float64{10}, Width)} {
		for _, b := range [][]float64{exponents, slices.Repeat([]float64{-0.3}, Width)} {
			if !Pow(got, a, b) {
				t.Fatal("Pow declined numbers in its range")
			}
			for i := range got {
				base, exponent := a[i%len(a)], b[i%len(b)]
				want := interval.Point(base).Pow(interval.Point(exponent)).Mid()
				if ulps := math.Abs(got[i]-want) / (interval.Up(want) - want); !(ulps <= 2+2*math.Abs(exponent)) {
					t.Fatalf("%v^%v is %v, %v ulps from %v", base, exponent, got[i], ulps, want)
				}
			}
		}
	}
	for _, outside := range [][2]float64{{0, 2}, {-1, 2}, {2, 9}, {2, math.NaN()}, {1e307, 0.5}, {1e200, 2}} {
		if Pow(got[:Width], slices.Repeat(outside[:1], Width), slices.Repeat(outside[1:], Width)) {
			t.Errorf("Pow took %v, which is outside its range", outside)
		}
	}
}

func TestFunctionsAtTheEdges(t *testing.T) {
	if !accelerated {
		t.Skip("this processor has no kernels")
	}
	inf, nan := math.Inf(1), math.NaN()
	got := make([]float64, Width)
	for _, c := range [][2]float64{{0, 1}, {inf, inf}, {709.79, inf}, {1e300, inf}, {-inf, 0}, {-745.2, 0}, {-745, 5e-324}, {nan, nan}} {
		Exp.Apply(got, slices.Repeat(c[:1], Width))
		if fmt.Sprint(got[3]) != fmt.Sprint(c[1]) {
			t.Errorf("exp(%v) = %v, want %v", c[0], got[3], c[1])
		}
	}
	for f, outside := range map[Function][]float64{Log: {0, -1, 1e-310, inf, nan}, Sin: {2e9, -inf, nan}, Cos: {-2e9}} {
		for k, x := range outside {
			a := slices.Repeat([]float64{1}, Width)
			a[3*k] = x
			if f.Apply(got, a) {
				t.Errorf("function %d took %v, which is outside its range", f, x)
			}
		}
	}
}

func TestReflectMatchesItsDefinition(t *testing.T) {
	onBothPaths(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(3, 3))
		const rows, stride, scale, tau = 3 * Width, 4 * Width, 0.3, 1.2
		for columns := range 11 {
			v, top, block := normal(rng, rows), normal(rng, columns), normal(rng, columns*stride)
			wantTop, wantBlock := slices.Clone(top), slices.Clone(block)
			for k := range columns {
				w := top[k]
				for i := range v {
					w += scale * v[i] * block[k*stride+i]
				}
				wantTop[k] -= tau * w
				for i := range v {
					wantBlock[k*stride+i] -= tau * w * scale * v[i]
				}
			}
			Reflect(v, scale, tau, top, block, stride)
			near := func(a, b float64) bool { return math.Abs(a-b) < 1e-13 }
			if !slices.EqualFunc(top, wantTop, near) || !slices.EqualFunc(block, wantBlock, near) {
				t.Errorf("%d columns: the reflection differs from its definition", columns)
			}
		}
	})
}

func TestDotAndFinite(t *testing.T) {
	onBothPaths(t, func(t *testing.T) {
		a := make([]float64, 2*Width)
		for i := range a {
			a[i] = float64(i)
		}
		if got := Dot(a, a); got != 31*32*63/6 {
			t.Errorf("the sum of the squares to 31 is %v", got)
		}
		for value, want := range map[float64]bool{1e300: true, math.Inf(-1): false, math.NaN(): false} {
			if a[20] = value; Finite(a) != want {
				t.Errorf("Finite with %v is %v", value, !want)
			}
		}
	})
}

func BenchmarkFunctions(b *testing.B) {
	a, dst := slices.Repeat([]float64{1.3}, 256), make([]float64, 256)
	for name, f := range map[string]Function{"exp": Exp, "log": Log, "sin": Sin} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				f.Apply(dst, a)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(a)), "ns/item")
		})
	}
}
