package chart

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

const (
	// MaxDots is the most dots that one series draws. Past it, one dot stands for
	// each occupied cell of a grid, so that outliers always show.
	MaxDots = 8000
	// MaxErrorBars is where bars begin to hide the data.
	MaxErrorBars = 400
	// leastBox keeps a tiny box visible.
	leastBox = 7.0
)

type point struct{ x, y float64 }

func (p point) placed() bool { return !math.IsNaN(p.x) && !math.IsNaN(p.y) }

func (c *canvas) point(s Series, i int) point { return point{c.x.place(s.X[i]), c.y.place(s.Y[i])} }

func (c *canvas) series(s Series) {
	switch s.Mark {
	case Line, Steps, Dashes:
		c.stroke(s, c.line(s))
	case LineDots:
		c.stroke(s, c.line(s))
		c.dots(s)
	case Dots:
		c.errorBars(s)
		c.dots(s)
	case Ticks:
		c.stroke(s, path(c.thinned(s), "M%.1f %.1fm-9 0h18"))
	case Boxes:
		c.fill(s, c.boxes(s))
	}
}

// sample draws a series's mark for the legend, rightward from (x, y).
func (c *canvas) sample(s Series, x, y float64) {
	switch s.Mark {
	case Boxes:
		c.fill(s, fmt.Sprintf("M%.0f %.0fh14v10h-14z", x+3, y-5))
	case Dots:
	default:
		c.stroke(s, fmt.Sprintf("M%.0f %.0fh20", x, y))
	}
	if s.Mark == Dots || s.Mark == LineDots {
		c.printf(`<circle cx="%.0f" cy="%.0f" r="3.5" fill="%s"/>`, x+10, y, s.Color.hex())
	}
}

func path(points []point, format string) string {
	var d strings.Builder
	for _, p := range points {
		fmt.Fprintf(&d, format, p.x, p.y)
	}
	return d.String()
}

func (c *canvas) stroke(s Series, d string) {
	style := `stroke-width="2"`
	if s.Mark == Dashes {
		style = `stroke-width="1.3" stroke-dasharray="5 4"`
	}
	c.printf(`<path d="%s" fill="none" stroke="%s" stroke-linejoin="round" %s/>`, d, s.Color.hex(), style)
}

func (c *canvas) fill(s Series, d string) {
	c.printf(`<path d="%s" fill="%s" fill-opacity=".25" stroke="%[2]s"/>`, d, s.Color.hex())
}

// line returns the path through the points, broken where one has no place. Of a
// run of points in one column of pixels it keeps the first, the extremes and the
// last, which draws the same.
func (c *canvas) line(s Series) string {
	var d strings.Builder
	var run []point
	command := "M%.1f %.1f"
	flush := func() {
		if len(run) > 4 {
			byHeight := func(a, b point) int { return int(math.Copysign(1, a.y-b.y)) }
			run = []point{run[0], slices.MinFunc(run, byHeight), slices.MaxFunc(run, byHeight), run[len(run)-1]}
		}
		for _, p := range run {
			fmt.Fprintf(&d, command, p.x, p.y)
			if command = "L%.1f %.1f"; s.Mark == Steps {
				command = "H%.1fV%.1f"
			}
		}
		run = run[:0]
	}
	for i := range s.X {
		p := c.point(s, i)
		if len(run) > 0 && (!p.placed() || math.Floor(p.x) != math.Floor(run[0].x)) {
			flush()
		}
		if p.placed() {
			run = append(run, p)
		} else {
			command = "M%.1f %.1f"
		}
	}
	flush()
	return d.String()
}

// thinned returns the first point in each cell of the finest grid that leaves
// at most MaxDots.
func (c *canvas) thinned(s Series) []point {
	points := make([]point, 0, min(len(s.X), MaxDots))
	keep := c.firstInCell(1)
	for i := range s.X {
		if p := c.point(s, i); keep(p) {
			points = append(points, p)
		}
	}
	finest := points
	for cell := 2.0; len(points) > MaxDots; cell++ {
		keep = c.firstInCell(cell)
		points = slices.DeleteFunc(slices.Clone(finest), func(p point) bool { return !keep(p) })
	}
	return points
}

// firstInCell returns a filter that passes one point of each cell of the plot.
func (c *canvas) firstInCell(cell float64) func(point) bool {
	columns := int(c.x.to/cell) + 1
	taken := make([]bool, columns*(int(c.y.from/cell)+1))
	return func(p point) bool {
		if !(p.x >= c.x.from && p.x <= c.x.to && p.y >= c.y.to && p.y <= c.y.from) {
			return false
		}
		k := int(p.y/cell)*columns + int(p.x/cell)
		first := !taken[k]
		taken[k] = true
		return first
	}
}

// dots draws each point as a stroke of no length with round ends, smaller and
// fainter as they crowd.
func (c *canvas) dots(s Series) {
	points := c.thinned(s)
	diameter, opacity := 7.0, 0.9
	if len(points) > 1000 {
		diameter, opacity = 3, 0.55
	} else if len(points) > 80 {
		diameter, opacity = 4.5, 0.75
	}
	c.printf(`<path d="%s" stroke="%s" stroke-linecap="round" stroke-width="%v" opacity="%v"/>`, path(points, "M%.1f %.1fh0"), s.Color.hex(), diameter, opacity)
}

func (c *canvas) errorBars(s Series) {
	if len(s.Low) == 0 || len(s.X) > MaxErrorBars {
		return
	}
	var d strings.Builder
	for i := range s.X {
		if low, high := c.y.placeWithin(s.Low[i]), c.y.placeWithin(s.High[i]); c.point(s, i).placed() && !math.IsNaN(low+high) {
			fmt.Fprintf(&d, "M%.1f %.1fV%.1f", c.point(s, i).x, low, high)
		}
	}
	c.printf(`<path d="%s" stroke="%s" opacity=".6"/>`, d.String(), s.Color.hex())
}

func (c *canvas) boxes(s Series) string {
	var d strings.Builder
	drawn := map[string]bool{}
	for i := 0; i < len(s.X) && len(drawn) < MaxDots; i++ {
		a := point{c.x.placeWithin(s.X[i]), c.y.placeWithin(s.Y[i])}
		b := point{c.x.placeWithin(s.X2[i]), c.y.placeWithin(s.Y2[i])}
		w, h := max(math.Abs(b.x-a.x), leastBox), max(math.Abs(b.y-a.y), leastBox)
		box := fmt.Sprintf("M%.0f %.0fh%.0fv%.0fh-%.0[3]fz", (a.x+b.x-w)/2, (a.y+b.y-h)/2, w, h)
		if a.placed() && b.placed() && !drawn[box] {
			drawn[box] = true
			d.WriteString(box)
		}
	}
	return d.String()
}
