package verify

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/kaiho-opt/kaiho/core"
)

// A linearClaim is a point that is offered for rows [A b] with every variable at
// least lower.
type linearClaim struct {
	rows  [][]float64
	lower float64
	x     []float64
}

func (c linearClaim) check(t *testing.T, status core.Status, regularizers int) *core.Result {
	t.Helper()
	n := len(c.rows[0]) - 1
	system := &core.LinearSystem{Rows: len(c.rows), Columns: n, Regularizers: regularizers}
	for _, row := range c.rows {
		system.A, system.B = append(system.A, row[:n]...), append(system.B, row[n])
	}
	problem, err := core.NewLinear(slices.Repeat([]core.Variable{{Name: "x", Lower: c.lower, Upper: math.Inf(1)}}, n), system)
	if err != nil {
		t.Fatal(err)
	}
	result := &core.Result{Status: status, X: make([]float64, n)}
	copy(result.X, c.x)
	if err := Check(problem, result); err != nil {
		t.Fatal(err)
	}
	return result
}

// inUnits multiplies the data by one factor, and the first variable by another.
func (c linearClaim) inUnits(data, first float64) linearClaim {
	scaled := linearClaim{lower: c.lower, x: slices.Clone(c.x)}
	scaled.x[0] *= first
	for _, row := range c.rows {
		row = slices.Clone(row)
		for j := range row {
			row[j] *= data
		}
		row[0] /= first
		scaled.rows = append(scaled.rows, row)
	}
	return scaled
}

var wilsonRows = [][]float64{{5, 7, 6, 5, 101}, {7, 10, 8, 7, 142}, {6, 8, 10, 9, 166}, {5, 7, 9, 10, 164}}

func TestLinearClaimsOfOptimality(t *testing.T) {
	free := math.Inf(-1)
	valley := [][]float64{{1, 1, 2}, {1, 1 + 1e-10, 2 + 1e-10}}
	equalColumns := [][]float64{{1, 1, 0.1}, {3, 3, 0.3}}
	for name, c := range map[string]struct {
		linearClaim
		optimal bool
	}{
		"the optimum to 12 digits":         {linearClaim{wilsonRows, 0, []float64{0, 2.85957573947, 6.84762473857, 8.25575141918}}, true},
		"just inside an active bound":      {linearClaim{wilsonRows, 0, []float64{1e-12, 2.85957573947, 6.84762473857, 8.25575141918}}, true},
		"the optimum to 4 digits":          {linearClaim{wilsonRows, 0, []float64{0, 2.860, 6.848, 8.256}}, false},
		"the penalty method's point":       {linearClaim{wilsonRows, 0, []float64{0, 3, 6, 9}}, false},
		"an exact solution to 13 digits":   {linearClaim{wilsonRows, free, []float64{-136 + 1e-11, 85, 41, -12}}, true},
		"the bottom of a valley":           {linearClaim{valley, 0, []float64{1, 1}}, true},
		"along a valley":                   {linearClaim{valley, 0, []float64{1.01, 0.99}}, false},
		"the wrong end of a valley":        {linearClaim{valley, 0, []float64{2, 0}}, false},
		"bounds that only yield together":  {linearClaim{[][]float64{{1, -1, 0}, {0, 1e-10, 1}}, 0, []float64{0, 0}}, false},
		"one of many optima":               {linearClaim{equalColumns, free, []float64{100.1, -100}}, true},
		"lost in the null space":           {linearClaim{equalColumns, free, []float64{1e17, -1e17}}, false},
		"a valley beside a far weaker one": {linearClaim{[][]float64{{1, 1, 1, 0}, {0, 1e-7, 0, 0.1}, {0, 0, 2e-14, 1}, {0, 0, 0, 3}}, free, []float64{0, 0, 0}}, false},
	} {
		for _, units := range [][2]float64{{1, 1}, {1e12, 1e-12}, {1e-12, 1e12}, {1e-170, 1}, {1e170, 1}} {
			result := c.inUnits(units[0], units[1]).check(t, core.StatusOptimal, 0)
			if result.Check.Passed != c.optimal || (*result.Check.Optimality <= linearTolerance) != c.optimal {
				t.Errorf("%s, in units %v: optimality %v, check %+v", name, units, *result.Check.Optimality, result.Check)
			}
		}
	}
}

