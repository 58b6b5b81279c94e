package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/chart"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/page"
	"github.com/kaiho-opt/kaiho/core"
)

const (
	// maxNamed is the most levels that a chart names and marks one by one.
	maxNamed = 30
	// maxSpread is the widest ratio of sizes that one axis shows well.
	maxSpread = 100
)

// A level is a variable or a constraint: a value with its bounds.
type level struct {
	name                string
	value, lower, upper float64
	// state says how it meets a bound, and is "" if it is clear of both.
	state    string
	violated bool
}

func (l level) color() chart.Color {
	switch {
	case l.violated:
		return chart.Red
	case l.state != "":
		return chart.Orange
	}
	return chart.Blue
}

func (l level) bounded() bool { return !math.IsInf(l.lower, 0) || !math.IsInf(l.upper, 0) }

func boundColumns() []page.Column {
	return []page.Column{{Title: "Lower", Numeric: true}, {}, {Title: "Upper"}, {Title: "State"}}
}

// boundCells returns the level's cells under boundColumns.
func (l level) boundCells() []page.Cell {
	const boundDigits = 6
	state := page.Cell{Text: l.state, Tone: page.Caution}
	if l.violated {
		state.Tone = page.Bad
	}
	return []page.Cell{
		{Text: number(l.lower, boundDigits), Tone: page.Muted},
		{Gauge: &chart.Gauge{Value: l.value, Lower: l.lower, Upper: l.upper, Color: l.color()}},
		{Text: number(l.upper, boundDigits), Tone: page.Muted},
		state,
	}
}

func (r *report) variableLevels() []level {
	sides := map[string]string{}
	for _, active := range r.result.ActiveBounds {
		sides[active.Variable] = "at " + active.Side
	}
	levels := make([]level, len(r.spec.Variables))
	for j, v := range r.spec.Variables {
		l := level{name: v.Name, value: r.result.X[j], lower: v.Lower, upper: v.Upper, state: sides[v.Name]}
		if v.Fixed() {
			l.state = "fixed"
		} else if l.state == "" && v.Clamp(l.value) != l.value {
			l.state, l.violated = "outside", true
		}
		levels[j] = l
	}
	return levels
}

func (r *report) solution() {
	if r.isSearch() {
		return
	}
	levels, fit := r.variableLevels(), r.result.Fit
	s := page.Section{Title: "Solution", Facts: r.statistics()}
	if fit == nil {
		s.Tables = []page.Table{levelTable("Variable", levels)}
	} else {
		s.Tables = []page.Table{r.parameterTable()}
		if bounded := slices.DeleteFunc(slices.Clone(levels), func(l level) bool { return !l.bounded() }); len(bounded) > 0 {
			s.Tables = append(s.Tables, levelTable("Bounded parameter", bounded))
		}
	}
	if len(r.loaded.Curves) == 0 || len(levels) > maxNamed {
		s.Figures = levelFigures("The solution", "variable", "at a bound", levels)
	}
	r.add(s)
}

func levelTable(what string, levels []level) page.Table {
	table, bounded := page.Table{Columns: columns(what, "Value")}, slices.ContainsFunc(levels, level.bounded)
	if bounded {
		table.Columns = append(table.Columns, boundColumns()...)
	}
	for _, l := range levels[:min(len(levels), maxRows)] {
		row := cells(l.name, value(l.value))
		if bounded {
			row = append(row, l.boundCells()...)
		}
		table.Rows = append(table.Rows, row)
	}
	return shortened(table, len(levels))
}

func (r *report) constraints() {
	results := r.result.Constraints
	if len(results) == 0 || len(results) != len(r.spec.Constraints) {
		return
	}
	levels, order := make([]level, len(results)), make([]int, len(results))
	active, violated := 0, 0
	for i, c := range r.spec.Constraints {
		levels[i], order[i] = level{name: c.Name, value: float64(results[i].Value), lower: c.Lower, upper: c.Upper}, i
		if results[i].Violation != 0 {
			levels[i].state, levels[i].violated, violated = "violated", true, violated+1
		} else if results[i].Active {
			levels[i].state, active = "active", active+1
		}
	}
	table := page.Table{Columns: append(columns("Constraint", "Value", "Multiplier"), boundColumns()...),
		Caption: "A multiplier is the rate at which the best objective changes as the constraint's active bound is raised."}
	if len(levels) > maxNamed {
		// The states happen to sort as they matter: violated, active, then none.
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(levels[b].state, levels[a].state) })
		table.Caption += " Violated and active constraints come first."
	}
	for _, i := range order[:min(len(order), maxRows)] {
		table.Rows = append(table.Rows, append(cells(levels[i].name, value(levels[i].value), rough(results[i].Multiplier)), levels[i].boundCells()...))
	}
	r.add(page.Section{
		Title: "Constraints", Facts: []page.Fact{count("In all", len(levels)), count("Active", active), count("Violated", violated)},
		Tables: []page.Table{shortened(table, len(levels))}, Figures: levelFigures("The constraints", "constraint", "active", levels),
	})
}

