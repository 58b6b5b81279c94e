package verify

import (
	"context"
	"math"
	"runtime"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/boxlsq"
	"github.com/kaiho-opt/kaiho/core/dense"
)

// describeConditioning reports on the rows that are data. Tikhonov rows are left
// out, since normalizing a row would undo its weight. The error is the context's.
func (c *checker) describeConditioning(system *core.LinearSystem) error {
	rows := system.Rows - system.Regularizers
	if rows == 0 {
		return nil
	}
	m := &dataMatrix{Matrix: dense.Of(rows, system.Columns, system.A), ctx: c.ctx, threads: runtime.GOMAXPROCS(0)}
	r := m.triangle()
	conditioning := &core.Conditioning{Condition: core.Number(math.Inf(1)), Rank: m.rank(r)}
	if conditioning.Rank == r.Rows {
		steps := powerSteps(r.Rows)
		conditioning.Condition = core.Number(dense.GreatestSingularValue(r, steps) / dense.LeastSingularValue(r, steps))
	}
	// Rows in very different units can make a matrix singular to rounding although
	// its normalized rows are far from dependent, so the rank does not settle this.
	sign, log10 := m.normalizedDeterminant()
	if err := c.ctx.Err(); err != nil {
		return err
	}
	conditioning.Determinant, conditioning.Log10Determinant = core.Number(sign*math.Pow(10, log10)), core.Number(log10)
	c.result.Conditioning = conditioning
	if conditioning.Rank < system.Columns && system.Regularizers == 0 {
		c.warn("the matrix has rank %d for %d variables, so other points may fit as well", conditioning.Rank, system.Columns)
	}
	return nil
}

// powerSteps give a singular value to three digits or more on a small matrix, and on
// a large one to a few percent, at less than the cost of its QR.
func powerSteps(order int) int { return min(max(20, 2e7/(order*order)), 1000) }

// A dataMatrix is the A whose conditioning is measured. Once ctx ends its methods
// return early, with figures that mean nothing.
type dataMatrix struct {
	dense.Matrix
	ctx     context.Context
	threads int
}

func (m *dataMatrix) clone() dense.Matrix { return dense.Of(m.Rows, m.Columns, slices.Clone(m.Data)) }

// factor overwrites columns, and returns their R and the determinant of Q.
func (m *dataMatrix) factor(columns dense.Matrix) (dense.Matrix, float64) {
	r, sign, _ := dense.QR(m.ctx, columns, m.threads)
	return r, sign
}

// triangle returns a square triangular matrix with the singular values of A, up to
// a common factor.
func (m *dataMatrix) triangle() dense.Matrix {
	var columns dense.Matrix
	if m.Rows >= m.Columns {
		columns = m.Transpose(m.threads)
	} else {
		columns = m.clone() // those of Aᵀ
	}
	divideBy(columns.Data, dense.MaxAbs(columns.Data))
	r, _ := m.factor(columns)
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

// rank returns the rank of A with its columns scaled to length 1, so that the
// variables' units do not matter. R is its triangle.
func (m *dataMatrix) rank(r dense.Matrix) int {
	const steps, margin = 3, 1e3 // rough estimates, and room for their errors
	least := boxlsq.Rounding(max(m.Rows, m.Columns))
	// Scaling the columns to length 1 divides no singular value by more than the greatest.
	if m.ctx.Err() != nil || dense.LeastSingularValue(r, steps) > margin*least*dense.GreatestSingularValue(r, steps) {
		return r.Rows
	}
	columns := m.Transpose(m.threads)
	toUnitRows(columns)
	if m.Rows > m.Columns {
		r, _ = m.factor(columns)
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
func (m *dataMatrix) normalizedDeterminant() (sign, log10 float64) {
	n := m.clone()
	used := toUnitRows(n)
	if used < min(m.Rows, m.Columns) {
		return 0, math.Inf(-1)
	}
	if m.Rows > m.Columns {
		n = n.Transpose(m.threads)
		log10 = float64(m.Columns) / 2 * math.Log10(float64(m.Columns)/float64(used))
	}
	r, sign := m.factor(n)
	for i := range r.Rows {
		fraction, exponent := math.Frexp(r.Row(i)[i]) // math.Log is wrong on subnormal numbers
		log10 += math.Log10(math.Abs(fraction)) + float64(exponent)*math.Ln2/math.Ln10
		sign *= math.Copysign(1, fraction)
	}
	if m.Rows != m.Columns || math.IsInf(log10, -1) {
		sign = 1
	}
	return sign, log10
}
