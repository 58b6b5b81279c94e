// Package table reads tables of numbers as people save them: delimited text in
// the usual encodings and locales, and xlsx workbooks.
//
// [Read] works out the layout from the first lines. The cells are converted
// later, and only in the columns that are asked for. Whatever could change a
// number and is not certain is an error that names the option which settles it.
package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
)

const (
	// maxFileBytes bounds a file, and the text of a sheet.
	maxFileBytes = 2<<30 - 1
	// maxColumns is far more than the unknowns of any dense system.
	maxColumns = 1 << 20
)

// Options settle what a file leaves open. The zero value detects everything.
type Options struct {
	// Sheet is the name of a workbook's sheet, or its number from 1.
	Sheet string
	// Delimiter is one character, or "tab" or "whitespace".
	Delimiter string
	// Decimal is "." or ",".
	Decimal string
	// Encoding is one of [source.Encodings].
	Encoding string
	// Header says whether the first row names the columns.
	Header *bool
	// Skip is the number of lines or sheet rows above the table.
	Skip *int
	// Names name the columns in order, in place of any header.
	Names []string
	// SkipMissing drops a row that lacks a number in a used column.
	SkipMissing bool
	// Symbols are the names that the caller hopes to find. They choose among
	// several rows of headings, and among the spellings of a heading.
	Symbols []string
}

// A Table is a file whose layout is known and whose cells are not yet read.
type Table struct {
	layout
	// name is the path, with the sheet if there is one.
	name    string
	text    string
	options Options
	// isSheet means that the text was made from a sheet, where each cell has its place.
	isSheet bool
	// noComments means that the rows begin with labels such as #1.
	noComments bool
	names      []string
	// runs gives the lines of the rows that were last read.
	runs     []run
	warnings []string
}

// A Matrix holds numbers row by row.
type Matrix struct {
	Rows, Columns int
	Values        []float64
}

