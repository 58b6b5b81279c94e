// Package chart draws plots as SVG that stands alone or inside a page.
//
// A chart's size does not grow with its data: points that would cover one
// another are left out. Text and rules take the page's colour. Every name is
// escaped, and a point that is not finite, or not positive on a logarithmic
// axis, is skipped.
//
// It stands in for gonum/plot, which would slow every start of the command and
// add megabytes of fonts to it.
package chart

import (
	"fmt"
	"html"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Lengths are in SVG units, which are pixels at the chart's natural size.
const (
	width         = 760
	defaultHeight = 300
	marginLeft    = 86
	marginRight   = 20
	marginTop     = 10
	marginBottom  = 46
	// letterWidth is a generous mean for the chart's 12-unit type.
	letterWidth = 6.8
	legendRow   = 20
	maxLegend   = 24
)

// A Chart is a set of series over two axes.
type Chart struct {
	// Title names the chart for screen readers. It is not drawn.
	Title  string
	X, Y   Axis
	Series []Series
	// Height is that of the plotting area; 0 means the usual.
	Height int
}

// Mark is the way in which a series is drawn.
type Mark uint8

const (
	Line     Mark = iota
	Dots          // with a bar from Low to High, if those are given
	LineDots      // a line with its points marked
	Steps         // each Y holds until the next X
	Dashes        // a dashed line
	Ticks         // a short level stroke at each point
	Boxes         // from (X, Y) to (X2, Y2), cut off at the axes
)

// Color is a place in the palette, which repeats after [Gray]. Its colours differ
// for most colour-blind readers, and show on both light and dark pages.
type Color int

const (
	Blue Color = iota
	Red
	Green
	Orange
	Purple
	Sky
	Brown
	Gray
)

func (c Color) hex() string {
	palette := [...]string{"#2b7bd6", "#dd5039", "#12a07a", "#e69f00", "#b565b0", "#56b4e9", "#9c6f44", "#8a919c"}
	return palette[uint(c)%uint(len(palette))]
}

// A Series is a run of points. Those of its slices that are set have one length.
type Series struct {
	// Name is its entry in the legend, if any.
	Name      string
	Mark      Mark
	Color     Color
	X, Y      []float64
	Low, High []float64
	X2, Y2    []float64
}

// A canvas is a chart while it is being drawn.
type canvas struct {
	strings.Builder
	x, y *scale
}

func (c *canvas) printf(format string, args ...any) { _, _ = fmt.Fprintf(c, format, args...) }

// SVG returns the chart as one svg element.
func (c Chart) SVG() string {
	legend, legendHeight := c.legend()
	top := marginTop + legendHeight
	bottom := top + defaultHeight
	if c.Height > 0 {
		bottom = top + float64(c.Height)
	}
	var xs, ys [][]float64
	for _, s := range c.Series {
		xs, ys = append(xs, s.X, s.X2), append(ys, s.Y, s.Y2, s.Low, s.High)
	}
	out := &canvas{x: newScale(c.X, xs, marginLeft, width-marginRight), y: newScale(c.Y, ys, bottom, top)}
	out.printf(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %.0f" role="img" aria-label="%s" font-family="system-ui,sans-serif" font-size="12" fill="currentColor">`,
		width, bottom+marginBottom, escape(c.Title))
	out.WriteString(legend)
	out.axes()
	// A nested viewport clips, and needs no id that two charts could share.
	out.printf(`<svg x="%[1]d" y="%.0[2]f" width="%[3]d" height="%.0[4]f" viewBox="%[1]d %.0[2]f %[3]d %.0[4]f">`, marginLeft, top, width-marginLeft-marginRight, bottom-top)
	for _, s := range c.Series {
		out.series(s)
	}
	out.WriteString("</svg></svg>")
	return out.String()
}

func (c *canvas) axes() {
	left, right, bottom, top := c.x.from, c.x.to, c.y.from, c.y.to
	var grid strings.Builder
	for _, t := range c.x.ticks(horizontalTicks) {
		fmt.Fprintf(&grid, "M%.1f %.0fV%.0f", t.at, top, bottom)
		c.label(t.at, bottom+17, "middle", t.text)
	}
	for _, t := range c.y.ticks(max(3, int(bottom-top)/verticalTickGap)) {
		fmt.Fprintf(&grid, "M%.0f %.1fH%.0f", left, t.at, right)
		c.label(left-7, t.at+4, "end", t.text)
	}
	c.printf(`<path d="%s" stroke="currentColor" opacity=".09"/>`, grid.String())
	c.printf(`<path d="M%.0f %.0fV%.0fH%.0f" fill="none" stroke="currentColor" opacity=".4"/>`, left, top, bottom, right)
	c.printf(`<text x="%.0f" y="%.0f" text-anchor="middle" font-size="13">%s</text>`, (left+right)/2, bottom+marginBottom-7, clip(c.x.title(), right-left))
	c.printf(`<text transform="translate(14 %.0f)rotate(-90)" text-anchor="middle" font-size="13">%s</text>`, (top+bottom)/2, clip(c.y.title(), bottom-top+marginBottom))
}

func (c *canvas) label(x, y float64, anchor, text string) {
	c.printf(`<text x="%.1f" y="%.1f" text-anchor="%s" opacity=".72">%s</text>`, x, y, anchor, escape(text))
}

// escape returns text as markup, without the control characters that XML forbids.
func escape(text string) string {
	return html.EscapeString(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text))
}

// clip returns text as markup, shortened to about the given length.
func clip(text string, length float64) string {
	return escape(shorten(text, int(length/letterWidth)))
}

func shorten(text string, letters int) string {
	if utf8.RuneCountInString(text) <= letters {
		return text
	}
	return string([]rune(text)[:max(letters-1, 0)]) + "…"
}

// legend lays the named series out in rows above the plot.
func (c Chart) legend() (markup string, height float64) {
	const sample, gap, longest = 26, 16, 48
	var out canvas
	x, entries := float64(marginLeft), 0
	for _, s := range c.Series {
		if s.Name == "" || len(s.X) == 0 || entries == maxLegend {
			continue
		}
		name := shorten(s.Name, longest)
		length := sample + letterWidth*float64(utf8.RuneCountInString(name))
		if entries == 0 || x+length > width-marginRight {
			x, height = marginLeft, height+legendRow
		}
		out.sample(s, x, height-legendRow/2)
		out.printf(`<text x="%.0f" y="%.0f">%s</text>`, x+sample, height-legendRow/2+4, escape(name))
		x, entries = x+length+gap, entries+1
	}
	return out.String(), height
}
