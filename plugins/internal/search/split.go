package search

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/contract"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/curve"
)

const (
	// cutShare is where an interval is cut: off centre, since roots often lie at
	// round numbers, and one on a cut is proved from both sides.
	cutShare = 0.49
	// minGapShare is the least share of the width for which a gap is the cut.
	minGapShare = 0.1
	// maxLead is the least width, as a share of the widest variable's, at which an
	// unknown is still cut. So every variable is cut in the end.
	maxLead = 1e-4
	// farMagnitude is where cutting ends, since nearly any formula overflows past it.
	farMagnitude = 0x1p1000
)

// A cut divides a slot into what is below a gap and what is above. The gap may be a point.
type cut struct {
	slot int32
	gap  interval.Interval
}

// chooseCut reports false if no unknown is wide enough to split. It works on the
// first block that is not nearly solved: cuts in later ones would be made again
// for each of that block's solutions, and with less effect.
func (w *worker) chooseCut(box contract.Box) (cut, bool) {
	size := w.metric.size(box)
	if size <= w.Tolerance {
		return cut{}, false
	}
	least := max(w.Tolerance, maxLead*min(size, 1))
	for i := range w.network.Blocks {
		slot := w.chooseSlot(box, &w.network.Blocks[i], least)
		if slot < 0 {
			continue
		}
		if gap := w.network.Gap(box, slot); gap.Width() > minGapShare*box[slot].Width() {
			return cut{slot, gap}, true
		}
		return cut{slot, interval.Point(cutPoint(box[slot]))}, true
	}
	return cut{}, false
}

// chooseSlot returns the block's unknown with the best score, of those wider than least, or −1.
func (w *worker) chooseSlot(box contract.Box, block *contract.Block, least float64) int32 {
	var scores []float64
	best, highest := int32(-1), -1.0
	for _, slot := range block.Unknowns {
		x, unit := box[slot], 1.0
		if int(slot) < len(w.free) {
			unit = w.metric.units[slot]
		}
		if relativeWidth(x, unit) <= least {
			continue
		}
		if scores == nil {
			scores = w.smear.SplitScores(box, block.Equations)
		}
		if (best < 0 || scores[slot] > highest) && splittable(x) {
			best, highest = slot, scores[slot]
		}
	}
	return best
}

func splittable(x interval.Interval) bool {
	at := cutPoint(x)
	return x.Mig() < farMagnitude && x.Lo < at && at < x.Hi
}

func cutPoint(x interval.Interval) float64 {
	at := x.Lo*(1-cutShare) + x.Hi*cutShare
	if curve.SpansOrders(x.Lo, x.Hi) {
		at = curve.Middle(x.Lo, x.Hi)
	}
	if math.Abs(at) < contract.Least {
		return 0
	}
	return at
}
