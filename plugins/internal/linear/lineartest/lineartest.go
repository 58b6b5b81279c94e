// Package lineartest holds the systems on which the linear methods are tested.
package lineartest

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/verify"
)

// A Case is a bounded linear system.
type Case struct {
	A               [][]float64
	B, Lower, Upper []float64
}

// Boxed returns the system with the same bounds on every variable.
func Boxed(a [][]float64, b []float64, lower, upper float64) Case {
	n := len(a[0])
	return Case{a, b, slices.Repeat([]float64{lower}, n), slices.Repeat([]float64{upper}, n)}
}

// Wilson returns system (24) of the penalty paper, with x ≥ 0.
func Wilson(b ...float64) Case {
	return Boxed([][]float64{{5, 7, 6, 5}, {7, 10, 8, 7}, {6, 8, 10, 9}, {5, 7, 9, 10}}, b, 0, math.Inf(1))
}

// PenaltyFilter returns system (25) of the penalty paper.
func PenaltyFilter() Case {
	return Boxed([][]float64{
		{1.11, 1.22, 1.4, 1.59, 1.72, 1.83},
		{0.244, 0.394, 0.66, 1.02, 1.32, 1.55},
		{0.0312, 0.093, 0.256, 0.586, 0.97, 1.25},
		{0, 0.0179, 0.0798, 0.306, 0.68, 0.992},
		{0, 0, 0.0174, 0.142, 0.454, 0.776},
		{0, 0, 0, 0.0556, 0.28, 0.574},
	}, []float64{1.87, 1.03, 0.533, 0.276, 0.141, 0.0682}, 0, 1)
}

// FiveUnknowns returns system (34) of the sequential-advance paper.
func FiveUnknowns() Case {
	return Boxed([][]float64{
		{10, 11, 12, 13, 14},
		{10, 12, 15, 20, 30},
		{10, 15, 20, 30, 50},
		{10, 20, 30, 50, 80},
		{10, 30, 50, 80, 90},
	}, []float64{280, 339, 435, 610, 880}, 0, 10)
}

// AdvanceFilter returns system (36) of the sequential-advance paper.
func AdvanceFilter() Case {
	return Boxed([][]float64{
		{0.914, 0.858, 0.797, 0.7, 0.608, 0.557},
		{0.775, 0.66, 0.509, 0.33, 0.197, 0.122},
		{0.623, 0.485, 0.293, 0.128, 0.0465, 0.0156},
		{0.496, 0.34, 0.153, 0.0399, 0.00894, 0},
		{0.388, 0.227, 0.0712, 0.00868, 0, 0},
		{0.287, 0.14, 0.0278, 0, 0, 0},
	}, []float64{0.951, 0.557, 0.306, 0.168, 0.0871, 0.0431}, 0, 1)
}

// Random returns a Gaussian system whose variables are, at random, free, fixed, or
// bounded on one side or both.
func Random(random *rand.Rand, rows, columns int) Case {
	c := Case{A: make([][]float64, rows), B: make([]float64, rows)}
	for i := range c.A {
		c.B[i] = 2 * random.NormFloat64()
		for range columns {
			c.A[i] = append(c.A[i], random.NormFloat64())
		}
	}
	for range columns {
		low, width, inf := random.NormFloat64(), random.ExpFloat64(), math.Inf(1)
		choices := [][2]float64{{-inf, inf}, {low, low}, {0, inf}, {low, inf}, {-inf, low}, {low, low + width}, {-width, width}}
		bounds := choices[random.IntN(len(choices))]
		c.Lower, c.Upper = append(c.Lower, bounds[0]), append(c.Upper, bounds[1])
	}
	return c
}

// Deconvolution returns a noisy signal, blurred by a kernel of the distance on
// [0, 1], to be recovered with x ≥ 0.
func Deconvolution(rows, columns int, noise float64, kernel func(distance float64) float64) Case {
	random := rand.New(rand.NewPCG(1, 1))
	signal := make([]float64, columns)
	for j := range signal {
		if signal[j] = max(0, math.Sin(9*math.Pi*float64(j)/float64(columns-1))); random.IntN(50) == 0 {
			signal[j] += 5
		}
	}
	a, b := make([][]float64, rows), make([]float64, rows)
	for i := range a {
		b[i] = noise * random.NormFloat64()
		for j, x := range signal {
			a[i] = append(a[i], kernel(float64(i)/float64(rows-1)-float64(j)/float64(columns-1)))
			b[i] += a[i][j] * x
		}
	}
	return Boxed(a, b, 0, math.Inf(1))
}

// InUnits returns the system with b multiplied by data, and xⱼ by variables[j].
func (c Case) InUnits(data float64, variables []float64) Case {
	scaled := Case{B: slices.Clone(c.B), Lower: slices.Clone(c.Lower), Upper: slices.Clone(c.Upper)}
	for i, row := range c.A {
		scaled.A, scaled.B[i] = append(scaled.A, slices.Clone(row)), c.B[i]*data
		for j, unit := range variables {
			scaled.A[i][j] *= data / unit
		}
	}
	for j, unit := range variables {
		scaled.Lower[j] *= unit
		scaled.Upper[j] *= unit
	}
	return scaled
}

// Problem returns the system as a problem.
func (c Case) Problem(t testing.TB) core.Linear {
	t.Helper()
	variables := make([]core.Variable, len(c.Lower))
	for j := range variables {
		variables[j] = core.Variable{Name: "x" + strconv.Itoa(j+1), Lower: c.Lower[j], Upper: c.Upper[j]}
	}
	problem, err := core.NewLinear(variables, &core.LinearSystem{Rows: len(c.B), Columns: len(variables), A: slices.Concat(c.A...), B: c.B})
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

// Solve runs a method, and requires the status and the host's approval.
func Solve(t testing.TB, method core.Method, request core.Request, want core.Status) *core.Result {
	t.Helper()
	result, err := method.Solve(t.Context(), request)
	if err == nil {
		err = verify.Check(request.Problem, result)
	}
	if err != nil {
		t.Fatal(err)
	}
	if result.Status != want || !result.Check.Passed {
		t.Fatalf("status %s (%s), want %s; the check's failures: %q", result.Status, result.Message, want, result.Check.Failures)
	}
	return result
}

// RequireNear requires each entry of got to be within tolerance of want's.
func RequireNear(t testing.TB, got, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Fatalf("got %v, want %v to within %v", got, want, tolerance)
	}
}
