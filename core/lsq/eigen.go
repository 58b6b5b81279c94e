package lsq

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/kaiho-opt/kaiho/core/dense"
)

// Eigen returns the eigenvalues of a symmetric matrix in ascending order, with
// the eigenvectors as rows. The values are nil if the matrix is empty or not finite.
func Eigen(a dense.Matrix) (values []float64, vectors dense.Matrix) {
	n, columns := a.Rows, a.Transpose(1)
	if n == 0 || !(dense.MaxAbs(columns.Data) <= math.MaxFloat64) {
		return nil, vectors
	}
	values, work := make([]float64, n), make([]float64, 3*n)
	if !(gonum.Implementation{}).Dsyev(lapack.EVCompute, blas.Upper, n, columns.Data, columns.Stride, values, work, len(work)) {
		return nil, vectors
	}
	return values, columns.Transpose(1)
}
