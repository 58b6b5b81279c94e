package report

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
	// maxAcross is the most columns of values in a table, and lines in a profile.
	maxAcross = 24
	// rootDigits lets six variables stand side by side.
	rootDigits = 8
)

func (r *report) roots() {
	if !r.isSearch() {
		return
	}
	s := page.Section{Title: "Roots"}
	if len(r.result.Roots) > 0 {
		s.Tables = []page.Table{r.rootTable()}
	} else if r.result.Status == core.StatusComplete && r.result.Check.Passed {
		s.Notes = []page.Note{{Text: "There is no root within the bounds."}}
	} else {
		s.Notes = []page.Note{{Text: "No root was proved."}}
	}
	switch free, found := r.spec.Free(), len(r.result.Roots)+len(r.result.Undecided) > 0; {
	case len(free) == 1:
		s.Figures = r.lineFigures(free[0])
	case len(free) > 1 && found:
		s.Figures = []page.Figure{r.planeFigure(free)}
		if len(free) > 2 && len(r.result.Roots) > 0 {
			s.Figures = append(s.Figures, r.profileFigure())
		}
	}
	r.add(s)
}

// rootTable has a row for each root, or a column if the variables are many.
func (r *report) rootTable() page.Table {
	const fewVariables = 8
	roots, names, widest := r.result.Roots, r.spec.Names(), 0.0
	for _, root := range roots {
		for j := range names {
			widest = max(widest, at(root.Upper, j)-at(root.Lower, j))
		}
	}
	table := page.Table{Caption: fmt.Sprintf("The widest box around a root measures %s.", rough(widest))}
	if len(names) <= fewVariables {
		table.Columns = columns("Root", names...)
		for k, root := range roots[:min(len(roots), maxRows)] {
			row := cells(strconv.Itoa(k + 1))
			for j := range names {
				row = append(row, page.Cell{Text: number(at(root.X, j), rootDigits)})
			}
			table.Rows = append(table.Rows, row)
		}
		return shortened(table, len(roots))
	}
	table.Columns, table.Rows = columns("Variable"), make([][]page.Cell, min(len(names), maxRows))
	for j := range table.Rows {
		table.Rows[j] = cells(names[j])
	}
	for k, root := range roots[:min(len(roots), maxAcross)] {
		table.Columns = append(table.Columns, page.Column{Title: "Root " + strconv.Itoa(k+1), Numeric: true})
		for j := range table.Rows {
			table.Rows[j] = append(table.Rows[j], page.Cell{Text: number(at(root.X, j), rootDigits)})
		}
	}
	table.Caption += firstRoots(len(roots))
	return shortened(table, len(names))
}

func firstRoots(total int) string {
	if total <= maxAcross {
		return ""
	}
	return fmt.Sprintf(" The first %d of %d roots are shown.", maxAcross, total)
}

// rootsAt returns component j of every root.
func (r *report) rootsAt(j int) []float64 {
	values := make([]float64, len(r.result.Roots))
	for k, root := range r.result.Roots {
		values[k] = at(root.X, j)
	}
	return values
}

// regionsAt returns the ends of every undecided region in component j.
func (r *report) regionsAt(j int) (lower, upper []float64) {
	for _, region := range r.result.Undecided {
		lower, upper = append(lower, at(region.Lower, j)), append(upper, at(region.Upper, j))
	}
	return lower, upper
}

// findings returns the roots as dots and the undecided regions as boxes, along component j.
func (r *report) findings(j int) (roots, regions chart.Series) {
	regions = chart.Series{Name: "undecided", Mark: chart.Boxes, Color: chart.Orange}
	regions.X, regions.X2 = r.regionsAt(j)
	return chart.Series{Name: "proved root", Mark: chart.Dots, X: r.rootsAt(j)}, regions
}

