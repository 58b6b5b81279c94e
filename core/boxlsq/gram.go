package boxlsq

import (
	"errors"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core/dense"
)

const (
	// leastPivot is the least squared sine of the angle between a column and the
	// free ones that AᵀA, with its rounding errors, can be trusted to show.
	leastPivot = 1e4 * dense.Epsilon
	// alikeCosine marks columns so nearly parallel that freeing one takes away most
	// of the other's pull. Freeing both would only lead to holding one again.
	alikeCosine = 0.9
	// groupSize columns are added to the factor together, by products.
	groupSize = 48
	// gramPivots, for each variable, is where the first stage gives up.
	gramPivots = 30
)

// A gramFace keeps R as the Cholesky factor of the free columns' part of AᵀA.
type gramFace struct {
	face
	*solver
	gram dense.Matrix
	// projections is Aᵀb, and group is room for new columns of R, as rows.
	projections []float64
	group       dense.Matrix
}

// solveByGram is the first stage. It reports whether x is certainly the minimizer.
func (s *solver) solveByGram() (solved bool, err error) {
	n := len(s.x)
	most := min(len(s.movable), len(s.b))
	g := &gramFace{
		solver: s, face: face{t: dense.New(most, most), c: make([]float64, most)},
		projections: make([]float64, n), group: dense.New(min(groupSize, n), most),
	}
	if g.gram, err = dense.Gram(s.ctx, s.columns, s.options.Threads); err != nil {
		return false, err
	}
	for j := range n {
		g.projections[j] = dense.Dot(s.columns.Row(j), s.b)
	}
	interior := slices.DeleteFunc(slices.Clone(s.movable), func(j int) bool { return !s.interior(j) })
	if _, err := g.admit(interior, g.gradient()); err != nil {
		return false, err
	}
	outcome, err := s.converge(&g.face, g, gramPivots*int64(n))
	if errors.Is(err, ErrRange) {
		return false, nil
	}
	return err == nil && outcome.converged && g.wellConditioned() && g.certain(outcome.remainder), err
}

// gradient returns AᵀAx − Aᵀb.
func (g *gramFace) gradient() []float64 {
	gradient := slices.Clone(g.projections)
	dense.Scale(-1, gradient)
	for j, x := range g.x {
		if x != 0 {
			dense.Axpy(x, g.gram.Row(j), gradient)
		}
	}
	return gradient
}

// held lists the movable variables outside the face.
func (g *gramFace) held() []int {
	free := make([]bool, len(g.x))
	for _, j := range g.order[:g.free] {
		free[j] = true
	}
	return slices.DeleteFunc(slices.Clone(g.movable), func(j int) bool { return free[j] })
}

// widen frees every variable whose pull is above rounding, unless its column is
// much like that of one that pulls harder.
func (g *gramFace) widen(barred []bool) ([]int, error) {
	gradient, noise := g.gradient(), 2*dense.Epsilon*g.size()
	var candidates []candidate
	for _, j := range g.held() {
		if pull := g.pull(j, gradient[j]); pull > noise && !barred[j] {
			candidates = append(candidates, candidate{j, pull})
		}
	}
	strongestFirst(candidates)
	var chosen []int
	for _, c := range candidates {
		products, limit := g.gram.Row(c.index), alikeCosine*g.norms[c.index]
		if !slices.ContainsFunc(chosen, func(j int) bool { return math.Abs(products[j]) > limit*g.norms[j] }) {
			chosen = append(chosen, c.index)
		}
	}
	return g.admit(chosen, gradient)
}

// admit frees those of the variables whose columns are independent, returns them,
// and sets c to R⁻ᵀ times the gradient.
func (g *gramFace) admit(variables []int, gradient []float64) ([]int, error) {
	before := g.free
	g.order = g.order[:before]
	for group := range slices.Chunk(variables, groupSize) {
		if err := g.border(group); err != nil {
			return nil, err
		}
	}
	for p, j := range g.order {
		g.c[p] = gradient[j]
	}
	dense.SolveUpperTransposed(g.t, g.c[:g.free])
	return slices.Clone(g.order[before:]), nil
}

// border extends R by a column for each variable j: above the diagonal it is
// y = R⁻ᵀA_Fᵀaⱼ, and on it √(‖aⱼ‖² − ‖y‖²).
func (g *gramFace) border(variables []int) error {
	before := g.free
	for i, j := range variables {
		y, products := g.group.Row(i), g.gram.Row(j)
		for p, other := range g.order {
			y[p] = products[other]
		}
	}
	if err := dense.DivideUpper(g.ctx, g.group.Slice(0, len(variables), 0, before), g.t, g.options.Threads); err != nil {
		return err
	}
	var added [][]float64
	for i, j := range variables {
		y, products := g.group.Row(i), g.gram.Row(j)
		for k, column := range added {
			p := before + k
			y[p] = (products[g.order[p]] - dense.Dot(y[:p], column)) / column[p]
		}
		pivot := products[j] - dense.Dot(y[:g.free], y)
		if g.free < len(y) && pivot > leastPivot*products[j] {
			y[g.free] = math.Sqrt(pivot)
			g.order, g.free, added = append(g.order, j), g.free+1, append(added, y)
		}
	}
	for p := range g.free {
		row := g.t.Row(p)[before:]
		for k := max(0, p-before); k < len(added); k++ {
			row[k] = added[k][p]
		}
	}
	return g.ctx.Err()
}

// wellConditioned reports whether the errors in RᵀR, about ε for each column, are
// far below its least eigenvalue. Only then does a small correction mean a small error.
func (g *gramFace) wellConditioned() bool {
	const margin = 100
	if g.free == 0 {
		return true
	}
	least := dense.LeastSingularValue(g.triangle(g.free), estimateSteps)
	return least*least > margin*dense.Epsilon*float64(g.free)
}

// certain reports whether every held variable is pressed against its bound at the
// exact minimum over the face, or else whether x is of modest size and solves every
// equation to rounding. The pulls are taken before the last correction, which
// changes none by more than remainder.
func (g *gramFace) certain(remainder float64) bool {
	doubt := 2*remainder + Rounding(len(g.b))*dense.Epsilon*g.size()
	doubtful := func(j int) bool { return g.pull(j, g.slope(j)) >= -doubt }
	return !slices.ContainsFunc(g.held(), doubtful) || (!g.outsized() && negligible(1, g.high, g.rowSizes()))
}
