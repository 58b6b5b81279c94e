package verify

import (
	"context"
	"math"
	"runtime"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/boxlsq"
	"github.com/kaiho-opt/kaiho/core/dense"
)

// describeConditioning reports on the rows that are data. Tikhonov rows are left
// out, since normalizing a row would undo its weight.
func (c *checker) describeConditioning(system *core.LinearSystem) {
	rows := system.Rows - system.Regularizers
	if rows == 0 {
		return
	}
	a := dense.Of(rows, system.Columns, system.A)
	r := triangleOf(a)
	conditioning := &core.Conditioning{Condition: core.Number(math.Inf(1)), Rank: rankOf(a, r)}
	if conditioning.Rank == r.Rows {
		steps := powerSteps(r.Rows)
		conditioning.Condition = core.Number(dense.GreatestSingularValue(r, steps) / dense.LeastSingularValue(r, steps))
	}
	// Rows in very different units can make a matrix singular to rounding although
	// its normalized rows are far from dependent, so the rank does not settle this.
	sign, log10 := normalizedDeterminant(a)
	conditioning.Determinant, conditioning.Log10Determinant = core.Number(sign*math.Pow(10, log10)), core.Number(log10)
	c.result.Conditioning = conditioning
	if conditioning.Rank < system.Columns && system.Regularizers == 0 {
		c.warn("the matrix has rank %d for %d variables, so other points may fit as well", conditioning.Rank, system.Columns)
	}
}

// powerSteps give a singular value to three digits or more on a small matrix, and on a
// large one to a few percent, at less than the cost of its QR.
func powerSteps(order int) int { return min(max(20, 2e7/(order*order)), 1000) }

// tallColumns returns a copy of the columns of A, or of Aᵀ if A is wide.
func tallColumns(a dense.Matrix) dense.Matrix {
	if a.Rows >= a.Columns {
		return a.Transpose(runtime.GOMAXPROCS(0))
	}
	return dense.Of(a.Rows, a.Columns, append([]float64(nil), a.Data...))
}

// factorColumns overwrites columns, and returns their R and the sign of Q.
func factorColumns(columns dense.Matrix) (dense.Matrix, float64) {
	r, sign, _ := dense.QR(context.Background(), columns, runtime.GOMAXPROCS(0)) // fails only if cancelled
	return r, sign
}

// triangleOf returns a square triangular matrix with the singular values of A, up
// to a common factor.
func triangleOf(a dense.Matrix) dense.Matrix {
	columns := tallColumns(a)
	divideBy(columns.Data, dense.MaxAbs(columns.Data))
	r, _ := factorColumns(columns)
	return r
}

// divideBy divides x by a length, unless that is zero.
func divideBy(x []float64, length float64) {
	if length > 0 {
		for i := range x {
			x[i] /= length
		}
	}
}

// toUnitRows scales each row of m to length 1, and counts those that are not zero.
func toUnitRows(m dense.Matrix) (count int) {
	for i := range m.Rows {
		row := m.Row(i)
		length := dense.Norm(row)
		if math.IsInf(length, 0) {
			divideBy(row, dense.MaxAbs(row))
			length = dense.Norm(row)
		}
		if divideBy(row, length); length > 0 {
			count++
		}
	}
	return count
}

// rankOf returns the rank of A with its columns scaled to length 1, so that the
// variables' units do not matter. R is its triangleOf.
func rankOf(a, r dense.Matrix) int {
	const margin = 1e3 // for the errors of the estimates
	least := boxlsq.Rounding(max(a.Rows, a.Columns))
	// Scaling the columns to length 1 divides no singular value by more than the greatest.
	if dense.LeastSingularValue(r, 3) > margin*least*dense.GreatestSingularValue(r, 3) {
		return r.Rows
	}
	columns := a.Transpose(runtime.GOMAXPROCS(0))
	toUnitRows(columns)
	if a.Rows > a.Columns {
		r, _ = factorColumns(columns)
		columns = r.Transpose(1)
	}
	return dense.Rank(columns, least)
}

// normalizedDeterminant returns the sign and the log₁₀ of the magnitude of det N,
// where N is A with its rows scaled to length 1.
//
// A wide N gives the volume that its rows span, √det(NNᵀ). A tall one, with m rows
// that are not zero, gives √det((n/m)·NᵀN). Each is |det N| for a square N, and lies
// between 0, for dependent rows or columns, and 1, for rows that are evenly spread.
func normalizedDeterminant(a dense.Matrix) (sign, log10 float64) {
	n := dense.Of(a.Rows, a.Columns, append([]float64(nil), a.Data...))
	used := toUnitRows(n)
	if used < min(a.Rows, a.Columns) {
		return 0, math.Inf(-1)
	}
	if a.Rows > a.Columns {
		n = n.Transpose(runtime.GOMAXPROCS(0))
		log10 = float64(a.Columns) / 2 * math.Log10(float64(a.Columns)/float64(used))
	}
	r, sign := factorColumns(n)
	for i := range r.Rows {
		fraction, exponent := math.Frexp(r.Row(i)[i]) // math.Log is wrong on subnormal numbers
		log10 += math.Log10(math.Abs(fraction)) + float64(exponent)*math.Ln2/math.Ln10
		sign *= math.Copysign(1, fraction)
	}
	if a.Rows != a.Columns || math.IsInf(log10, -1) {
		sign = 1
	}
	return sign, log10
}
