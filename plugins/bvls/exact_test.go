package bvls_test

import (
	"math"
	"math/big"
	"slices"

	"github.com/kaiho-opt/kaiho/plugins/internal/linear/lineartest"
)

// precision, in bits, makes normal equations exact for any float64 matrix here.
const precision = 400

func wide(x float64) *big.Float { return new(big.Float).SetPrec(precision).SetFloat64(x) }

func times(a, b *big.Float) *big.Float { return new(big.Float).Mul(a, b) }

// enumerate returns the minimizer and the least sum of squares by trying every
// choice of held and free variables. Some minimizer has independent free columns,
// provided that variables without bounds may be held at zero.
func enumerate(c lineartest.Case) (best []float64, least float64) {
	gram, n := wideGram(c), len(c.Lower)
	var leastWide *big.Float
	x := make([]*big.Float, n)
	var choose func(j int)
	choose = func(j int) {
		if j < n {
			held := slices.DeleteFunc([]float64{c.Lower[j], c.Upper[j]}, func(v float64) bool { return math.IsInf(v, 0) })
			if len(held) == 0 {
				held = []float64{0}
			}
			for _, value := range slices.Compact(held) {
				x[j] = wide(value)
				choose(j + 1)
			}
			if x[j] = nil; c.Lower[j] < c.Upper[j] {
				choose(j + 1)
			}
			return
		}
		point := minimizeFree(gram, x)
		if point == nil {
			return
		}
		rounded := make([]float64, n)
		for k := range rounded {
			if rounded[k], _ = point[k].Float64(); rounded[k] < c.Lower[k] || rounded[k] > c.Upper[k] {
				return
			}
		}
		if sum := quadratic(gram, point); leastWide == nil || sum.Cmp(leastWide) < 0 {
			best, leastWide = rounded, sum
		}
	}
	choose(0)
	least, _ = leastWide.Float64()
	return best, max(least, 0)
}

// wideGram returns MᵀM for M = [A b].
func wideGram(c lineartest.Case) [][]*big.Float {
	gram := make([][]*big.Float, len(c.Lower)+1)
	for j := range gram {
		for k := range gram {
			sum := wide(0)
			for i, row := range c.A {
				row = append(slices.Clone(row), c.B[i])
				sum.Add(sum, times(wide(row[j]), wide(row[k])))
			}
			gram[j] = append(gram[j], sum)
		}
	}
	return gram
}

// minimizeFree returns (x, −1) with the nil entries of x at their minimum, or nil
// if their columns are dependent.
func minimizeFree(gram [][]*big.Float, x []*big.Float) []*big.Float {
	point := append(slices.Clone(x), wide(-1))
	rows := make([][]*big.Float, len(x))
	var free []int
	for j := range x {
		if x[j] == nil {
			free = append(free, j)
			for _, entry := range gram[j] {
				rows[j] = append(rows[j], new(big.Float).Set(entry))
			}
		}
	}
	for p, j := range free {
		if rows[j][j].Cmp(times(gram[j][j], wide(1e-80))) <= 0 {
			return nil
		}
		for _, i := range free[p+1:] {
			factor := new(big.Float).Quo(rows[i][j], rows[j][j])
			for k, entry := range rows[i] {
				entry.Sub(entry, times(factor, rows[j][k]))
			}
		}
	}
	for _, j := range slices.Backward(free) {
		sum := wide(0)
		for k, value := range point {
			if value != nil {
				sum.Sub(sum, times(rows[j][k], value))
			}
		}
		point[j] = sum.Quo(sum, rows[j][j])
	}
	return point
}

func quadratic(gram [][]*big.Float, point []*big.Float) *big.Float {
	sum := wide(0)
	for j, row := range gram {
		for k, entry := range row {
			sum.Add(sum, times(entry, times(point[j], point[k])))
		}
	}
	return sum
}
