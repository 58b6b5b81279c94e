package table

import (
	"slices"
	"strconv"
	"strings"
)

// preamble returns the rows that could be the header, and the first row of data.
// A row with a number in it is a title only if a header follows it or its shape
// is not the table's, so that a faulty first row is reported and never dropped.
func (s *sample) preamble() (headers []row, start int) {
	if s.first < 0 {
		return nil, 0
	}
	start = s.first
	titled := false
	for i, r := range slices.Backward(s.rows[:s.first]) {
		header, fits := s.asHeader(r, i)
		switch {
		case fits:
			headers, titled = append(headers, header), titled || !r.comment
		case !titled && s.isFaultyData(r):
			start, headers = i, nil
		}
	}
	slices.Reverse(headers)
	// Below the topmost header, a row that looks like data is data.
	if top := slices.IndexFunc(headers, func(r row) bool { return !r.comment }); top >= 0 {
		for i := s.indexOf(headers[top]) + 1; i < start; i++ {
			if _, fits := s.asHeader(s.rows[i], i); !fits && s.isShapedAsData(s.rows[i]) {
				start = i
			}
		}
	}
	return slices.DeleteFunc(headers, func(r row) bool { return r.line >= s.rows[start].line }), start
}

func (s *sample) isShapedAsData(r row) bool {
	return s.isFaultyData(r) && r.filled() == s.width && r.kind(0) != wordCell
}

// isFaultyData reports whether a row above the first full one has data with gaps or slips.
func (s *sample) isFaultyData(r row) bool {
	if r.comment || isRule(r.text) {
		return false
	}
	if r.kind(0) == wordCell && s.kinds[0] == numberCell && r.filled() != s.width {
		return false
	}
	words, values := 0, 0
	for j, kind := range s.kinds[:min(s.width, len(r.kinds))] {
		switch {
		case kind != numberCell:
		case r.kind(j) == numberCell:
			return true
		case r.kind(j) == wordCell:
			words++
		case r.kind(j) != emptyCell:
			values++
		}
	}
	return words == 0 && (values > 0 && r.filled() == s.width || len(r.cells) >= s.width && s.isLabelOnly(r))
}

// isLabelOnly reports whether a row has cells only in columns of text, as a
// row does whose measurements are all missing, and stands below a header.
func (s *sample) isLabelOnly(r row) bool {
	for j, kind := range s.kinds {
		if kind == numberCell && r.kind(j) != emptyCell {
			return false
		}
	}
	i := s.indexOf(r)
	if i == 0 || s.rows[i-1].comment {
		return false
	}
	_, belowHeader := s.asHeader(s.rows[i-1], i-1)
	return belowHeader
}

// isRule reports whether a line is drawn across the table.
func isRule(line string) bool {
	return strings.Trim(line, "-=_|+: \t") == "" && len(line) > 2
}

// numbersRows reports whether the first column counts the rows, from 0 or 1.
func numbersRows(rows []row) bool {
	next := oneIf(rows[0].cell(0) == "1")
	for _, r := range rows {
		if !r.comment {
			if r.cell(0) != strconv.Itoa(next) {
				return false
			}
			next++
		}
	}
	return true
}

// isPandasHeader reports whether the first row is 0, 1, 2, ... above rows that
// are written with decimal points, as pandas writes a table without names.
func isPandasHeader(rows []row) bool {
	return len(rows) > 1 && len(rows[0].cells) > 1 && countsFromZero(rows[0].cells) &&
		!slices.ContainsFunc(rows[1].cells, allDigits)
}

func countsFromZero(cells []string) bool {
	for j, cell := range cells {
		if cell != strconv.Itoa(j) {
			return false
		}
	}
	return len(cells) > 0
}
