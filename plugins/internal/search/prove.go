package search

import (
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/core/verify"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/contract"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/system"
)

const (
	// firstProofSize is the relative width at which a proof is first tried. Few
	// boxes without a root get so small.
	firstProofSize = 1e-4
	// retryShrinkage is how much a box must shrink before it is tried again.
	retryShrinkage = 64
)

// The reasons for which a region is undecided.
const (
	reasonSingular   = "the Jacobian may be singular here, as at a multiple root or a cluster of roots"
	reasonNotSmooth  = "the equations are not defined and smooth on all of it, as at a pole, a kink or the edge of a domain"
	reasonUnbounded  = "the variables or the equations overflow here, as they may toward infinity"
	reasonExtended   = "roots could not be isolated over a whole stretch, as on a curve of solutions"
	reasonUnsearched = "not searched"
)

// tryProof settles a box that has become small, if it can.
func (w *worker) tryProof(b *box) bool {
	x := b.slots[:len(w.free)]
	limit := min(b.proveBelow, firstProofSize)
	if !w.metric.within(x, limit) || b.proveBelow == 0 {
		return false
	}
	b.proveBelow = w.metric.size(x) / retryShrinkage
	return w.prove(x)
}

// prove records the one root near x, and reports true if x holds no other. The
// proof covers a little more than x, so a root on a cut or a face is proved too.
func (w *worker) prove(x []interval.Interval) bool {
	w.metric.inflate(w.around, x)
	if !w.uniqueness.Holds(w.around) {
		return false
	}
	root, ok := w.rootNear(x)
	if !ok {
		return false
	}
	if grown := w.include(w.around, root); grown && !w.uniqueness.Holds(w.around) {
		return false
	}
	w.record(root)
	return true
}

// rootNear proves the root that Newton's method reaches from the middle of x, if any.
func (w *worker) rootNear(x []interval.Interval) (core.Root, bool) {
	for j, v := range w.free {
		w.point[v] = x[j].Mid()
	}
	root, err := w.prover.Prove(w.point)
	return root, err == nil
}

func (w *worker) record(root core.Root) {
	if place, _ := w.prover.Place(root); place != verify.Outside {
		w.task.roots = append(w.task.roots, root)
	}
}

// include extends x to hold a root's box, and reports whether it had to.
func (s *search) include(x []interval.Interval, root core.Root) (grown bool) {
	for j, v := range s.free {
		hull := x[j].Hull(interval.Interval{Lo: root.Lower[v], Hi: root.Upper[v]})
		x[j], grown = hull, grown || hull != x[j]
	}
	return grown
}

// holds reports whether a root's point is in x.
func (s *search) holds(x []interval.Interval, root core.Root) bool {
	for j, v := range s.free {
		if !x[j].Contains(root.X[v]) {
			return false
		}
	}
	return true
}

// giveUp records a box as undecided, unless a last proof settles it. A box that a
// region swallows may hold a simple root beside what flooded, so that is looked for.
func (w *worker) giveUp(x []interval.Interval, swallowed bool) {
	if w.prove(x) {
		return
	}
	if swallowed {
		if root, ok := w.rootNear(x); ok && w.holds(x, root) {
			w.record(root)
		}
	}
	w.task.undecided.add(region{box: x, reason: w.diagnose(x), count: 1}, &w.metric)
}

// diagnose says why no root could be proved or excluded in x.
func (w *worker) diagnose(x []interval.Interval) string {
	s, ranges := w.network.System, w.before
	w.metric.inflate(ranges, x)
	s.Evaluate(ranges)
	if !contract.Bounded(x) {
		return reasonUnbounded
	}
	for i := range s.Slots {
		if slot := &s.Slots[i]; slot.Kind == system.Operation {
			if a, b := slot.Operands(); slot.Node.Regularity(ranges[a], ranges[b]) != expr.Smooth {
				return reasonNotSmooth
			}
		}
		if !ranges[i].IsBounded() {
			return reasonUnbounded
		}
	}
	return reasonSingular
}
