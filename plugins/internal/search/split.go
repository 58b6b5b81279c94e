package search

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/contract"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/curve"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/tune"
)

// A cut divides a slot into what is below a gap and what is above. The gap may be a point.
type cut struct {
	slot int32
	gap  interval.Interval
}

var (
	tGap   = tune.F("GAP", 0.1)
	tGeo   = tune.F("GEO", 1)
	tRatio = tune.F("RATIO", 0.49)
	tLag   = tune.F("LAG", 1e-4)
)

// chooseCut picks the unknown with the greatest smear, and reports false if none is wide enough to split.
func (w *worker) chooseCut(box contract.Box) (cut, bool) {
	scores := w.smear.Scores(box)
	size := w.metric.size(box)
	if size <= w.Tolerance {
		return cut{}, false
	}
	least := max(w.Tolerance, tLag*min(size, 1))
	best, highest := int32(-1), -1.0
	for j, slot := range w.network.System.Unknowns {
		unit := 1.0
		if j < len(w.free) {
			unit = w.metric.units[j]
		}
		if x := box[slot]; scores[slot] > highest && relativeWidth(x, unit) > least && splittable(x) {
			best, highest = slot, scores[slot]
		}
	}
	if best < 0 {
		return cut{}, false
	}
	x := box[best]
	if gap := w.network.Gap(box, best); gap.Width() > tGap*x.Width() {
		return cut{best, gap}, true
	}
	return cut{best, interval.Point(cutPoint(x))}, true
}

func splittable(x interval.Interval) bool {
	const overflowing = 0x1p1000
	return x.Mig() < overflowing && x.Lo < cutPoint(x) && cutPoint(x) < x.Hi
}

func cutPoint(x interval.Interval) float64 {
	at := x.Lo*(1-tRatio) + x.Hi*tRatio
	if wide := x.Width() > 16*(1+min(math.Abs(x.Lo), math.Abs(x.Hi))); wide && tGeo > 0 || !x.IsBounded() {
		at = curve.Middle(x.Lo, x.Hi)
	}
	if math.Abs(at) < contract.Least {
		return 0
	}
	return at
}
