package comparison

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/chart"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/page"
	"github.com/kaiho-opt/kaiho/core"
)

const (
	// maxCurves in a figure and maxFigures in a section keep the page readable and quick.
	maxCurves  = 8
	maxFigures = 12
	// logSpan is the ratio of values past which an axis is logarithmic.
	logSpan     = 30
	smallHeight = 220
)

// A cost is a figure by which methods are ranked.
type cost struct {
	title, label string
	of           func(row) float64
}

var costs = []cost{{"Time", "seconds", secondsOf}, {"Boxes", "boxes", boxesOf}, {"Iterations", "iterations", iterationsOf}}

// costsInUse leaves out boxes where nothing searched, and iterations where something did.
func (c *Comparison) costsInUse() []cost {
	if slices.ContainsFunc(c.rows, func(r row) bool { return r.boxes > 0 }) {
		return costs[:2]
	}
	return []cost{costs[0], costs[2]}
}

func figure(title string, x, y chart.Axis, series []chart.Series, caption string) page.Figure {
	if len(series) > maxCurves {
		caption += fmt.Sprintf(" The first %d of %d curves are drawn.", maxCurves, len(series))
		series = series[:maxCurves]
	}
	for i := range series {
		series[i].Color = chart.Color(i)
	}
	return page.Figure{Chart: chart.Chart{Title: title, X: x, Y: y, Series: series}, Caption: strings.TrimSpace(caption)}
}

// profile is Dolan and Moré's performance profile: for each method, the share of
// its problems that it answers within a factor of the best method's cost.
func (c *Comparison) profile(by cost) page.Figure {
	ratios, widest := c.ratios(by.of), 2.0
	for _, ratio := range ratios {
		if !math.IsInf(ratio, 1) {
			widest = max(widest, 1.1*ratio)
		}
	}
	var curves []chart.Series
	for _, groups := range partition(c.groups, func(g *group) string { return g.variant }) {
		slices.SortFunc(groups, func(a, b *group) int { return cmp.Compare(ratios[a], ratios[b]) })
		curve := chart.Series{Name: groups[0].variant, Mark: chart.Steps, X: []float64{1}, Y: []float64{0}}
		for i, g := range groups {
			if !math.IsInf(ratios[g], 1) {
				curve.X, curve.Y = append(curve.X, ratios[g]), append(curve.Y, 100*float64(i+1)/float64(len(groups)))
			}
		}
		curve.X, curve.Y = append(curve.X, widest), append(curve.Y, curve.Y[len(curve.Y)-1])
		curves = append(curves, curve)
	}
	return figure(by.title, chart.Axis{Label: "times the best method's " + by.label, Log: true},
		chart.Axis{Label: "% of problems answered", Include: []float64{0, 100}}, curves,
		"A method's share counts the problems that it takes. Higher and further left is better.")
}

// againstSweep plots a cost against one swept value, with a curve for each problem and method.
func (c *Comparison) againstSweep(axis int, by cost) page.Figure {
	groups := slices.DeleteFunc(slices.Clone(c.groups), func(g *group) bool { return g.Values[axis] == "" })
	x, place := sweepAxis(c.shortPath(axis), groups, axis)
	severalProblems := len(partition(groups, func(g *group) string { return g.Problem })) > 1
	var curves []chart.Series
	var all []float64
	for _, line := range partition(groups, func(g *group) [2]string { return [2]string{g.Problem, g.Method} }) {
		curve := chart.Series{Name: line[0].Method, Mark: chart.LineDots}
		if severalProblems {
			curve.Name += " on " + line[0].Problem
		}
		slices.SortStableFunc(line, func(a, b *group) int { return cmp.Compare(place[a.Values[axis]], place[b.Values[axis]]) })
		for _, at := range partition(line, func(g *group) string { return g.Values[axis] }) {
			var values []float64
			for _, g := range at {
				if g.answered() && g.median(by.of) > 0 {
					values = append(values, g.median(by.of))
				}
			}
			curve.X, curve.Y = append(curve.X, place[at[0].Values[axis]]), append(curve.Y, median(values))
		}
		curves, all = append(curves, curve), append(all, curve.Y...)
	}
	y := chart.Axis{Label: by.label, Log: spansDecades(all)}
	if !y.Log {
		y.Include = []float64{0}
	}
	return figure(by.title+" against "+c.shortPath(axis), x, y, curves, "Medians of the answered runs, over repeats and any other swept values.")
}

// sweepAxis places each value at its number or, unless all are numbers, in order.
func sweepAxis(label string, groups []*group, axis int) (chart.Axis, map[string]float64) {
	x, place := chart.Axis{Label: label, Whole: true}, map[string]float64{}
	var names []string
	var values []float64
	for _, at := range partition(groups, func(g *group) string { return g.Values[axis] }) {
		names = append(names, at[0].Values[axis])
		if value, err := strconv.ParseFloat(at[0].Values[axis], 64); err == nil && !math.IsInf(value, 0) && !math.IsNaN(value) {
			values, x.Whole = append(values, value), x.Whole && value == math.Trunc(value)
		}
	}
	if len(values) < len(names) {
		x.Names, values = names, nil
		for i := range names {
			values = append(values, float64(i+1))
		}
	} else {
		x.Log = spansDecades(values)
	}
	for i, name := range names {
		place[name] = values[i]
	}
	return x, place
}

func spansDecades(values []float64) bool {
	values = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	return len(values) > 0 && slices.Min(values) > 0 && slices.Max(values) > logSpan*slices.Min(values)
}

// convergence plots each method's progress on one instance: its objective by
// iteration or, where none has one, the part of a search that is done by boxes.
func convergence(rivals []*group) (page.Figure, bool) {
	descends := slices.ContainsFunc(rivals, func(g *group) bool {
		return slices.ContainsFunc(g.history, func(s core.Sample) bool { return s.Objective != nil })
	})
	var curves []chart.Series
	var steps, values []float64
	for _, g := range rivals {
		curve := chart.Series{Name: g.variant, Mark: chart.LineDots}
		for _, sample := range g.history {
			if descends && sample.Objective != nil {
				curve.X, curve.Y = append(curve.X, float64(sample.Iterations+1)), append(curve.Y, float64(*sample.Objective))
			} else if !descends && sample.Boxes > 0 {
				curve.X, curve.Y = append(curve.X, float64(sample.Boxes)), append(curve.Y, 100*sample.Fraction)
			}
		}
		if len(curve.X) > 0 {
			curves, steps, values = append(curves, curve), append(steps, curve.X...), append(values, curve.Y...)
		}
	}
	x := chart.Axis{Label: "boxes", Whole: true, Log: spansDecades(steps)}
	y := chart.Axis{Label: "% of the search done", Include: []float64{0, 100}}
	if descends {
		positive := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return v == 0 })
		x.Label, y = "iterate (1 is the start)", chart.Axis{Label: "objective", Log: spansDecades(positive)}
	}
	f := figure(rivals[0].instance, x, y, curves, "")
	f.Height = smallHeight
	return f, len(steps) > len(curves)
}
