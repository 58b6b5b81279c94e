package search

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/core/verify"
)

// result reports the search as it stands between rounds. stopped says why it ends
// with boxes pending. It changes nothing that the search goes on to use.
func (s *search) result(stopped string) *core.Result {
	var undecided regions
	for _, r := range s.undecided {
		const extended = 1e-2 // Rounding error seldom blurs a multiple root so far.
		if (r.reason == reasonSingular || r.reason == reasonNotSmooth) && r.diameter > extended {
			r.reason = reasonExtended
		}
		undecided.add(r, &s.metric)
	}
	for _, b := range slices.Concat(s.pending, s.outer) {
		undecided.add(region{box: b.slots[:len(s.free)], reason: reasonUnsearched}, &s.metric)
	}
	result := &core.Result{Roots: s.distinctRoots(&undecided), Undecided: []core.Region{}, Stats: s.stats()}
	for _, r := range undecided {
		result.Undecided = append(result.Undecided, s.describe(r))
	}
	slices.SortFunc(result.Undecided, func(a, b core.Region) int { return slices.Compare(a.Lower, b.Lower) })
	roots, open := counted(len(result.Roots), "root"), counted(len(undecided), "region")
	switch {
	case len(s.pending) > 0:
		result.Status, result.Message = core.StatusStopped, fmt.Sprintf("%s with %s proved and %s undecided", stopped, roots, open)
	case len(undecided) > 0:
		result.Status, result.Message = core.StatusIncomplete, fmt.Sprintf("proved %s; any other is in the %s left undecided", roots, open)
	case len(result.Roots) == 0:
		result.Status, result.Message = core.StatusComplete, "proved that the box has no root"
	default:
		result.Status, result.Message = core.StatusComplete, fmt.Sprintf("proved that the box has exactly %s", roots)
	}
	return result
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func (s *search) stats() core.Stats {
	stats := core.Stats{Iterations: s.boxes, Boxes: s.boxes, Counts: map[string]int64{"discarded": s.refuted}}
	for _, w := range s.workers {
		stats.Evaluations += w.tools.Propagator.Revisions
		stats.Counts["sweeps"] += w.tools.Propagator.Sweeps
		stats.Counts["pivots"] += w.tools.Pivots()
	}
	return stats
}

// describe writes a region in all of the problem's variables.
func (s *search) describe(r region) core.Region {
	described := core.Region{Reason: r.reason}
	for _, v := range s.spec.Variables {
		described.Lower, described.Upper = append(described.Lower, v.Lower), append(described.Upper, v.Upper)
	}
	for j, v := range s.free {
		described.Lower[v], described.Upper[v] = r.box[j].Lo, r.box[j].Hi
	}
	return described
}

// distinctRoots returns each proved root once, in order. A root on a cut is proved
// from both sides, in boxes that meet. A root that cannot be told from another, or
// placed on one side of a constraint, is added to undecided.
func (s *search) distinctRoots(undecided *regions) []core.Root {
	roots := []core.Root{}
	x := make([]interval.Interval, len(s.free))
	for _, group := range meeting(s.roots) {
		for j := range x {
			x[j] = interval.Empty()
		}
		for _, root := range group {
			s.include(x, root)
		}
		if len(group) > 1 && !s.workers[0].uniqueness.Holds(x) {
			undecided.add(region{box: x, reason: reasonSingular}, &s.metric)
		} else if place, why := s.prover.Place(group[0]); place == verify.OnConstraint {
			undecided.add(region{box: x, reason: why}, &s.metric)
		} else {
			roots = append(roots, group[0])
		}
	}
	slices.SortFunc(roots, func(a, b core.Root) int { return slices.Compare(a.X, b.X) })
	return roots
}

// meeting groups roots so that boxes in different groups are disjoint. It cuts the
// list wherever some variable has a gap, and then cuts the parts.
func meeting(roots []core.Root) (groups [][]core.Root) {
	if len(roots) == 0 {
		return nil
	}
	for parts := [][]core.Root{slices.Clone(roots)}; len(parts) > 0; {
		part := parts[len(parts)-1]
		parts = parts[:len(parts)-1]
		var pieces [][]core.Root
		for v := 0; v < len(part[0].X) && len(part) > 1 && len(pieces) < 2; v++ {
			pieces = cutAtGaps(part, v)
		}
		if len(pieces) < 2 {
			groups = append(groups, part)
		} else {
			parts = append(parts, pieces...)
		}
	}
	return groups
}

func cutAtGaps(roots []core.Root, v int) (pieces [][]core.Root) {
	slices.SortStableFunc(roots, func(a, b core.Root) int { return cmp.Compare(a.Lower[v], b.Lower[v]) })
	start, reach := 0, roots[0].Upper[v]
	for i, root := range roots {
		if root.Lower[v] > reach {
			pieces, start = append(pieces, roots[start:i]), i
		}
		reach = max(reach, root.Upper[v])
	}
	return append(pieces, roots[start:])
}
