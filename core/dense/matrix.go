// Package dense holds the matrix kernels that methods and the host's check share.
//
// Matrices are stored by rows. The kernels use AVX2 and FMA where the processor
// has them, and portable Go elsewhere; the two differ by rounding. On one machine
// a result does not depend on the number of threads. Operands whose shapes do
// not agree are a mistake in the program, and panic.
package dense

import "math"

// Epsilon is the distance from 1 to the next float64.
const Epsilon = 0x1p-52

// Matrix is a view of a matrix whose entry (i, j) is Data[i*Stride+j].
type Matrix struct {
	Rows, Columns, Stride int
	Data                  []float64
}

// New returns a matrix of zeros.
func New(rows, columns int) Matrix { return Of(rows, columns, make([]float64, rows*columns)) }

// Of returns the matrix whose rows lie end to end in data, which it shares.
func Of(rows, columns int, data []float64) Matrix {
	return Matrix{Rows: rows, Columns: columns, Stride: columns, Data: data[:rows*columns]}
}

// Row returns row i, sharing its storage.
func (m Matrix) Row(i int) []float64 {
	if m.Columns == 0 {
		return nil
	}
	return m.Data[i*m.Stride:][:m.Columns]
}

// Slice returns rows [top, bottom) of columns [left, right), sharing their storage.
func (m Matrix) Slice(top, bottom, left, right int) Matrix {
	if top < 0 || top > bottom || bottom > m.Rows || left < 0 || left > right || right > m.Columns {
		panic("dense: the slice is outside the matrix")
	}
	view := Matrix{Rows: bottom - top, Columns: right - left, Stride: m.Stride}
	if view.Rows > 0 && view.Columns > 0 {
		view.Data = m.Data[top*m.Stride+left:]
	}
	return view
}

// Transpose returns a new matrix that holds mᵀ.
func (m Matrix) Transpose(threads int) Matrix {
	t := New(m.Columns, m.Rows)
	across := ceilDiv(m.Columns, transposeSide)
	parallel(threadsFor(threads, m.Rows*m.Columns*copyCost), across*ceilDiv(m.Rows, transposeSide), func(task int) {
		top, left := task/across*transposeSide, task%across*transposeSide
		bottom, right := min(top+transposeSide, m.Rows), min(left+transposeSide, m.Columns)
		transpose(t.Slice(left, right, top, bottom), 1, m.Slice(top, bottom, left, right))
	})
	return t
}

// transposeSide is the side of a square that is transposed within the caches.
const transposeSide = 128

// transpose sets t to alpha·mᵀ, four rows of m at a time.
func transpose(t Matrix, alpha float64, m Matrix) {
	i := 0
	for ; i+4 <= m.Rows; i += 4 {
		a := m.Row(i)
		b, c, d := m.Row(i + 1)[:len(a)], m.Row(i + 2)[:len(a)], m.Row(i + 3)[:len(a)]
		for j := range a {
			to := t.Data[j*t.Stride+i:][:4]
			to[0], to[1], to[2], to[3] = alpha*a[j], alpha*b[j], alpha*c[j], alpha*d[j]
		}
	}
	for ; i < m.Rows; i++ {
		for j, v := range m.Row(i) {
			t.Data[j*t.Stride+i] = alpha * v
		}
	}
}

// Norm returns the Euclidean length of x, without overflow or underflow on the way.
func Norm(x []float64) float64 {
	// Above this, the squares that underflowed are too small to matter.
	const leastSafeSum = 0x1p-900
	if sum := Dot(x, x); sum > leastSafeSum && sum <= math.MaxFloat64 {
		return math.Sqrt(sum)
	}
	largest := MaxAbs(x)
	if largest == 0 || math.IsInf(largest, 0) {
		return largest
	}
	sum := 0.0
	for _, v := range x {
		sum += (v / largest) * (v / largest)
	}
	return largest * math.Sqrt(sum)
}

// MaxAbs returns the greatest magnitude in x; NaN if x holds one.
func MaxAbs(x []float64) float64 {
	// Without their signs, floats are ordered as their bits are, with NaN last.
	var largest uint64
	for _, v := range x {
		largest = max(largest, math.Float64bits(v)<<1)
	}
	return math.Float64frombits(largest >> 1)
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