func TestOtherLinearStatuses(t *testing.T) {
	claim := linearClaim{wilsonRows, 0, []float64{0, 3, 6, 9}}
	for status, passes := range map[core.Status]bool{
		core.StatusFeasible: true, core.StatusStopped: true, core.StatusFailed: true,
		core.StatusInfeasible: false, core.StatusUnbounded: false,
	} {
		if result := claim.check(t, status, 0); result.Check.Passed != passes || *result.Objective != 4 || result.Conditioning == nil {
			t.Errorf("%s: %+v", status, result)
		}
	}
	claim.x[0] = math.MaxFloat64
	if result := claim.check(t, core.StatusOptimal, 0); result.Check.Passed || !math.IsInf(float64(*result.Objective), 1) {
		t.Errorf("a point that overflows: %+v", result)
	}
}

func TestConditioning(t *testing.T) {
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		rows                   [][]float64
		regularizers, rank     int
		condition, determinant float64
	}{
		"Wilson": {wilsonRows, 0, 4, 2984.09, 1.99e-5},
		"filter": {[][]float64{
			{1.11, 1.22, 1.4, 1.59, 1.72, 1.83, 0}, {0.244, 0.394, 0.66, 1.02, 1.32, 1.55, 0}, {0.0312, 0.093, 0.256, 0.586, 0.97, 1.25, 0},
			{0, 0.0179, 0.0798, 0.306, 0.68, 0.992, 0}, {0, 0, 0.0174, 0.142, 0.454, 0.776, 0}, {0, 0, 0, 0.0556, 0.28, 0.574, 0},
		}, 0, 6, 2510, 8.03e-8},
		"with a ridge":    {append(slices.Clone(wilsonRows), []float64{9, 0, 0, 0, 0}), 1, 4, 2984.09, 1.99e-5},
		"a reflection":    {[][]float64{{0, 2, 0}, {6, 0, 0}}, 0, 2, 3, -1},
		"mixed units":     {[][]float64{{1e-30, 0, 0}, {0, 1e30, 0}}, 0, 2, 1e60, 1},
		"tall and even":   {[][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 0}, {1, 1, 0}, {1, -1, 0}}, 0, 2, 1, 1},
		"tall and uneven": {[][]float64{{1, 0, 0}, {1, 0, 0}, {1, 0, 0}, {0, 1, 0}}, 0, 2, math.Sqrt(3), math.Sqrt(3) / 2},
		"wide":            {[][]float64{{1, 0, 0, 0}, {0.6, 0.8, 0, 0}}, 0, 2, 2, 0.8},
		"singular":        {[][]float64{{0.1, 0.3, 0}, {0.2, 0.6, 0}, {0.7, 2.1, 0}}, 0, 1, inf, 0},
		"zero":            {[][]float64{{0, 0, 1}}, 0, 0, inf, 0},
	} {
		got := linearClaim{rows: c.rows}.check(t, core.StatusStopped, c.regularizers).Conditioning
		near := func(got core.Number, want float64) bool {
			return float64(got) == want || math.Abs(float64(got)-want) <= 3e-3*math.Abs(want)+1e-15 && want != inf
		}
		if got.Rank != c.rank || !near(got.Condition, c.condition) || !near(got.Determinant, c.determinant) {
			t.Errorf("%s: got %+v", name, *got)
		}
	}
}

func TestConditioningOfALargeMatrix(t *testing.T) {
	const n = 250
	random := rand.New(rand.NewPCG(1, 1))
	rows, normalized := make([][]float64, n), mat.NewDense(n, n, nil)
	for i := range rows {
		row := mat.NewVecDense(n, nil)
		for j := range n {
			row.SetVec(j, 1+random.NormFloat64()/100)
		}
		row.ScaleVec(1/row.Norm(2), row)
		normalized.SetRow(i, row.RawVector().Data)
		rows[i] = append(row.RawVector().Data, 0)
	}
	got := linearClaim{rows: rows}.check(t, core.StatusStopped, 0).Conditioning
	logarithm, _ := mat.LogDet(normalized)
	if got.Rank != n || got.Determinant != 0 || math.Abs(float64(got.Log10Determinant)-logarithm/math.Ln10) > 1e-8 ||
		math.Abs(float64(got.Condition)/mat.Cond(normalized, 2)-1) > 1e-3 {
		t.Errorf("got %+v, want the logarithm %v and the condition %v", *got, logarithm/math.Ln10, mat.Cond(normalized, 2))
	}
}
