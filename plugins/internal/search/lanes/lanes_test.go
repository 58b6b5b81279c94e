package lanes

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/kaiho-opt/kaiho/core/interval"
)

func needVectors(t testing.TB) {
	if !Supported {
		t.Skip("this processor has no vector code")
	}
}

// randomNumber is zero of either sign, moderate, or anywhere in the range of float64.
func randomNumber(r *rand.Rand) float64 {
	switch r.IntN(6) {
	case 0:
		return math.Copysign(0, r.NormFloat64())
	case 1:
		return math.Ldexp(r.NormFloat64(), r.IntN(2090)-1074)
	}
	return 3 * r.NormFloat64()
}

// around returns a bounded interval that holds x, often with no room on a side.
func around(r *rand.Rand, x interval.Interval) interval.Interval {
	for range r.IntN(3) {
		x = x.Hull(interval.Point(randomNumber(r)))
	}
	return x
}

func rat(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

// checkKeeps runs a program on boxes around solutions, whose tightest enclosures must stay inside.
func checkKeeps(t *testing.T, p *Program, solution func(r *rand.Rand) []interval.Interval) {
	t.Helper()
	r := rand.New(rand.NewPCG(1, 2))
	slots := make([]Slot, p.slots)
	for range 1500 {
		var want [Count][]interval.Interval
		for lane := range want {
			for want[lane] = solution(r); !want[lane][0].IsBounded(); {
				want[lane] = solution(r)
			}
			for i := range slots {
				slots[i].Set(lane, around(r, want[lane][i]))
			}
		}
		before := append([]Slot{}, slots...)
		p.Run(slots, new(Pause))
		for lane := range want {
			for i, x := range want[lane] {
				if got := slots[i].Get(lane); !x.Subset(got) || !got.Subset(before[i].Get(lane)) {
					t.Fatalf("slot %d of %v went from %v to %v", i, want[lane], before[i].Get(lane), got)
				}
			}
		}
	}
}

func TestProductsKeepEverySolution(t *testing.T) {
	needVectors(t)
	var p Program
	p.Factor(1, 0, 2)
	p.Product(0, 1, 2)
	p.Factor(2, 0, 1)
	checkKeeps(t, &p, func(r *rand.Rand) []interval.Interval {
		x, y := randomNumber(r), randomNumber(r)
		return []interval.Interval{interval.FromRat(new(big.Rat).Mul(rat(x), rat(y))), interval.Point(x), interval.Point(y)}
	})
}

func TestPowersKeepEverySolution(t *testing.T) {
	needVectors(t)
	for _, n := range []int32{2, 3, 4, 7, MaxPower} {
		var p Program
		p.Root(1, 0, n)
		p.Power(0, 1, n)
		p.Root(1, 0, n)
		checkKeeps(t, &p, func(r *rand.Rand) []interval.Interval {
			x := randomNumber(r)
			power, exponent := rat(x), big.NewInt(int64(n))
			power.SetFrac(new(big.Int).Exp(power.Num(), exponent, nil), new(big.Int).Exp(power.Denom(), exponent, nil))
			return []interval.Interval{interval.FromRat(power), interval.Point(x)}
		})
	}
}

func TestExponentialsKeepEverySolution(t *testing.T) {
	needVectors(t)
	var p Program
	p.Log(1, 0)
	p.Exp(0, 1)
	p.Log(1, 0)
	checkKeeps(t, &p, func(r *rand.Rand) []interval.Interval {
		x := interval.Point(randomNumber(r) * []float64{1, 200}[r.IntN(2)])
		return []interval.Interval{x.Exp(), x}
	})
}

func TestRowsKeepEverySolution(t *testing.T) {
	needVectors(t)
	tenth := big.NewRat(-1, 10)
	var p Program
	p.Row([]Term{{1, interval.Point(3)}, {2, interval.FromRat(tenth)}, {0, interval.Point(-1)}}, interval.Interval{}, 0, 3)
	checkKeeps(t, &p, func(r *rand.Rand) []interval.Interval {
		x, y := randomNumber(r), randomNumber(r)
		sum := new(big.Rat).Add(new(big.Rat).Mul(rat(x), rat(3)), new(big.Rat).Mul(rat(y), tenth))
		return []interval.Interval{interval.FromRat(sum), interval.Point(x), interval.Point(y)}
	})
}

func TestStepsAreTight(t *testing.T) {
	needVectors(t)
	type pair = [2]float64
	for name, c := range map[string]struct {
		build func(*Program)
		slots [3]pair
		want  pair
	}{
		"product":      {func(p *Program) { p.Product(0, 1, 2) }, [3]pair{{-99, 99}, {-2, 3}, {-5, 4}}, pair{-15, 12}},
		"factor":       {func(p *Program) { p.Factor(0, 1, 2) }, [3]pair{{-99, 99}, {2, 6}, {-2, -1}}, pair{-6, -1}},
		"factor's gap": {func(p *Program) { p.Factor(0, 1, 2) }, [3]pair{{-1, 9}, {2, 6}, {-1, 1}}, pair{2, 9}},
		"even power":   {func(p *Program) { p.Power(0, 1, 4) }, [3]pair{{-99, 99}, {-3, -2}}, pair{16, 81}},
		"square root":  {func(p *Program) { p.Root(0, 1, 2) }, [3]pair{{-9, 1}, {4, 9}}, pair{-3, -2}},
		"odd root":     {func(p *Program) { p.Root(0, 1, 7) }, [3]pair{{-9, 9}, {-2187, -128}}, pair{-3, -2}},
		"exp":          {func(p *Program) { p.Exp(0, 1) }, [3]pair{{-9, 9}, {0, 1}}, pair{1, math.E}},
		"log":          {func(p *Program) { p.Log(0, 1) }, [3]pair{{-9, 9}, {1, math.E}}, pair{0, 1}},
	} {
		var p Program
		c.build(&p)
		slots := make([]Slot, len(c.slots))
		for i, x := range c.slots {
			slots[i].Fill(interval.Interval{Lo: x[0], Hi: x[1]})
		}
		p.Run(slots, new(Pause))
		if got := slots[0].Get(Count - 1); !(math.Abs(got.Lo-c.want[0])+math.Abs(got.Hi-c.want[1]) < 1e-3) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

// one is a variable, so that dividing it is left to run time.
var one = 1.0

func TestPausesAndMerging(t *testing.T) {
	needVectors(t)
	var marks, p Program
	marks.Mark(2, 0, 1)
	p.Watch(7, 2, 0, 1, 0.9)
	p.Power(1, 0, 2)
	slots := make([]Slot, 3)
	slots[0].Fill(interval.Interval{Hi: 4})
	slots[1].Fill(interval.Interval{Lo: 2, Hi: 16})
	marks.Run(slots, new(Pause))
	slots[0].Set(0, interval.Interval{Hi: 1})
	slots[0].Set(2, interval.Interval{Lo: 2, Hi: 3})
	var pause Pause
	if !p.Run(slots, &pause) || pause.Tag != 7 || pause.Shrunk != 0b101 {
		t.Fatalf("the first pause is %+v", pause)
	}
	if one/3 != 1.0/3 {
		t.Fatal("the rounding mode was not restored")
	}
	if p.Run(slots, &pause) || Live(slots[:2]) != 0b1110 {
		t.Fatalf("at the end the pause is %+v and the live lanes are %b", pause, Live(slots[:2]))
	}
	if Merge(slots[:2], 0b100); slots[1].Get(0) != (interval.Interval{Lo: 4, Hi: 9}) {
		t.Errorf("the hull is %v", slots[1].Get(0))
	}
}