// lineFigures plots the equation of the one free variable j, over its bounds or,
// where they are open, around what was found.
func (r *report) lineFigures(j int) []page.Figure {
	v := r.spec.Variables[j]
	roots, regions := r.findings(j)
	within := extent(slices.Concat(roots.X, regions.X, regions.X2, []float64{v.Lower, v.Upper}))
	reach := max(within[1]-within[0], 1) / 4
	curve := chart.Series{Name: "left − right", Color: chart.Gray, X: samples([]float64{v.Clamp(within[0] - reach), v.Clamp(within[1] + reach)}, false)}
	x, values := core.Request{Problem: r.loaded.Problem}.StartPoint(), core.NewValues(r.spec)
	var sizes []float64
	for _, x[j] = range curve.X {
		if r.loaded.Problem.Evaluate(x, values) != nil {
			return nil
		}
		if curve.Y = append(curve.Y, values.Residuals[0]); math.Abs(values.Residuals[0]) <= math.MaxFloat64 {
			sizes = append(sizes, math.Abs(values.Residuals[0]))
		}
	}
	if len(sizes) > 0 {
		// The largest tenth of the values may belong to poles.
		slices.Sort(sizes)
		usual := sizes[len(sizes)*9/10]
		hideSpikes(curve.Y, []float64{-usual, usual})
	}
	roots.Y = make([]float64, len(roots.X))
	regions.Y, regions.Y2 = slices.Repeat([]float64{math.Inf(-1)}, len(regions.X)), slices.Repeat([]float64{math.Inf(1)}, len(regions.X))
	return []page.Figure{{Chart: chart.Chart{
		Title: "The equation and its roots", X: chart.Axis{Label: v.Name}, Y: chart.Axis{Include: []float64{0}},
		Series: []chart.Series{regions, curve, roots},
	}}}
}

// planeFigure projects the findings on the two variables in which they spread most.
func (r *report) planeFigure(free []int) page.Figure {
	spread := make([]float64, len(r.spec.Variables))
	for _, j := range free {
		lower, upper := r.regionsAt(j)
		within := extent(slices.Concat(r.rootsAt(j), lower, upper))
		spread[j] = within[1] - within[0]
	}
	bySpread := slices.SortedStableFunc(slices.Values(free), func(a, b int) int { return cmp.Compare(spread[b], spread[a]) })
	i, j := min(bySpread[0], bySpread[1]), max(bySpread[0], bySpread[1])
	roots, regions := r.findings(i)
	roots.Y = r.rootsAt(j)
	regions.Y, regions.Y2 = r.regionsAt(j)
	across, up := r.spec.Variables[i].Name, r.spec.Variables[j].Name
	figure := page.Figure{Chart: chart.Chart{
		Title: "In the plane of " + across + " and " + up, X: chart.Axis{Label: across}, Y: chart.Axis{Label: up}, Series: []chart.Series{regions, roots},
	}}
	if len(free) > 2 {
		figure.Caption = "These are the two variables that vary most. Roots that differ only in others coincide here."
	}
	return figure
}

func (r *report) profileFigure() page.Figure {
	n, roots := len(r.spec.Variables), r.result.Roots
	c, mark := chart.Chart{Title: "Each root, variable by variable", X: chart.Axis{Label: "variable", Whole: true}, Y: chart.Axis{Label: "value"}}, chart.Line
	if n <= maxNamed {
		c.X, mark = chart.Axis{Names: r.spec.Names()}, chart.LineDots
	}
	for k, root := range roots[:min(len(roots), maxAcross)] {
		s := chart.Series{Mark: mark, Color: chart.Color(k), X: ordinals(len(root.X)), Y: root.X}
		if len(roots) <= int(chart.Gray)+1 {
			s.Name = "root " + strconv.Itoa(k+1)
		}
		c.Series = append(c.Series, s)
	}
	return page.Figure{Chart: c, Caption: firstRoots(len(roots))}
}

func (r *report) undecided() {
	const shownVariables = 6
	regions, names := r.result.Undecided, r.spec.Names()
	if len(regions) == 0 {
		return
	}
	table := page.Table{Columns: []page.Column{{Title: "Region"}, {Title: "Extent"}, {Title: "Reason"}}, Caption: "A region may hold any number of roots, or none."}
	for k, region := range regions[:min(len(regions), maxRows)] {
		var ranges []string
		for j, name := range names[:min(len(names), shownVariables)] {
			ranges = append(ranges, fmt.Sprintf("%s from %s to %s", name, value(at(region.Lower, j)), value(at(region.Upper, j))))
		}
		if len(names) > shownVariables {
			ranges = append(ranges, "…")
		}
		table.Rows = append(table.Rows, cells(strconv.Itoa(k+1), strings.Join(ranges, "; "), region.Reason))
	}
	r.add(page.Section{Title: "Undecided regions", Tables: []page.Table{shortened(table, len(regions))}})
}
