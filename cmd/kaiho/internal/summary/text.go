// Package summary writes results and descriptions as short, aligned text for a person.
package summary

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// Plain returns text with every character that a terminal might obey spelt out.
// It keeps line breaks.
func Plain(text string) string {
	var plain strings.Builder
	for _, r := range text {
		if r == '\n' || r == '\t' || unicode.IsGraphic(r) {
			plain.WriteRune(r)
		} else {
			plain.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return plain.String()
}

// Table writes rows with their columns aligned, each line after the indent.
func Table(w io.Writer, indent string, rows [][]string) error {
	var widths []int
	cells := make([][]string, len(rows))
	for i, row := range rows {
		for j, cell := range row {
			cell = strings.NewReplacer("\n", `\n`, "\t", " ").Replace(Plain(cell))
			cells[i] = append(cells[i], cell)
			if j == len(widths) {
				widths = append(widths, 0)
			}
			if j < len(row)-1 {
				widths[j] = max(widths[j], cellsWide(cell))
			}
		}
	}
	var text strings.Builder
	for _, row := range cells {
		line := indent
		for j, cell := range row {
			line += cell + strings.Repeat(" ", max(widths[j]-cellsWide(cell), 0)+2)
		}
		text.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// cellsWide returns how many terminal cells the text takes.
func cellsWide(text string) int {
	cells := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			cells += 2
		case !unicode.Is(unicode.Mn, r):
			cells++
		}
	}
	return cells
}

// Digits shown for an answer, and for a figure that only describes one.
const (
	answerDigits = 10
	figureDigits = 3
)

func number[T ~float64](value T, digits int) string {
	switch v := float64(value); {
	case math.IsNaN(v):
		return "unknown"
	case math.IsInf(v, 1):
		return "inf"
	case math.IsInf(v, -1):
		return "-inf"
	case v == 0:
		return "0"
	default:
		return strconv.FormatFloat(v, 'g', digits, 64)
	}
}

// signed leaves room for a sign, so that a column's digits line up.
func signed[T ~float64](value T, digits int) string {
	text := number(value, digits)
	if strings.HasPrefix(text, "-") {
		return text
	}
	return " " + text
}

// Count returns "1 root" or "2 roots".
func Count[T int | int64](n T, noun string) string {
	switch {
	case n == 1:
	case strings.HasSuffix(noun, "x"):
		noun += "es"
	default:
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