// levelFigures plots levels on one axis, if they are alike enough to share it.
// Otherwise the table's gauges show each on its own scale.
func levelFigures(title, what, touching string, levels []level) []page.Figure {
	if len(levels) < 2 || len(levels) <= maxNamed && !shareScale(levels) {
		return nil
	}
	c := chart.Chart{Title: title, X: chart.Axis{Label: what, Whole: true}, Y: chart.Axis{Label: "value"}}
	if !isVector(levels) && len(levels) <= maxNamed {
		c.Height = lowChart
	}
	places := ordinals(len(levels))
	lower := chart.Series{Mark: chart.Dashes, Color: chart.Gray, X: places}
	upper, line := lower, chart.Series{X: places}
	dots := map[chart.Color]*chart.Series{
		chart.Blue: {Name: "value"}, chart.Orange: {Name: touching}, chart.Red: {Name: "violated"},
	}
	for i, l := range levels {
		lower.Y, upper.Y, line.Y = append(lower.Y, l.lower), append(upper.Y, l.upper), append(line.Y, l.value)
		group := dots[l.color()]
		group.X, group.Y = append(group.X, places[i]), append(group.Y, l.value)
		if l.bounded() {
			lower.Name, c.Title = "bounds", title+", with bounds"
		}
		if len(levels) <= maxNamed {
			c.X.Names, c.X.Label, lower.Mark, upper.Mark = append(c.X.Names, l.name), "", chart.Ticks, chart.Ticks
		}
	}
	c.Series = []chart.Series{lower, upper}
	if isVector(levels) {
		c.Series = append(c.Series, line)
	}
	for _, color := range []chart.Color{chart.Blue, chart.Orange, chart.Red} {
		dots[color].Mark, dots[color].Color = chart.Dots, color
		c.Series = append(c.Series, *dots[color])
	}
	return []page.Figure{{Chart: c}}
}

// isVector reports whether the levels are the components of one name.
func isVector(levels []level) bool {
	base, _, indexed := strings.Cut(levels[0].name, "[")
	return indexed && !slices.ContainsFunc(levels, func(l level) bool { return !strings.HasPrefix(l.name, base+"[") })
}

func shareScale(levels []level) bool {
	least, most := math.Inf(1), 0.0
	for _, l := range levels {
		size := 0.0
		for _, v := range [...]float64{l.value, l.lower, l.upper} {
			if math.Abs(v) <= math.MaxFloat64 {
				size = max(size, math.Abs(v))
			}
		}
		if size > 0 {
			least, most = min(least, size), max(most, size)
		}
	}
	return isVector(levels) || most <= maxSpread*least && slices.ContainsFunc(levels, level.bounded)
}

// statistics returns the figures of a fit's uncertainty and a system's conditioning.
func (r *report) statistics() (facts []page.Fact) {
	if fit := r.result.Fit; fit != nil {
		convention := fit.Sigma
		if r.spec.Sigma == core.SigmaNone {
			convention += " from the residuals"
		}
		facts = append(facts, page.Fact{Label: "Chi-square", Value: rough(fit.ChiSquare)}, count("Degrees of freedom", fit.DegreesOfFreedom),
			page.Fact{Label: "Sigma", Value: convention}, page.Fact{Label: "Tanaka's ratio m/M", Value: rough(fit.TanakaRatio)},
			page.Fact{Label: "Contraction rate", Value: rough(fit.Contraction)})
	}
	if c := r.result.Conditioning; c != nil {
		determinant := rough(c.Determinant)
		if c.Determinant == 0 && !math.IsInf(float64(c.Log10Determinant), 0) {
			determinant = "±10^" + rough(c.Log10Determinant)
		}
		facts = append(facts, page.Fact{Label: "Condition number", Value: rough(c.Condition)}, count("Rank", c.Rank),
			page.Fact{Label: "Row-normalized determinant", Value: determinant}, count("Active bounds", len(r.result.ActiveBounds)))
	}
	return facts
}
