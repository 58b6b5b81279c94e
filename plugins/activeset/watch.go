package activeset

import (
	"cmp"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/nlp"
)

// watch lists the constraints that the LP and the search see. Where there are many,
// the others are only evaluated, and join the list when a step breaks them.
type watch struct {
	// list is in ascending order.
	list   []int
	listed []bool
	// room is how many are watched without a reason, and batch how many join at once.
	room, batch int
	// norms turn a constraint's value into a distance. They only rank, so they are
	// seldom computed again.
	norms []float64
}

func newWatch(spec *core.Spec) watch {
	n, m := len(spec.Variables), len(spec.Constraints)
	w := watch{listed: make([]bool, m), norms: make([]float64, m), room: 4*n + 64, batch: n + 8}
	for i, c := range spec.Constraints {
		if m <= w.room || c.Lower == c.Upper {
			w.list, w.listed[i] = append(w.list, i), true
		}
	}
	return w
}

// depth returns how far the point of at lies beyond constraint i, in the variables'
// sizes; it is negative inside. Gradients are taken from linear.
func (w *watch) depth(i int, linear, at *nlp.Site, sizes []float64) float64 {
	if w.norms[i] == 0 {
		w.norms[i] = max(scaledNorm(linear.Gradient(i), sizes), math.SmallestNonzeroFloat64)
	}
	c, value := at.Spec().Constraints[i], at.Constraints[i]
	return max(c.Lower-value, value-c.Upper) / w.norms[i]
}

// addBroken watches the deepest of the other constraints that at breaks, and
// reports whether there were any.
func (w *watch) addBroken(linear, at *nlp.Site, sizes []float64) bool {
	type ranked struct {
		index int
		depth float64
	}
	var deepest []ranked
	for i, c := range at.Spec().Constraints {
		if w.listed[i] || c.Violation(at.Constraints[i]) == 0 {
			continue
		}
		depth := w.depth(i, linear, at, sizes)
		place, _ := slices.BinarySearchFunc(deepest, depth, func(r ranked, depth float64) int { return cmp.Compare(depth, r.depth) })
		if place < w.batch {
			deepest = slices.Insert(deepest[:min(len(deepest), w.batch-1)], place, ranked{i, depth})
		}
	}
	for _, r := range deepest {
		w.list, w.listed[r.index] = append(w.list, r.index), true
	}
	slices.Sort(w.list)
	return len(deepest) > 0
}

// prune forgets the constraints farthest from the site once the list is too long.
func (w *watch) prune(site *nlp.Site, sizes []float64) {
	if len(w.list) <= 2*w.room {
		return
	}
	slices.SortFunc(w.list, func(a, b int) int { return cmp.Compare(w.depth(b, site, site, sizes), w.depth(a, site, site, sizes)) })
	kept := w.list[:w.room]
	for _, i := range w.list[w.room:] {
		if w.listed[i] = w.depth(i, site, site, sizes) > -looseResidual; w.listed[i] {
			kept = append(kept, i)
		}
	}
	w.list = kept
	slices.Sort(w.list)
}

// scaledNorm returns the most that g's function changes over moves of the given sizes.
func scaledNorm(g *nlp.Gradient, sizes []float64) (norm float64) {
	for k, j := range g.Index {
		norm += math.Abs(g.Value[k]) * sizes[j]
	}
	return norm
}
