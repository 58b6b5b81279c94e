package interval

import (
	"fmt"
	"math"
	"math/big"
	"testing"
)

func Example() {
	x := Interval{Lo: -1, Hi: 4}
	fmt.Println(x.Sqrt())
	fmt.Println(Point(1).DivSplit(x))
	fmt.Println(SqrRev(Interval{Lo: 25, Hi: 36}, x))
	// Output:
	// [0, 2.0000000000000004]
	// [-Inf, -0.9999999999999999] [0.24999999999999997, +Inf]
	// [empty]
}

func TestFromRat(t *testing.T) {
	for text, want := range map[string]Interval{
		"0.5":     {0.5, 0.5},
		"0.1":     {0.09999999999999999, 0.1},
		"-0.1":    {-0.1, -0.09999999999999999},
		"1/3":     {1.0 / 3, 0.33333333333333337},
		"1e-400":  {0, minFloat},
		"-1e-400": {-minFloat, 0},
		"1e400":   {maxFloat, inf},
		"-1e400":  {-inf, -maxFloat},
	} {
		r, _ := new(big.Rat).SetString(text)
		if got := FromRat(r); got != want {
			t.Errorf("FromRat(%s) = %v, want %v", text, got, want)
		}
	}
}

func TestSetRelations(t *testing.T) {
	for _, c := range []struct {
		a, b             Interval
		subset, interior bool
	}{
		{Interval{1, 2}, Interval{0, 3}, true, true},
		{Interval{0, 2}, Interval{0, 3}, true, false},
		{Interval{1, 3}, Interval{0, 3}, true, false},
		{Interval{1, 4}, Interval{0, 3}, false, false},
		{Interval{1, inf}, Interval{0, inf}, true, true},
		{Entire(), Entire(), true, true},
		{Empty(), Point(1), true, true},
		{Empty(), Empty(), true, true},
		{Point(1), Empty(), false, false},
	} {
		if c.a.Subset(c.b) != c.subset || c.a.Interior(c.b) != c.interior {
			t.Errorf("%v in %v: subset %v, interior %v", c.a, c.b, c.a.Subset(c.b), c.a.Interior(c.b))
		}
	}
}

// A floating-point proposal that has overflowed must not empty a box.
func TestNonFiniteNumbersSayNothing(t *testing.T) {
	for _, x := range []float64{inf, -inf, nan} {
		if Point(x) != Entire() || Point(2).Scale(x) != Entire() {
			t.Errorf("Point(%v) = %v, and 2 scaled by it is %v", x, Point(x), Point(2).Scale(x))
		}
	}
}

func TestZerosStayExact(t *testing.T) {
	zero, a := Point(0), Interval{0, 3}
	for i, got := range []Interval{
		a.Add(a), Interval{1, 2}.Sub(Point(1)), a.Mul(a), a.Scale(2), a.Div(Point(2)), a.Sqr(), a.Sqrt(),
		a.PowInt(3), a.Pow(Point(1.5)), a.Sin(), a.Sinh(), a.Atan(), Entire().Mul(zero), Point(1).Log(),
	} {
		if got.Lo != 0 {
			t.Errorf("case %d is %v, want a lower bound of 0", i, got)
		}
	}
}

func TestExtremePowers(t *testing.T) {
	if got := Point(-1).PowInt(math.MaxInt); got != Point(-1) {
		t.Errorf("(-1)^MaxInt = %v", got)
	}
	if got := Point(2).PowInt(math.MinInt); got != (Interval{0, minFloat}) {
		t.Errorf("2^MinInt = %v", got)
	}
}
