package table

import (
	"cmp"
	"slices"
	"strings"
)

// The layout is judged from this many rows with numbers, or fewer if they are
// long. Rows without numbers count only towards maxSampleLines.
const (
	sampleRows     = 200
	sampleBytes    = 1 << 18
	minSampleRows  = 4
	maxSampleBytes = 16 * sampleBytes
	maxSampleLines = 5000
	// tornParts is how many parts of a cell are looked at to call it torn.
	tornParts = 8
)

// A sample is the top of a file as one delimiter divides it.
type sample struct {
	delimiter byte
	// isSheet means that rows end at their last cell, however wide the table.
	isSheet bool
	rows    []row
	// width is the usual number of cells in a row of numbers, and kinds says
	// what each of those columns holds.
	width int
	kinds []cellKind
	// first is the first row with numbers wherever the others have them.
	first int
	// covered counts the digits in cells that are numbers, and torn those in cells
	// that another delimiter would divide into numbers.
	covered, torn int
}

// A row is a record with its cells classified. A comment's cells are those of
// its text, which may be a header.
type row struct {
	record
	kinds   []cellKind
	numbers int
}

func (r *row) kind(j int) cellKind {
	if j < len(r.kinds) {
		return r.kinds[j]
	}
	return emptyCell
}

func (t *Table) takeSample(from place, delimiter byte) *sample {
	s := &sample{delimiter: delimiter, isSheet: t.isSheet}
	in := t.scannerAt(from, delimiter)
	for numeric, bytes := 0, 0; numeric < sampleRows && len(s.rows) < maxSampleLines; {
		var r row
		if bytes > sampleBytes && (numeric >= minSampleRows || bytes > maxSampleBytes) || !in.scan(&r.record, len(t.text)) {
			break
		}
		bytes += len(r.text)
		if r.comment {
			if numeric >= minSampleRows && len(s.rows) > sampleRows {
				continue
			}
			inner := scanner{text: strings.TrimLeft(r.text, commentMarks), delimiter: delimiter}
			var content record
			inner.scan(&content, len(inner.text))
			r.cells = content.cells
		}
		s.add(r)
		numeric += min(1, s.rows[len(s.rows)-1].numbers)
	}
	s.findColumns()
	return s
}

func (s *sample) add(r row) {
	r.kinds = make([]cellKind, len(r.cells))
	for j, cell := range r.cells {
		r.kinds[j] = classify(cell)
		switch {
		case r.comment:
		case r.kinds[j] == numberCell:
			r.numbers++
			s.covered += countDigits(cell)
		case r.kinds[j] == dirtyCell && isTorn(cell):
			s.torn += countDigits(cell)
		}
	}
	s.rows = append(s.rows, r)
}

func countDigits(cell string) (n int) {
	for i := range len(cell) {
		if isDigit(cell[i]) {
			n++
		}
	}
	return n
}

// isTorn reports whether a cell that is no number is made of numbers and delimiters.
func isTorn(cell string) bool {
	parts := strings.FieldsFunc(cell, func(r rune) bool { return r == ',' || r == ';' || r == '|' || r == '\t' || r == ' ' })
	parts = parts[:min(len(parts), tornParts)]
	return !slices.ContainsFunc(parts, func(part string) bool { return classify(part) != numberCell })
}

// findColumns sets the width, the columns' kinds and the first full row.
func (s *sample) findColumns() {
	// Rows vote with their numbers, so that a table outweighs the notes above it.
	votes := map[int]int{}
	for _, r := range s.rows {
		width := r.filled()
		if votes[width] += r.numbers; r.numbers > 0 && cmp.Or(votes[width]-votes[s.width], width-s.width) > 0 {
			s.width = width
		}
	}
	s.kinds = s.columnKinds(s.width, func(r *row) bool { return r.filled() == s.width })
	wanted := s.numbersInPlace(s.kinds)
	s.first = slices.IndexFunc(s.rows, func(r row) bool { return r.numbers > 0 && s.numbersInPlace(r.kinds) == wanted })
	if s.first < 0 {
		s.first = slices.IndexFunc(s.rows, func(r row) bool { return r.numbers > 0 })
	}
}

// columnKinds says what each column mostly holds, in the chosen rows that have numbers.
func (s *sample) columnKinds(width int, chosen func(*row) bool) []cellKind {
	counts := make([][wordCell + 1]int32, width)
	for _, r := range s.rows {
		if r.numbers > 0 && chosen(&r) {
			for j, kind := range r.kinds[:min(width, len(r.kinds))] {
				counts[j][kind]++
			}
		}
	}
	kinds := make([]cellKind, width)
	for j, count := range counts {
		switch {
		case count[numberCell] > 0 && count[numberCell] >= count[wordCell]+count[dirtyCell]:
			kinds[j] = numberCell
		case count[numberCell]+count[dirtyCell] > 0:
			kinds[j] = dirtyCell
		case count[wordCell] > 0:
			kinds[j] = wordCell
		case count[missingCell] > 0:
			kinds[j] = missingCell
		}
	}
	return kinds
}

// numbersInPlace counts a row's numbers that are in columns of numbers.
func (s *sample) numbersInPlace(kinds []cellKind) (count int) {
	for j, kind := range kinds[:min(len(kinds), s.width)] {
		count += oneIf(kind == numberCell && s.kinds[j] == numberCell)
	}
	return count
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
