package sparse

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/interval"
)

const (
	unit      = 0x1p-53
	minNormal = 0x1p-1022

	// Each attempt to find a box that maps into itself widens the last image by
	// inflation. Failing maxAttempts times means that the map barely contracts.
	inflation   = 1.25
	maxAttempts = 12

	// maxStoredInverse is the largest size at which the inverse is kept between
	// attempts, in 16 MiB. Past it the rows are computed again as they are needed.
	maxStoredInverse = 1024
)

// A Bound is a way to bound the effect of the preconditioner R.
type Bound int

const (
	// ByFactors takes R = (LU)⁻¹ and bounds |R| by the inverses of the factors'
	// comparison matrices. It costs as much as a solve, but sees no cancellation,
	// so that on some matrices it is too large by a factor exponential in the size.
	ByFactors Bound = iota
	// ByInverse computes R, at the cost of a solve for each row, and is sharp.
	ByInverse
)

// bounds is the workspace of Enclose.
type bounds struct {
	distance                []float64 // Bounds |Ã − A|, entry by entry.
	centre, residual        []float64
	radius, image, defect   []float64
	inverse, inverseDefects []float64 // The rows of |R| and of |I − RA|.
	inverted                bool      // Whether those are stored for the present factors.
}

func newBounds(n, entries int) bounds {
	vector := func() []float64 { return make([]float64, n) }
	return bounds{
		distance: make([]float64, entries),
		centre:   vector(), residual: vector(), radius: vector(), image: vector(), defect: vector(),
	}
}

// Enclose tries to prove that every matrix Ã in the interval matrix is
// nonsingular, and that x holds the solution of Ãx = b̃ for each of them and every
// b̃ in b. The matrix A last factored should be near their middle. Without a
// proof, x is left as it was.
//
// This is Krawczyk's test about an approximate solution x₀. The error e of x₀
// satisfies e = R(b̃ − Ãx₀) + (I − RÃ)e for any R. If, for some v > 0,
//
//	|R|·|b̃ − Ãx₀| + |I − RÃ|·v < v,
//
// then I − RÃ has a spectral radius under 1, and |e| is at most the left side.
func (s *Solver) Enclose(matrix, b, x []interval.Interval, bound Bound) bool {
	w := &s.bounds
	if !s.measure(matrix, b) {
		return false
	}
	mapBox := s.mapByFactors
	if bound == ByInverse {
		mapBox = s.mapByInverse
	}
	clear(w.radius)
	for range maxAttempts {
		mapBox()
		inside := true
		for j, r := range w.image {
			if !(r*inflation <= math.MaxFloat64) {
				return false
			}
			inside = inside && r < w.radius[j]
			w.radius[j] = r * inflation
		}
		if inside {
			for j, r := range w.image {
				x[j] = interval.Point(w.centre[j]).Add(interval.Interval{Lo: -r, Hi: r})
			}
			return true
		}
	}
	return false
}

