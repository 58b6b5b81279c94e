// Package table reads tables of numbers as people save them.
package table

import (
	"encoding/csv"
	"strconv"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
)

const maxFileBytes = 2 << 30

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
}

// A Table is a file whose layout is known and whose cells are not yet read.
type Table struct {
	path  string
	names []string
	rows  [][]string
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
	text, err := source.Decode(path, data, options.Encoding)
	if err != nil {
		return nil, err
	}
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(rows) == 0 {
		return nil, source.Position{File: path}.Errorf("this is not a CSV table")
	}
	t := &Table{path: path, rows: rows}
	if _, err := strconv.ParseFloat(strings.TrimSpace(rows[0][0]), 64); err != nil {
		t.names, t.rows = rows[0], rows[1:]
	}
	return t, nil
}

// Names returns the symbols by which formulas know the columns, in order.
func (t *Table) Names() []string { return t.names }

// Warnings returns what a user should know of the reading so far.
func (t *Table) Warnings() []string { return nil }

// Columns returns the numbers in the columns at the given places in [Table.Names].
func (t *Table) Columns(used []int) ([][]float64, error) {
	columns := make([][]float64, len(used))
	for i, row := range t.rows {
		for k, j := range used {
			v, err := strconv.ParseFloat(strings.TrimSpace(row[j]), 64)
			if err != nil {
				return nil, source.Position{File: t.path, Line: i + 1}.Errorf("%q is not a number", row[j])
			}
			columns[k] = append(columns[k], v)
		}
	}
	return columns, nil
}

// Position returns the place in the file of a row, from 0, that Columns returned.
func (t *Table) Position(row int) source.Position {
	return source.Position{File: t.path, Line: row + 1 + min(1, len(t.names))}
}

// Matrix returns every number of the table.
func (t *Table) Matrix() (Matrix, error) {
	if len(t.rows) == 0 {
		return Matrix{}, source.Position{File: t.path}.Errorf("the table has no rows")
	}
	m := Matrix{Rows: len(t.rows), Columns: len(t.rows[0])}
	for i, row := range t.rows {
		for _, cell := range row {
			v, err := strconv.ParseFloat(strings.TrimSpace(cell), 64)
			if err != nil {
				return m, t.Position(i).Errorf("%q is not a number", cell)
			}
			m.Values = append(m.Values, v)
		}
	}
	return m, nil
}

// Vector returns the numbers of a table that has one row or one column of them.
func (t *Table) Vector() ([]float64, error) {
	m, err := t.Matrix()
	if err == nil && m.Rows > 1 && m.Columns > 1 {
		err = source.Position{File: t.path}.Errorf("expected one row or column of numbers, found %d by %d", m.Rows, m.Columns)
	}
	return m.Values, err
}
