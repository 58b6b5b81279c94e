package curve

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
)

func polynomial(coefficients ...float64) *Polynomial {
	var exact []interval.Interval
	for _, c := range coefficients {
		exact = append(exact, interval.Point(c))
	}
	return NewPolynomial(exact)
}

// exactly returns the tightest enclosure of p(x) − slope·x.
func exactly(p *Polynomial, x, slope float64) interval.Interval {
	rat := func(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }
	sum := new(big.Rat)
	for k := len(p.exact) - 1; k >= 0; k-- {
		sum.Add(sum.Mul(sum, rat(x)), rat(p.exact[k].Lo))
	}
	return interval.FromRat(sum.Sub(sum, new(big.Rat).Mul(rat(slope), rat(x))))
}

func TestPolynomialsAgreeWithRationals(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		coefficients := make([]float64, 2+r.IntN(MaxDegree))
		for k := range coefficients {
			coefficients[k] = r.NormFloat64() * float64(r.IntN(4))
		}
		p := polynomial(coefficients...)
		c := New(p, interval.Entire())
		for range 20 {
			x := math.Ldexp(r.NormFloat64(), r.IntN(12)-6)
			reach := func() float64 { return float64(r.IntN(2)) * math.Ldexp(1, r.IntN(60)-55) }
			box, value := interval.Interval{Lo: x - reach(), Hi: x + reach()}, exactly(p, x, 0)
			target := interval.Interval{Lo: value.Lo - reach(), Hi: value.Hi + reach()}
			if !value.Subset(p.At(x)) {
				t.Fatalf("%v at %v: %v is not in %v", coefficients, x, value, p.At(x))
			}
			if slope, offset := p.Linearize(box); !exactly(p, x, slope).Subset(offset) {
				t.Fatalf("%v on %v: the offset %v misses %v", coefficients, box, offset, x)
			}
			if gotX, gotY := c.Narrow(box, target); !gotX.Contains(x) || !value.Subset(gotY) {
				t.Fatalf("%v on %v and %v: %v and %v miss %v", coefficients, box, target, gotX, gotY, x)
			}
			if gap := c.Gap(box, target); gap.Lo < x && x < gap.Hi {
				t.Fatalf("%v on %v and %v: the gap %v holds %v", coefficients, box, target, gap, x)
			}
		}
	}
}

func near(x interval.Interval, lo, hi float64) bool {
	return math.Abs(x.Lo-lo)+math.Abs(x.Hi-hi) < 1e-9
}

func TestNarrowingIsExact(t *testing.T) {
	c := New(polynomial(0, -3, 0, 1), interval.Entire())
	if _, y := c.Narrow(interval.Interval{Lo: -1.5, Hi: 1.5}, interval.Entire()); !near(y, -2, 2) {
		t.Errorf("x³ − 3x on ±1.5 is %v, want ±2", y)
	}
	if x, _ := c.Narrow(interval.Interval{Lo: -9, Hi: 9}, interval.Point(18)); !near(x, 3, 3) {
		t.Errorf("x³ − 3x = 18 on %v, want 3", x)
	}
	if gap := c.Gap(interval.Interval{Lo: -1, Hi: 9}, interval.Point(0)); !near(gap, 0, math.Sqrt(3)) {
		t.Errorf("the gap is %v, want 0 to √3", gap)
	}
}

func TestAFormulaIsNotMonotoneAcrossAPole(t *testing.T) {
	f := Formula{{}, {Node: expr.Node{Op: expr.OpPowInt, B: -1}}, {Node: expr.Node{Op: expr.OpSub, B: 1}}}
	domain := interval.Interval{Lo: -4, Hi: 4}
	if x, _ := New(f, domain).Narrow(domain, interval.Point(1.5)); !near(x, -0.5, 2) {
		t.Errorf("x − 1/x = 1.5 on %v, want −0.5 to 2", x)
	}
}
