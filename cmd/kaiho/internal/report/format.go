package report

import (
	"fmt"
	"math"
	"strconv"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/page"
)

func number(v float64, digits int) string {
	switch {
	case math.IsNaN(v):
		return "unknown"
	case math.IsInf(v, 1):
		return "∞"
	case math.IsInf(v, -1):
		return "-∞"
	case v == 0:
		return "0"
	}
	return strconv.FormatFloat(v, 'g', digits, 64)
}

func value[T ~float64](v T) string { return number(float64(v), valueDigits) }
func rough[T ~float64](v T) string { return number(float64(v), roughDigits) }

func seconds(s float64) string {
	if s < 1 {
		return fmt.Sprintf("%.1f ms", 1000*s)
	}
	return fmt.Sprintf("%.2f s", s)
}

func count[T int | int64](label string, n T) page.Fact {
	return page.Fact{Label: label, Value: strconv.FormatInt(int64(n), 10)}
}

func notes(prefix string, texts []string, tone page.Tone) []page.Note {
	list := make([]page.Note, len(texts))
	for i, text := range texts {
		list[i] = page.Note{Text: prefix + text, Tone: tone}
	}
	return list
}

// columns returns a column of names followed by columns of numbers.
func columns(first string, numeric ...string) []page.Column {
	list := []page.Column{{Title: first}}
	for _, title := range numeric {
		list = append(list, page.Column{Title: title, Numeric: true})
	}
	return list
}

func cells(texts ...string) []page.Cell {
	row := make([]page.Cell, len(texts))
	for i, text := range texts {
		row[i].Text = text
	}
	return row
}

// shortened cuts a table to maxRows, and says so if it shows fewer than total.
func shortened(table page.Table, total int) page.Table {
	if table.Rows = table.Rows[:min(len(table.Rows), maxRows)]; len(table.Rows) < total {
		table.Caption += fmt.Sprintf(" %d of %d rows are shown; --json gives all of them.", len(table.Rows), total)
	}
	return table
}

// ordinals returns 1, 2, ..., n.
func ordinals(n int) []float64 {
	list := make([]float64, n)
	for i := range list {
		list[i] = float64(i + 1)
	}
	return list
}