// measure sets x₀, and the bounds of |b̃ − Ãx₀| and |Ã − A|. It reports whether
// they are finite.
func (s *Solver) measure(matrix, b []interval.Interval) bool {
	w := &s.bounds
	for i := range w.centre {
		w.centre[i] = b[i].Mid()
	}
	s.Solve(w.centre)
	for i := range w.residual {
		first, columns := s.Row(i)
		// Ãx₀ is product, give or take γ·size for rounding and spread for Ã − A.
		product, size, spread := 0.0, 0.0, 0.0
		for e, j := range columns {
			a, middle := matrix[first+e], s.matrix[first+e]
			distance := interval.Interval{Lo: a.Lo - middle, Hi: a.Hi - middle}.Mag() * (1 + 4*unit)
			w.distance[first+e] = distance
			product += middle * w.centre[j]
			size += math.Abs(middle * w.centre[j])
			spread += distance * math.Abs(w.centre[j])
		}
		w.residual[i] = s.above(b[i].Sub(interval.Point(product)).Mag() + gamma(len(columns))*size + spread)
		if !(w.residual[i] <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// gamma bounds the relative error of a sum of k products, underflow aside.
func gamma(k int) float64 { return float64(k+2) * (1.0625 * unit) }

// above turns a computed sum of nonnegative products, no longer than a few times
// the size, into an upper bound of the exact sum. minNormal is 2⁵³ times what one
// product can lose to underflow.
func (s *Solver) above(sum float64) float64 {
	return sum*(1+float64(len(s.order)+4)*(8*unit)) + minNormal
}

// gatherDefect sets defect to a bound of |b̃ − Ãx₀| + (|Ã − A| + share·|A|)·v.
func (s *Solver) gatherDefect(share float64) {
	w := &s.bounds
	for i, sum := range w.residual {
		first, columns := s.Row(i)
		size := 0.0
		for e, j := range columns {
			sum += w.distance[first+e] * w.radius[j]
			size += math.Abs(s.matrix[first+e]) * w.radius[j]
		}
		w.defect[i] = s.above(sum + share*size)
	}
}

// mapByFactors sets image to the left side of the test for R = (LU)⁻¹. Then
// I − RÃ = R(LU − Ã), and Gaussian elimination has |LU − A| ≤ γ|L||U| (Higham,
// Accuracy and Stability of Numerical Algorithms, theorem 9.3).
func (s *Solver) mapByFactors() {
	w, y := &s.bounds, s.work
	s.gatherDefect(0)

	// y = |U|v. Underflow adds under minNormal·(1 + |pivot|) to an entry of LU − A.
	clear(y)
	total, terms := 0.0, 0
	for k := len(y) - 1; k >= 0; k-- {
		v, column := w.radius[s.order[k]], s.upper.column(k)
		for _, u := range column {
			y[u.row] += math.Abs(u.value) * v
		}
		y[k] += math.Abs(s.pivot[k]) * v
		total += v + math.Abs(s.pivot[k])*v
		terms = max(terms, len(column)+1)
	}
	underflow := s.above(total) * minNormal

	// y = |L|y, then the whole defect, in the order of the steps.
	for k := len(y) - 1; k >= 0; k-- {
		y[k] = s.above(y[k])
		for _, l := range s.lower.column(k) {
			y[l.row] += math.Abs(l.value) * y[k]
		}
	}
	for k, i := range s.pivotRow {
		y[k] = s.above(w.defect[i] + gamma(terms)*s.above(y[k]) + underflow)
	}

	// Substitution with every sign made unfavourable bounds |U⁻¹||L⁻¹|y.
	for k := range y {
		y[k] = s.above(y[k])
		for _, l := range s.lower.column(k) {
			y[l.row] += math.Abs(l.value) * y[k]
		}
	}
	for k := len(y) - 1; k >= 0; k-- {
		x := s.above(s.above(y[k]) / math.Abs(s.pivot[k]))
		w.image[s.order[k]] = x
		for _, u := range s.upper.column(k) {
			y[u.row] += math.Abs(u.value) * x
		}
	}
}

// mapByInverse sets image to the left side of the test for a computed inverse R.
// With D the computed I − RA, |I − RÃ| ≤ (1 + u)|D| + |R|(γ|A| + |Ã − A|), and
// under minNormal in each entry for underflow.
func (s *Solver) mapByInverse() {
	w, n := &s.bounds, s.Size()
	stored := 1
	if n <= maxStoredInverse {
		stored = n
	}
	if w.inverse == nil {
		w.inverse, w.inverseDefects = make([]float64, stored*n), make([]float64, stored*n)
	}
	terms, total := 0, 0.0
	for j, places := range s.byColumn {
		terms, total = max(terms, len(places)), total+w.radius[j]
	}
	s.gatherDefect(gamma(terms))
	for k, j := range s.order {
		row, defects := w.inverse[k%stored*n:][:n], w.inverseDefects[k%stored*n:][:n]
		if !w.inverted {
			s.invert(k, row, defects)
		}
		sum := total * minNormal
		for i, r := range row {
			sum += r*w.defect[i] + defects[i]*w.radius[i]
		}
		w.image[j] = s.above(sum)
	}
	w.inverted = stored == n
}

// invert sets the rows of |R| and |I − RA| that belong to column order[step].
func (s *Solver) invert(step int, row, defects []float64) {
	s.inverseRow(step, row)
	for j, places := range s.byColumn {
		sum := 0.0
		for _, at := range places {
			sum += row[at.row] * s.matrix[at.entry]
		}
		if j == int(s.order[step]) {
			sum--
		}
		defects[j] = math.Abs(sum)
	}
	for i, r := range row {
		row[i] = math.Abs(r)
	}
}