// Read opens a table. All errors of the package are of type [*source.Error].
func Read(path string, options Options) (*Table, error) {
	data, err := source.ReadFile(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	return open(path, data, options)
}

func open(path string, data []byte, options Options) (*Table, error) {
	t := &Table{name: path, options: options}
	delimiter, err := t.checkOptions()
	if err != nil {
		return nil, err
	}
	switch format := foreignFormat(data); {
	case format != "":
		return nil, t.errorf(0, "this is %s; save it as xlsx or CSV", format)
	case isZip(data):
		return t.openWorkbook(data)
	case options.Sheet != "":
		return nil, t.errorf(0, `this is a text file, so "sheet" does not apply`)
	}
	if t.text, err = source.Decode(path, data, options.Encoding); err != nil {
		return nil, err
	}
	if err := t.arrange(delimiter); err != nil {
		return nil, err
	}
	return t, nil
}

func (t *Table) checkOptions() (delimiter byte, err error) {
	o := &t.options
	o.Decimal = strings.NewReplacer("point", ".", "comma", ",").Replace(o.Decimal)
	if o.Decimal != "" && o.Decimal != "." && o.Decimal != "," {
		return 0, t.errorf(0, `decimal is %.40q; it must be "." or ","`, o.Decimal)
	}
	delimiter, ok := delimiterNamed(o.Delimiter)
	if !ok {
		return 0, t.errorf(0, "delimiter is %.40q; it must be tab, whitespace or one punctuation mark that numbers do not need", o.Delimiter)
	}
	return delimiter, nil
}

// foreignFormat names the format of a file that is often mistaken for a table.
func foreignFormat(data []byte) string {
	switch start := strings.ToLower(strings.TrimLeft(string(data[:min(len(data), 64)]), "\ufeff \t\r\n")); {
	case slices.Equal(data[:min(len(data), 4)], []byte("\xd0\xcf\x11\xe0")):
		return "an old Excel file (.xls), or a workbook with a password"
	case strings.HasPrefix(start, "\x1f"):
		return "a compressed file"
	case strings.HasPrefix(start, "<!doctype") || strings.HasPrefix(start, "<html") || strings.HasPrefix(start, "<?xml"):
		return "HTML or XML"
	}
	return ""
}

func (t *Table) errorf(line int, format string, args ...any) error {
	return source.Position{File: t.name, Line: line}.Errorf(format, args...)
}

func (t *Table) warnf(line int, format string, args ...any) {
	warning := source.Position{File: t.name, Line: line}.String() + ": " + fmt.Sprintf(format, args...)
	if !slices.Contains(t.warnings, warning) {
		t.warnings = append(t.warnings, warning)
	}
}

// Names returns the symbols by which formulas know the columns, in order.
func (t *Table) Names() []string { return t.names }

// Warnings returns what a user should know of the reading so far.
func (t *Table) Warnings() []string { return t.warnings }

// Columns returns the numbers in the columns at the given places in [Table.Names].
// If none is asked for, it returns none.
func (t *Table) Columns(used []int) ([][]float64, error) {
	if len(used) == 0 {
		return nil, nil
	}
	for _, j := range used {
		for other, name := range t.names {
			if name == t.names[j] && other != j {
				return nil, t.errorf(t.headerLine, `columns %d and %d are both named %q; rename one, or give "names"`,
					min(j, other)+1, max(j, other)+1, name)
			}
		}
	}
	numbers, err := t.convert(used, nil, false)
	if err != nil {
		return nil, err
	}
	columns := make([][]float64, len(used))
	for k := range columns {
		columns[k] = numbers.values[k*numbers.columnStride:][:numbers.rows:numbers.rows]
	}
	return columns, nil
}

// Position returns the place in the file of a row, from 0, that Columns returned.
func (t *Table) Position(row int) source.Position {
	at := source.Position{File: t.name}
	for _, r := range t.runs {
		if r.row <= row {
			at.Line = r.line + row - r.row
		}
	}
	return at
}

// Matrix returns every number of the table, less any labels beside them.
func (t *Table) Matrix() (Matrix, error) {
	if t.commaAmbiguous && t.delimiter != ',' {
		if err := t.arrange(','); err != nil {
			return Matrix{}, err
		}
	}
	return t.block()
}

// Vector returns the numbers of a table that has one row or one column of them.
func (t *Table) Vector() ([]float64, error) {
	m, err := t.block()
	switch {
	case err != nil:
		return nil, err
	case m.Rows == 1 || m.Columns == 1:
		return m.Values, nil
	case t.commaAmbiguous:
		return nil, t.errorf(t.start.line, `this reads as two columns, where one is needed; if the commas are decimal commas, set decimal: ","`)
	}
	return nil, t.errorf(t.start.line, "expected one row or one column of numbers, found %d rows of %d", m.Rows, m.Columns)
}

func (t *Table) block() (Matrix, error) {
	if t.options.SkipMissing {
		return Matrix{}, t.errorf(0, `"missing: skip" applies to data alone: a matrix and its right side would fall out of step`)
	}
	used, vacant := t.blockColumns()
	if len(used) == 0 {
		return Matrix{}, t.errorf(t.start.line, "the table has no column of numbers")
	}
	if t.countsColumns {
		t.warnf(t.start.line, `this row counts 0, 1, ... and is read as numbers; set "header" to say whether it is one`)
	}
	numbers, err := t.convert(used, vacant, true)
	if err != nil {
		return Matrix{}, err
	}
	return Matrix{numbers.rows, len(used), numbers.values[:numbers.rows*len(used)]}, nil
}

// blockColumns returns the columns of a matrix, and the empty ones at its sides.
func (t *Table) blockColumns() (used, vacant []int) {
	var labels []int
	end := t.numericWidth()
	for j, kind := range t.kinds {
		switch {
		case kind == emptyCell && (j >= end || len(used) == 0 && t.heading(j) == ""):
			vacant = append(vacant, j)
		case kind == wordCell || j == 0 && t.indexed:
			labels = append(labels, j+1)
		default:
			used = append(used, j)
		}
	}
	if len(labels) == 1 {
		t.warnf(0, "column %d holds labels, and is left out", labels[0])
	} else if len(labels) > 1 {
		t.warnf(0, "%d columns, the first of them column %d, hold labels and are left out", len(labels), labels[0])
	}
	return used, vacant
}
