package gaussnewton

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/verify"
)

// twoPeaks is a fit of eight parameters: two Gaussians on a decay.
func twoPeaks(rows int) sketch {
	random := rand.New(rand.NewPCG(1, 1))
	s := sketch{
		start:    []float64{97, 0.009, 100, 65, 20, 70, 178, 16.5},
		formulas: "x[1]*exp(-x[2]*t) + x[3]*exp(-((t - x[4])/x[5])^2) + x[6]*exp(-((t - x[7])/x[8])^2) - y",
		t:        tabulate(rows, func(i float64) float64 { return 250 * i / float64(rows) }),
	}
	for _, t := range s.t {
		u, v := (t-67.5)/23.1, (t-179)/18.4
		s.y = append(s.y, 98.8*math.Exp(-0.0105*t)+100.5*math.Exp(-u*u)+72*math.Exp(-v*v)+2.5*random.NormFloat64())
	}
	return s
}

func BenchmarkFit(b *testing.B) {
	for _, rows := range []int{100, 10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			request := core.Request{Problem: twoPeaks(rows).problem(b)}
			b.ReportAllocs()
			for b.Loop() {
				result, err := Method{}.Solve(b.Context(), request)
				must(b, err)
				b.ReportMetric(float64(result.Stats.Counts["jacobians"]), "jacobians")
			}
		})
	}
}

func BenchmarkCheck(b *testing.B) {
	problem := twoPeaks(1_000_000).problem(b)
	result := solve(b, problem, nil)
	for b.Loop() {
		must(b, verify.Check(problem, result))
	}
}
