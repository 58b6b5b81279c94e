package contract

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/searchtest"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/system"
)

func toolkit(t testing.TB, s searchtest.System) *Toolkit {
	return NewToolkit(NewNetwork(system.New(s.Problem(t))), new(atomic.Bool))
}

func scalarShave(t *Toolkit) Contractor {
	c := Shave(t).(*shaver)
	c.vector = nil
	return c
}

// Boxes of every size, with the root anywhere up to a corner, leave no slack to hide a missing margin.
func TestNoContractorLosesARoot(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	builders := map[string]func(*Toolkit) Contractor{"newton": Newton, "hull": LinearHull, "shave": Shave, "scalar shave": scalarShave}
	gains := map[string]float64{}
	for trial := range 240 {
		s, root := searchtest.Planted(r, 1+trial%6)
		tools := toolkit(t, s)
		for name, build := range builders {
			c := build(tools)
			for k := range 6 {
				box, size := slices.Clone(tools.Network.Domain), math.Ldexp(1, 1-k*k*2)
				for j, x := range root {
					box[j] = box[j].Intersect(interval.Interval{Lo: x - size*float64(r.IntN(3)), Hi: x + size*float64(r.IntN(3))})
				}
				feasible, before := tools.Propagator.Contract(box), slices.Clone(box)
				feasible = feasible && c.Contract(box) && c.Contract(box)
				for j, x := range root {
					if gap := tools.Network.Gap(box, int32(j)); !feasible || !box[j].Contains(x) || gap.Lo < x && x < gap.Hi {
						t.Fatalf("%s on %v lost %v: %v became %v", name, s, root, before[:len(root)], box[:len(root)])
					}
				}
				gains[name] += Gain(before, box, tools.Network.System.Unknowns)
			}
		}
	}
	for name := range builders {
		if gains[name] < 10 {
			t.Errorf("%s has hardly narrowed anything: %v", name, gains[name])
		}
	}
}

func TestUniqueness(t *testing.T) {
	for _, c := range []struct {
		equations []string
		box       [2]float64
		want      bool
	}{
		{[]string{"a^2 + b^2 - 2", "a - b"}, [2]float64{0.9, 1.1}, true},
		{[]string{"1e9*(a^2 + b^2 - 2)", "1e-9*(exp(a) - exp(b))"}, [2]float64{0.99, 1.01}, true},
		{[]string{"a^2 + b^2 - 2", "a - b"}, [2]float64{-1.1, 1.1}, false},
		{[]string{"(a - 1)^2 - 1e-24", "a - b"}, [2]float64{1 - 1e-11, 1 + 1e-11}, false},
		{[]string{"a - 1/a", "a - b"}, [2]float64{-2, 2}, false},
		{[]string{"tan(a) - 1", "a - b"}, [2]float64{0, 4}, false},
		{[]string{"max(a, 0)", "a - b"}, [2]float64{-1, 1}, false},
		{[]string{"0.1*a - 0.3*b", "a - 3*b"}, [2]float64{-1, 1}, false},
	} {
		tools := toolkit(t, searchtest.System{Bounds: searchtest.Cube(2, -9, 9), Equations: c.equations})
		x := interval.Interval{Lo: c.box[0], Hi: c.box[1]}
		if got := NewUniqueness(tools).Holds(Box{x, x}); got != c.want {
			t.Errorf("%v on %v: got %v", c.equations, x, got)
		}
	}
}

func TestBlocksComeInSolvingOrder(t *testing.T) {
	equations := []string{"x[1] + x[2]*x[4]", "x[2] - x[3]*x[4]", "x[2]*x[3] - 1", "x[4]^2 - 2"}
	var got [][]int32
	for _, block := range toolkit(t, searchtest.System{Bounds: searchtest.Cube(4, -9, 9), Equations: equations}).Network.Blocks {
		got = append(got, block.Unknowns)
	}
	if want := [][]int32{{3}, {1, 2}, {0}}; !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
}
