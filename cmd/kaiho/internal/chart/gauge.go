package chart

import "math"

// A Gauge shows one value against its bounds, on a scale of its own, in the
// height of a line of text. A missing bound is an infinity.
type Gauge struct {
	Value, Lower, Upper float64
	Color               Color
}

// SVG returns the gauge as one svg element, or "" if it has nothing to show.
func (g Gauge) SVG() string {
	const left, right, whole = 14.0, 126.0, 140.0
	hasLower, hasUpper := math.Abs(g.Lower) <= largest, math.Abs(g.Upper) <= largest
	if !hasLower && !hasUpper || !(math.Abs(g.Value) <= largest) {
		return ""
	}
	// An open side reaches twice as far from the bound as the larger of the bound and the value is from 0.
	lo, hi := g.Lower, g.Upper
	if !hasLower {
		lo = hi - 2*max(math.Abs(hi), math.Abs(g.Value), smallest)
	} else if !hasUpper {
		hi = lo + 2*max(math.Abs(lo), math.Abs(g.Value), smallest)
	}
	start, end, at := left, right, left+(g.Value-lo)/(hi-lo)*(right-left)
	if lo == hi {
		start, end = whole/2, whole/2
		at = start + (g.Value-lo)/max(math.Abs(lo), math.Abs(g.Value), smallest)*(right-left)/2
	}
	var out canvas
	out.printf(`<svg xmlns="http://www.w3.org/2000/svg" width="%v" height="14" aria-hidden="true" stroke="currentColor">`, whole)
	out.printf(`<path d="M%v 7H%v" stroke-width="4" opacity=".14"/>`, start, end)
	if hasLower {
		out.printf(`<path d="M%v 1v12" opacity=".6"/>`, start)
	}
	if hasUpper {
		out.printf(`<path d="M%v 1v12" opacity=".6"/>`, end)
	}
	out.printf(`<circle cx="%.1f" cy="7" r="4" stroke="none" fill="%s"/></svg>`, min(max(at, 4), whole-4), g.Color.hex())
	return out.String()
}
