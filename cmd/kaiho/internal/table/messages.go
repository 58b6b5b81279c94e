package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
)

// summaryLabels begin the rows that spreadsheets have below their data.
var summaryLabels = []string{"total", "totals", "grand total", "sum", "mean", "average", "summe", "合計", "平均"}

func (c *conversion) report(all *chunk) {
	if n := all.dropped.count; n > 0 {
		c.warnf(0, "dropped %s of %d for missing values; the first is row %d", countOf(n, "row"), c.rows+n, all.dropped.line)
	}
	if n := all.commented.count; n > 0 {
		c.warnf(all.commented.line, "%s like this one read as a comment; if it is data, put its first cell in quotes", countOf(n, "row"))
	}
	if all.swallowed.count > 0 {
		c.warnf(all.swallowed.line, "a quoted cell runs on into the next line, which looks like a row; check the quotation marks")
	}
	if c.commaAmbiguous && c.delimiter != ',' {
		c.warnf(c.start.line, `the commas are read as decimal commas; if they divide two columns, set delimiter: ","`)
	}
	in := c.scannerAt(all.last.place, c.delimiter)
	in.scan(&all.last, len(c.text))
	for _, cell := range all.last.cells {
		if slices.Contains(summaryLabels, strings.ToLower(strings.TrimSuffix(cell, ":"))) {
			c.warnf(all.last.line, "the last row, %q, is read as data; if it is a summary, remove it", cell)
		}
	}
}

func countOf(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// A cellAt is a cell with its line, and its column from 0.
type cellAt struct {
	text         string
	line, column int
}

func (t *Table) cellError(c cellAt, format string, args ...any) error {
	name := ""
	if t.names[c.column] != placeName(c.column) {
		name = fmt.Sprintf(" (%.40s)", t.names[c.column])
	}
	return source.Position{File: t.name, Line: c.line, Column: c.column + 1}.Errorf(
		"row %d, column %d%s: %s", c.line, c.column+1, name, fmt.Sprintf(format, args...))
}

func (c *conversion) notNumber(cell cellAt) error {
	cause, mend := fmt.Sprintf("%.40q is not a number", cell.text), ""
	if cell.text == "" {
		cause = "the cell is empty"
	}
	switch kind := classify(cell.text); {
	case kind == dirtyCell && isTorn(cell.text):
		mend = `; if it is several, set "delimiter"`
	case kind == wordCell && cell.line == c.start.line && c.headerLine == 0:
		mend = `; if this row is a header or a title, set "header" or "skip"`
	case !c.byRow:
		mend = `; "missing: skip" drops such rows`
	}
	return c.cellError(cell, "%s%s", cause, mend)
}

func (c *conversion) ragged(r *record) error {
	cells, mend := len(r.cells), `check the row, or set "delimiter" or "skip"`
	column := cells
	switch {
	case cells > len(c.kinds) && c.delimiter == ',':
		cells, column, mend = r.filled(), len(c.kinds), `a cell with a comma in it needs quotes, and every column a name (see "names" and "delimiter")`
	case cells > len(c.kinds):
		cells, column = r.filled(), len(c.kinds)
	case !c.byRow:
		mend += `; "missing: skip" drops such rows`
	}
	return source.Position{File: c.name, Line: r.line, Column: column + 1}.Errorf(
		"row %d, column %d: the row has %s and the table has %s, divided at %s; %s",
		r.line, column+1, countOf(cells, "cell"), countOf(len(c.kinds), "column"), describeDelimiter(c.delimiter), mend)
}
