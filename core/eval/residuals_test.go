package eval

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/expr"
)

// rowsProblem has the variables a, b and c, a fixed d, and data t from 0 and y.
func rowsProblem(t testing.TB, rows int, loss core.Loss, formulas ...string) core.Symbolic {
	random, g := rand.New(rand.NewPCG(1, 1)), expr.NewGraph()
	scope, spec := expr.NewScope(g), core.Spec{Kind: core.KindLeastSquares, Loss: loss}
	for j, name := range []string{"a", "b", "c", "d"} {
		spec.Variables = append(spec.Variables, core.Variable{Name: name, Lower: -9, Upper: 9, Start: 1})
		succeed(t, scope.Define(name, g.Var(j)))
	}
	spec.Variables[3].Lower, spec.Variables[3].Upper = 1, 1
	succeed(t, scope.Define("t", g.Column(0)))
	succeed(t, scope.Define("y", g.Column(1)))
	model := &expr.Model{Graph: g, Columns: [][]float64{make([]float64, rows), make([]float64, rows)}}
	for i := range rows {
		model.Columns[0][i], model.Columns[1][i] = float64(i)/float64(rows), random.NormFloat64()
	}
	for _, formula := range formulas {
		id, err := scope.Parse(formula)
		succeed(t, err)
		model.Residuals = append(model.Residuals, id)
	}
	problem, err := core.NewSymbolic(spec, model)
	succeed(t, err)
	return problem
}

