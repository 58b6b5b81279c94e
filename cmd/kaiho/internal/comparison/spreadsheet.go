package comparison

import (
	"bytes"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/summary"
)

// spreadsheet returns summary.csv: a row for each recorded run of the grid.
func (c *Comparison) spreadsheet() []byte {
	header := slices.Concat([]string{"id", "problem", "method"}, c.manifest.Sweep, []string{
		"repeat", "status", "objective", "roots", "undecided", "seconds", "iterations", "evaluations", "boxes",
		"check_passed", "violation", "optimality", "disagreement", "method_version", "machine", "wall_seconds", "message",
	})
	var text bytes.Buffer
	writer := csv.NewWriter(&text)
	write := func(fields []string) {
		for i, field := range fields {
			fields[i] = inert(field)
		}
		_ = writer.Write(fields) // a bytes.Buffer takes every write
	}
	write(header)
	for _, r := range c.rows {
		write(slices.Concat([]string{r.ID, r.Problem, r.Method}, r.Values, []string{
			strconv.Itoa(r.Repeat), string(r.status), exact(r.objective), whole(r.roots), whole(r.undecided),
			exact(r.seconds), whole(r.iterations), whole(r.evaluations), whole(r.boxes),
			strconv.FormatBool(r.passed), exact(r.violation), exact(r.optimality), strconv.FormatBool(r.disputed),
			r.version, r.machine, exact(r.wallSeconds), r.message,
		}))
	}
	writer.Flush()
	// Excel takes UTF-8 for UTF-8 only after a byte-order mark, which plain ASCII can do without.
	if bytes.ContainsFunc(text.Bytes(), func(r rune) bool { return r > unicode.MaxASCII }) {
		return append([]byte("\uFEFF"), text.Bytes()...)
	}
	return text.Bytes()
}

// inert returns a field on one line, behind an apostrophe if a spreadsheet would
// run it as a formula. Numbers stay numbers.
func inert(field string) string {
	field = strings.NewReplacer("\n", " ", "\t", " ").Replace(summary.Plain(field))
	if _, err := strconv.ParseFloat(field, 64); err == nil && strings.Trim(field, "+-.0123456789eE") == "" {
		return field
	}
	// Where the list separator is a semicolon, Excel starts a new cell after one.
	parts := strings.Split(field, ";")
	for i, part := range parts {
		if start := strings.TrimLeftFunc(part, func(r rune) bool { return unicode.IsSpace(r) || r == '"' }); strings.IndexAny(start, "=+-@＝＋－＠") == 0 {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}

// exact, rounded and whole write a figure, or nothing where it is unknown.
func exact(value float64) string { return rounded(value, -1) }

func rounded(value float64, digits int) string {
	switch {
	case math.IsNaN(value):
		return ""
	case math.IsInf(value, 0):
		return strings.ToLower(strings.TrimPrefix(strconv.FormatFloat(value, 'g', -1, 64), "+"))
	}
	return strconv.FormatFloat(value, 'g', digits, 64)
}

func whole(value float64) string {
	if math.IsNaN(value) {
		return ""
	}
	return strconv.FormatFloat(value, 'f', 0, 64)
}
