package comparison

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/page"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/summary"
	"github.com/kaiho-opt/kaiho/core"
)

const (
	// maxTerminalRows is the longest table that a terminal gets.
	maxTerminalRows = 60
	answerDigits    = 10
	timeDigits      = 3
)

// WriteTable writes the comparison for a terminal: a line for each problem and
// method if they are few, and else one for each method.
func (c *Comparison) WriteTable(w io.Writer) error {
	table := c.groupTable()
	if len(table.Rows) > maxTerminalRows {
		table = c.methodTable()
	}
	rows := [][]string{nil}
	for _, column := range table.Columns {
		rows[0] = append(rows[0], column.Title)
	}
	for _, cells := range table.Rows[:min(len(table.Rows), maxTerminalRows)] {
		var line []string
		for _, cell := range cells {
			line = append(line, cell.Text)
		}
		rows = append(rows, line)
	}
	if hidden := len(table.Rows) - maxTerminalRows; hidden > 0 {
		rows = append(rows, []string{fmt.Sprintf("... and %d more in the report", hidden)})
	}
	return summary.Table(w, "", rows)
}

func texts(titles ...string) (columns []page.Column) {
	for _, title := range titles {
		columns = append(columns, page.Column{Title: title})
	}
	return columns
}

func numbers(titles ...string) (columns []page.Column) {
	for _, title := range titles {
		columns = append(columns, page.Column{Title: title, Numeric: true})
	}
	return columns
}

func cells(values ...string) (row []page.Cell) {
	for _, value := range values {
		row = append(row, page.Cell{Text: value})
	}
	return row
}

func statusCell(text string, answered bool) []page.Cell {
	switch {
	case answered:
		return []page.Cell{{Text: text, Tone: page.Good}}
	case text == string(core.StatusFailed):
		return []page.Cell{{Text: text, Tone: page.Bad}}
	}
	return []page.Cell{{Text: text, Tone: page.Caution}}
}

// figureTitles head the cells that figures returns.
var figureTitles = []string{"objective", "roots", "boxes", "iterations", "seconds"}

func figures(get func(figure func(row) float64) float64) []page.Cell {
	count := func(value float64) string {
		if value == 0 {
			return ""
		}
		return whole(value)
	}
	return cells(rounded(get(objectiveOf), answerDigits), whole(get(rootsOf)), count(get(boxesOf)), count(get(iterationsOf)), seconds(get(secondsOf)))
}

// seconds writes a time to a few digits, without an exponent.
func seconds(value float64) string {
	short, err := strconv.ParseFloat(rounded(value, timeDigits), 64)
	if err != nil {
		return ""
	}
	return strconv.FormatFloat(short, 'f', -1, 64)
}

// groupTable has a line for each problem and method, with medians over the repeats.
func (c *Comparison) groupTable() page.Table {
	table := page.Table{Columns: slices.Concat(texts("problem", "method", "status"), numbers(figureTitles...)), Sortable: true}
	for _, g := range c.groups {
		table.Rows = append(table.Rows, slices.Concat(cells(g.instance, g.variant), statusCell(g.status(), g.answered()), figures(g.median)))
	}
	return withoutEmptyColumns(table)
}

// runTable has a line for each run.
func (c *Comparison) runTable() page.Table {
	table := page.Table{Columns: texts("problem", "method"), Sortable: true}
	for axis := range c.manifest.Sweep {
		table.Columns = append(table.Columns, numbers(c.shortPath(axis))...)
	}
	table.Columns = slices.Concat(table.Columns, numbers("repeat"), texts("status"), numbers(figureTitles...), texts("id", "remark"))
	for _, r := range c.rows {
		remark := page.Cell{}
		if !r.status.Answered() {
			remark = page.Cell{Text: r.message, Tone: page.Muted}
		} else if r.disputed {
			remark = page.Cell{Text: "methods disagree", Tone: page.Caution}
		}
		table.Rows = append(table.Rows, slices.Concat(
			cells(r.Problem, r.Method), cells(r.Values...), cells(strconv.Itoa(r.Repeat)), statusCell(string(r.status), r.status.Answered()),
			figures(func(figure func(row) float64) float64 { return figure(r) }), []page.Cell{{Text: r.ID, Tone: page.Muted}, remark}))
	}
	return withoutEmptyColumns(table)
}

// methodTable has a line for each method over all of its problems.
func (c *Comparison) methodTable() page.Table {
	table := page.Table{Columns: slices.Concat(texts("method"), numbers("runs", "answered", "fastest on", "median seconds", "total seconds")), Sortable: true}
	ratios := c.ratios(secondsOf)
	for _, groups := range partition(c.groups, func(g *group) string { return g.variant }) {
		var times []float64
		answered, fastest, total := 0, 0, 0.0
		for _, g := range groups {
			if ratios[g] == 1 {
				fastest++
			}
			for _, r := range g.rows {
				if times, total = append(times, r.seconds), total+r.seconds; r.status.Answered() {
					answered++
				}
			}
		}
		table.Rows = append(table.Rows, cells(
			groups[0].variant, strconv.Itoa(len(times)), strconv.Itoa(answered), strconv.Itoa(fastest), seconds(median(times)), seconds(total)))
	}
	return table
}

// ratios returns each group's cost over the least cost of an answer on its
// instance; infinity where it gave no answer.
func (c *Comparison) ratios(cost func(row) float64) map[*group]float64 {
	ratios := map[*group]float64{}
	for _, rivals := range partition(c.groups, func(g *group) int { return g.Instance }) {
		best := math.Inf(1)
		for _, g := range rivals {
			if ratios[g] = math.Inf(1); g.answered() && g.median(cost) > 0 {
				ratios[g] = g.median(cost)
			}
			best = min(best, ratios[g])
		}
		for _, g := range rivals {
			if !math.IsInf(best, 1) {
				ratios[g] /= best
			}
		}
	}
	return ratios
}

// partition splits items by key, in the order in which the keys first appear.
func partition[T any, K comparable](items []T, key func(T) K) (parts [][]T) {
	places := map[K]int{}
	for _, item := range items {
		place, ok := places[key(item)]
		if !ok {
			place, parts = len(parts), append(parts, nil)
			places[key(item)] = place
		}
		parts[place] = append(parts[place], item)
	}
	return parts
}

func withoutEmptyColumns(table page.Table) page.Table {
	for j := len(table.Columns) - 1; j >= 0 && len(table.Rows) > 0; j-- {
		if slices.ContainsFunc(table.Rows, func(row []page.Cell) bool { return row[j].Text != "" }) {
			continue
		}
		table.Columns = slices.Delete(table.Columns, j, j+1)
		for i, row := range table.Rows {
			table.Rows[i] = slices.Delete(row, j, j+1)
		}
	}
	return table
}