func succeed(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

var (
	rowsPoint = []float64{0.7, 1.3, 0.45, 1}
	// The powers and the root are irregular at t = 0, and the hinge at half the rows.
	rowsFormulas = []string{"a*exp(-b*t)*d + c*t^b - y", "sqrt(a*t) + sin(b*c*t) + max(0, t - 0.5)^b*log(c + t) - y"}
)

// expansion returns the objective, and half its gradient and Hessian, end to end.
func expansion(t *testing.T, r *Residuals, x []float64) []float64 {
	model, err := r.Linearize(t.Context(), x)
	succeed(t, err)
	curvature, err := r.Curvature(t.Context(), x)
	succeed(t, err)
	objective, err := r.Objective(t.Context(), x)
	succeed(t, err)
	if objective != model.Objective {
		t.Fatalf("the objective is %v alone and %v with the model", objective, model.Objective)
	}
	columns, all := model.R.Transpose(1), []float64{objective}
	for j := range x {
		all = append(all, dense.Dot(columns.Row(j), model.C))
	}
	for j := range x {
		for k := range x {
			all = append(all, dense.Dot(columns.Row(j), columns.Row(k))+curvature.Row(j)[k])
		}
	}
	return all
}

type codeOnly struct{ core.Differentiable }

func TestExpansionMatchesDifferencesOfTheObjective(t *testing.T) {
	const n, h = 4, 1e-4
	for _, name := range []core.LossName{core.LossSquares, core.LossSoftL1, core.LossCauchy} {
		for _, rows := range []int{5, 63, 64, 700} {
			problem := rowsProblem(t, rows, core.Loss{Name: name, Scale: 0.8}, rowsFormulas...)
			values := core.NewValues(problem.Spec())
			at := func(j int, dj float64, k int, dk float64) (sum float64) {
				x := [n]float64(rowsPoint)
				x[j] += dj
				x[k] += dk
				succeed(t, problem.Evaluate(x[:], values))
				for _, residual := range values.Residuals {
					value, _, _ := problem.Spec().Loss.At(residual)
					sum += value
				}
				return sum
			}
			want := make([]float64, 1+n+n*n)
			want[0] = at(0, 0, 0, 0)
			for j := range n - 1 {
				want[1+j] = (at(j, h, 0, 0) - at(j, -h, 0, 0)) / (4 * h)
				for k := range n - 1 {
					want[1+n+j*n+k] = (at(j, h, k, h) - at(j, h, k, -h) - at(j, -h, k, h) + at(j, -h, k, -h)) / (8 * h * h)
				}
			}
			for form, problem := range map[string]core.Problem{"formulas": problem, "code": codeOnly{problem.(core.Differentiable)}} {
				for i, got := range expansion(t, NewResiduals(problem, 2), rowsPoint) {
					if !(math.Abs(got-want[i]) <= 1e-4*want[0]) {
						t.Errorf("loss %q, %d rows, %s: item %d is %v, want %v", name, rows, form, i, got, want[i])
					}
				}
			}
		}
	}
}

func TestResultsDoNotDependOnTheWorkers(t *testing.T) {
	problem := rowsProblem(t, 10_000, core.Loss{Name: core.LossHuber, Scale: 1}, rowsFormulas...)
	want := expansion(t, NewResiduals(problem, 1), rowsPoint)
	for _, workers := range []int{2, 3, 16} {
		if got := expansion(t, NewResiduals(problem, workers), rowsPoint); !reflect.DeepEqual(got, want) {
			t.Errorf("%d workers give %v, and one gives %v", workers, got, want)
		}
	}
}

func TestWorkersRunAtOnce(t *testing.T) {
	const workers = 3
	// Each worker waits in its first block until all have come to theirs.
	var arrived atomic.Int64
	together, release := context.WithTimeout(t.Context(), time.Minute)
	defer release()
	_, err := NewResiduals(rowsProblem(t, 10_000, core.Loss{}, "a*t - y"), workers).Sum(t.Context(), rowsPoint, func([]float64) float64 {
		if arrived.Add(1) == workers {
			release()
		}
		<-together.Done()
		return 0
	})
	if succeed(t, err); errors.Is(together.Err(), context.DeadlineExceeded) {
		t.Error("the workers never held a block each at the same time")
	}
}

func TestMemoryDoesNotGrowWithTheRows(t *testing.T) {
	const rows = 400_000
	problem := rowsProblem(t, rows, core.Loss{}, "a*exp(-b*t) + c - y")
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	expansion(t, NewResiduals(problem, 2), rowsPoint)
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 2*rows {
		t.Errorf("%d bytes were allocated for %d rows", allocated, rows)
	}
}

func TestRoundingFollowsTheTermsThatCancel(t *testing.T) {
	for _, rows := range []int{10, 1000} {
		plain, err := NewResiduals(rowsProblem(t, rows, core.Loss{}, "a*t - y"), 1).Rounding(t.Context(), rowsPoint)
		succeed(t, err)
		offset, err := NewResiduals(rowsProblem(t, rows, core.Loss{}, "(a*t + 1e9) - (y + 1e9)"), 1).Rounding(t.Context(), rowsPoint)
		succeed(t, err)
		if root := math.Sqrt(float64(rows)); plain.Residuals > 1e-13*root || offset.Residuals < 1e-7*root || offset.Residuals > 1e-4*root {
			t.Errorf("%d rows: rounding is %v, and %v with an offset of 1e9", rows, plain, offset)
		}
	}
}

func BenchmarkResiduals(b *testing.B) {
	const rows = 1 << 17
	for name, formula := range map[string]string{
		"peak": "a*exp(-((t-b)/c)^2) - y", "sine": "a*sin(b*t + c) - y", "power": "a*(t + 1)^b + c - y", "step": "a*tanh(b*(t - c)) - y",
	} {
		r := NewResiduals(rowsProblem(b, rows, core.Loss{}, formula), 1)
		for pass, run := range map[string]func() error{
			"objective": func() error { _, err := r.Objective(b.Context(), rowsPoint); return err },
			"linearize": func() error { _, err := r.Linearize(b.Context(), rowsPoint); return err },
			"curvature": func() error { _, err := r.Curvature(b.Context(), rowsPoint); return err },
		} {
			b.Run(fmt.Sprint(name, "/", pass), func(b *testing.B) {
				for b.Loop() {
					succeed(b, run())
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows), "ns/row")
			})
		}
	}
}
