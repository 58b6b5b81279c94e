package interval

import (
	"flag"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// The distances from the tightest answer that the package's comment promises.
const (
	expUlps        = 6
	logUlps        = 8
	powUlps        = 10
	powIntUlps     = 16
	sinUlps        = 8
	tanUlps        = 16
	atanUlps       = 8
	asinUlps       = 12
	hyperbolicUlps = 10
	reverseUlps    = 16
)

var samples = flag.Int("samples", 1000, "random cases for each property")

// source draws test numbers.
type source struct{ *rand.Rand }

func newSource() source { return source{rand.New(rand.NewPCG(1788, 2015))} }

func (s source) between(lo, hi float64) float64 { return lo + (hi-lo)*s.Float64() }
func (s source) signed(x float64) float64       { return x * float64(1-2*s.IntN(2)) }

// magnitude spreads evenly over the binary exponents from lo to hi.
func (s source) magnitude(lo, hi int) float64 {
	return math.Ldexp(s.between(1, 2), lo+s.IntN(hi-lo+1))
}

// near returns x moved by a relative amount of any size below 1.
func (s source) near(x float64) float64 { return x * (1 + s.signed(s.magnitude(-56, -2))) }

// number favours the places where rounding changes its ways.
func (s source) number() float64 {
	special := []float64{0, 1, 2, minFloat, minNormal, 2 * minNormal, 0x1p-970, 0x1p-537, 0x1p512, maxFloat}
	switch s.IntN(4) {
	case 0:
		return s.signed(special[s.IntN(len(special))])
	case 1:
		return s.signed(s.magnitude(-1074, 1023))
	case 2:
		return s.signed(math.Ldexp(1, s.IntN(2098)-1074))
	}
	return s.between(-12, 12)
}

func (s source) bounded() Interval {
	x, y := s.number(), s.number()
	return Interval{min(x, y), max(x, y)}
}

// surrounding returns an interval that holds x: a point, narrow, wide or unbounded.
func (s source) surrounding(x float64) Interval {
	reach := func() float64 {
		return []float64{0, 0, s.between(0, 4), s.magnitude(-60, 4), math.Abs(s.number()), inf}[s.IntN(6)]
	}
	return Interval{x - reach(), x + reach()}
}

func TestUpAndDownGiveTheNeighbours(t *testing.T) {
	s := newSource()
	for i := range 50 * *samples {
		x := s.number()
		if i < 2 {
			x = math.Inf(-i)
		}
		if Up(x) != math.Nextafter(x, inf) || Down(x) != math.Nextafter(x, -inf) {
			t.Fatalf("the neighbours of %x are given as %x and %x", x, Down(x), Up(x))
		}
	}
}

func TestArithmeticIsWithinOneUlp(t *testing.T) {
	const exactSumBits = 2200
	ops := []struct {
		name     string
		interval func(a, b Interval) Interval
		up, down func(x, y float64) float64
		exact    func(z, x, y *big.Float) *big.Float
	}{
		{"+", Interval.Add, AddUp, AddDown, (*big.Float).Add},
		{"-", Interval.Sub, nil, nil, (*big.Float).Sub},
		{"*", Interval.Mul, MulUp, MulDown, (*big.Float).Mul},
		{"/", Interval.Div, DivUp, DivDown, (*big.Float).Quo},
	}
	s := newSource()
	for range 10 * *samples {
		a, b := s.bounded(), s.bounded()
		if got, want := a.Scale(b.Lo), a.Mul(Point(b.Lo)); got != want {
			t.Fatalf("%v scaled by %v is %v, want %v", a, b.Lo, got, want)
		}
		for _, op := range ops {
			if op.name == "/" && b.Contains(0) {
				continue
			}
			at := func(x, y float64) Interval {
				return tightest(op.exact(new(big.Float).SetPrec(exactSumBits), exact(x), exact(y)))
			}
			want := at(a.Lo, b.Lo).Hull(at(a.Lo, b.Hi)).Hull(at(a.Hi, b.Lo)).Hull(at(a.Hi, b.Hi))
			if err := compareWithTightest(op.interval(a, b), want, 1); err != nil {
				t.Fatalf("%v %s %v %v", a, op.name, b, err)
			}
			if op.up == nil {
				continue
			}
			if err := compareWithTightest(Interval{op.down(a.Lo, b.Hi), op.up(a.Lo, b.Hi)}, at(a.Lo, b.Hi), 1); err != nil {
				t.Fatalf("%v %s %v %v", a.Lo, op.name, b.Hi, err)
			}
		}
	}
}

// function is a function of one variable, with its reverse if it has one.
type function struct {
	name      string
	ulps      int64
	forward   func(Interval) Interval
	reverse   func(c, x Interval) Interval
	reference func(*big.Float) *big.Float
	draw      func(source) float64
}

func functions() []function {
	oneOf := func(s source, xs ...float64) float64 { return xs[s.IntN(len(xs))] }
	positive := func(s source) float64 { return oneOf(s, s.magnitude(-1074, 1023), s.near(1), s.between(0.5, 3)) }
	exponent := func(s source) float64 {
		return s.signed(oneOf(s, s.between(0, 3), s.between(0, 760), s.between(707, 712), s.magnitude(-1074, 2)))
	}
	angle := func(s source) float64 {
		multiple := math.Floor(s.magnitude(0, 40)) * (math.Pi / 2)
		const hardest = 6381956970095103 * 0x1p797 // The nearest to a multiple of π/2.
		return s.signed(oneOf(s, s.between(0, 7), s.between(0, 7), s.magnitude(-1074, 1023), multiple, s.near(multiple), hardest))
	}
	ratio := func(s source) float64 {
		return s.signed(oneOf(s, s.Float64(), min(1, s.near(1)), s.magnitude(-1074, -1)))
	}
	list := []function{
		{"abs", 0, Interval.Abs, AbsRev, func(x *big.Float) *big.Float { return x.Abs(x) }, source.number},
		{"sqr", 1, Interval.Sqr, SqrRev, func(x *big.Float) *big.Float { return bigMul(x, x) }, source.number},
		{"sqrt", 1, Interval.Sqrt, nil, bigSqrt, positive},
		{"exp", expUlps, Interval.Exp, nil, bigExp, exponent},
		{"log", logUlps, Interval.Log, nil, bigLog, positive},
		{"log10", logUlps, Interval.Log10, nil, func(x *big.Float) *big.Float { return bigQuo(bigLog(x), bigLog(exact(10))) }, positive},
		{"sin", sinUlps, Interval.Sin, SinRev, bigSin, angle},
		{"cos", sinUlps, Interval.Cos, CosRev, bigCos, angle},
		{"tan", tanUlps, Interval.Tan, TanRev, bigTan, angle},
		{"asin", asinUlps, Interval.Asin, nil, bigAsin, ratio},
		{"acos", asinUlps, Interval.Acos, nil, bigAcos, ratio},
		{"atan", atanUlps, Interval.Atan, nil, bigAtan, source.number},
		{"sinh", hyperbolicUlps, Interval.Sinh, SinhRev, bigSinh, exponent},
		{"cosh", hyperbolicUlps, Interval.Cosh, CoshRev, bigCosh, exponent},
		{"tanh", hyperbolicUlps, Interval.Tanh, TanhRev, bigTanh, exponent},
	}
	for _, n := range []int{-901, -8, -7, -2, -1, 3, 4, 5, 8, 9, 12, 900} {
		list = append(list, function{
			name: "pow" + big.NewInt(int64(n)).String(), ulps: powIntUlps,
			forward:   func(a Interval) Interval { return a.PowInt(n) },
			reverse:   func(c, x Interval) Interval { return PowIntRev(c, x, n) },
			reference: func(x *big.Float) *big.Float { return bigPowInt(x, n) },
			draw:      func(s source) float64 { return s.signed(positive(s)) },
		})
	}
	return list
}

func bigPowInt(x *big.Float, n int) *big.Float {
	switch {
	case n < 0:
		return bigQuo(exact(1), bigPowInt(x, -n))
	case n == 1:
		return x
	case n%2 == 1:
		return bigMul(x, bigPowInt(x, n-1))
	}
	return bigPowInt(bigMul(x, x), n/2)
}

// At a point, a function is near its reference; over any interval about the
// point it still holds the value; and its reverse never loses the point.
func TestFunctionsAgainstBigFloats(t *testing.T) {
	for _, f := range functions() {
		t.Run(f.name, func(t *testing.T) {
			s := newSource()
			for range *samples {
				x := f.draw(s)
				want := tightest(f.reference(exact(x)))
				if err := compareWithTightest(f.forward(Point(x)), want, f.ulps); err != nil {
					t.Fatalf("at %v it %v", x, err)
				}
				for range 10 {
					a := s.surrounding(x)
					if got := f.forward(a); !want.Subset(got) || got.Lo == inf || got.Hi == -inf {
						t.Fatalf("over %v it gave %v, but at %v it is %v", a, got, x, want)
					}
					c := want.Hull(s.surrounding(want.Mid()))
					if f.reverse != nil && !f.reverse(c, a).Contains(x) {
						t.Fatalf("the reverse of %v in %v is %v, which loses %v", c, a, f.reverse(c, a), x)
					}
				}
			}
			if !f.forward(Empty()).IsEmpty() {
				t.Error("the image of the empty set is not empty")
			}
		})
	}
}

func TestPowAgainstBigFloats(t *testing.T) {
	s := newSource()
	for range 3 * *samples {
		x := []float64{s.magnitude(-1074, 1023), s.near(1), s.between(0.6, 1.5)}[s.IntN(3)]
		if x == 1 {
			continue
		}
		log := bigLog(exact(x))
		scale, _ := log.Float64()
		y := []float64{s.between(-760, 760), s.between(-2, 2)}[s.IntN(2)] / scale
		want := tightest(bigExp(bigMul(log, exact(y))))
		if err := compareWithTightest(Point(x).Pow(Point(y)), want, powUlps); err != nil {
			t.Fatalf("%v^%v %v", x, y, err)
		}
		if a, b := s.surrounding(x), s.surrounding(y); !want.Subset(a.Pow(b)) {
			t.Fatalf("%v^%v is %v, but %v^%v is %v", a, b, a.Pow(b), x, y, want)
		}
	}
}

func TestMulRevKeepsEveryFactor(t *testing.T) {
	s := newSource()
	for range 20 * *samples {
		x, y := s.number(), s.number()
		product := tightest(bigMul(exact(x), exact(y)))
		b, c := s.surrounding(y), product.Hull(s.surrounding(product.Mid()))
		if got := MulRev(b, c, s.surrounding(x)); !got.Contains(x) {
			t.Fatalf("%v over %v is %v, which loses %v", c, b, got, x)
		}
		if a := s.surrounding(x); !product.Subset(a.Mul(b)) {
			t.Fatalf("%v times %v is %v, which loses %v", a, b, a.Mul(b), product)
		}
	}
}

func TestConstants(t *testing.T) {
	if Pi() != tightest(bigPi()) {
		t.Errorf("Pi() = %v", Pi())
	}
	within := func(name string, want *big.Float, bits int, parts ...float64) {
		for _, part := range parts {
			want = bigSub(want, exact(part))
		}
		if want.Sign() != 0 && want.MantExp(nil) > -bits {
			t.Errorf("%s is off by %g", name, want)
		}
	}
	within("π/2", bigQuo(bigPi(), exact(2)), 160, halfPi1, halfPi2, halfPi3)
	within("ln 2", bigLog(exact(2)), 86, ln2Hi, ln2Lo)
	for j, c := range atanEighths {
		within("atan(j/8)", bigAtan(exact(float64(j)/8)), 106, c.hi, c.lo)
	}
	rest := bigQuo(exact(2), bigPi())
	for i, word := range twoOverPi {
		if want, _ := rest.Uint64(); word != want {
			t.Errorf("word %d of 2/π is %#x, want %#x", i, word, want)
		}
		rest = bigMul(bigSub(rest, new(big.Float).SetUint64(word)), exact(0x1p64))
	}
}
