package table

import (
	"slices"
	"strconv"
	"strings"
)

// A layout says where a table's rows are and how they divide.
type layout struct {
	delimiter byte
	// start is the first row of data.
	start place
	// kinds says what each column holds in the sample; its length is the table's width.
	kinds []cellKind
	// headings are the header's cells, if there is one, at headerLine.
	headings   []string
	headerLine int
	// commaAmbiguous means that the rows are like "1,5": two integers or one decimal.
	commaAmbiguous bool
	// indexed means that the first column has no heading and numbers the rows.
	indexed bool
	// countsColumns means that the first row of data may be the header 0, 1, 2, ...
	countsColumns bool
}

func (l *layout) heading(j int) string {
	if j < len(l.headings) {
		return l.headings[j]
	}
	return ""
}

// arrange finds the layout and the names. A delimiter of 0 is detected.
func (t *Table) arrange(delimiter byte) error {
	t.layout = layout{}
	from, declared := t.top()
	var s *sample
	switch {
	case delimiter != 0:
		s = t.takeSample(from, delimiter)
	case declared != 0:
		s = t.takeSample(from, declared)
	default:
		s, t.commaAmbiguous = t.detect(from)
	}
	if s.hasOnlyLabelledRows() && !t.noComments {
		t.noComments = true
		return t.arrange(delimiter)
	}
	t.delimiter = s.delimiter
	if err := t.checkSample(s); err != nil {
		return err
	}
	header, start := t.chooseHeader(s)
	if start == len(s.rows) {
		return t.errorf(header.line, "the table has a header and no rows")
	}
	t.start, t.headerLine = s.rows[start].place, header.line
	width := max(s.width, header.filled(), len(t.options.Names))
	if t.isSheet {
		width = max(width, s.widest(start))
	} else if header.line > 0 {
		// Cells beyond the header are a fault of their row: a stray delimiter may have shifted the others.
		width = max(header.filled(), min(s.width, len(header.cells)), len(t.options.Names))
	}
	for _, heading := range header.cells[:min(width, len(header.cells))] {
		t.headings = append(t.headings, strings.Clone(heading))
	}
	t.kinds = s.columnKinds(width, func(r *row) bool { return r.line >= t.start.line })
	t.indexed = header.line > 0 && header.cell(0) == "" && width > 1 && numbersRows(s.rows[start:])
	t.countsColumns = t.options.Header == nil && header.line == 0 && isPandasHeader(s.rows[start:])
	return t.nameColumns()
}

// top returns the place after the skipped lines, and the delimiter that a line
// such as "sep=;" declares there for Excel.
func (t *Table) top() (from place, declared byte) {
	from = place{0, 1}
	pass := func() {
		_, rest, _ := strings.Cut(t.text[from.offset:], "\n")
		from = place{len(t.text) - len(rest), from.line + 1}
	}
	if rest, ok := strings.CutPrefix(strings.TrimPrefix(t.text, `"`), "sep="); ok && rest != "" {
		if declared, ok = delimiterNamed(rest[:1]); ok {
			pass()
		}
	}
	for t.options.Skip != nil && from.line <= *t.options.Skip && from.offset < len(t.text) {
		pass()
	}
	return from, declared
}

// hasOnlyLabelledRows reports whether the only rows below a header begin like #1.
func (s *sample) hasOnlyLabelledRows() bool {
	if s.first >= 0 || len(s.rows) < 2 || s.rows[0].comment {
		return false
	}
	return !slices.ContainsFunc(s.rows[1:], func(r row) bool { return !r.comment || len(r.text) < 2 || !isDigit(r.text[1]) })
}

func (t *Table) checkSample(s *sample) error {
	content := slices.IndexFunc(s.rows, func(r row) bool { return !r.comment })
	switch {
	case content < 0 && t.options.Skip != nil:
		return t.errorf(0, "there is no table below the %d skipped lines", *t.options.Skip)
	case content < 0:
		return t.errorf(0, "the file has no table: it is empty, or all comments")
	case s.first < 0 && (t.isSheet || content == len(s.rows)-1):
		return t.errorf(s.rows[content].line, "the table has no rows of numbers")
	case s.first < 0:
		return t.errorf(s.rows[content].line, "the table has no rows of numbers when it is divided at %s; "+
			`if it should, set "delimiter" or "skip"`, describeDelimiter(s.delimiter))
	}
	for _, r := range s.rows {
		if len(r.cells) > maxColumns {
			return t.errorf(r.line, "this row has more than the limit of %d columns", maxColumns)
		}
	}
	return nil
}

// chooseHeader returns the header, whose line is 0 if there is none, and the
// place in the sample of the first row of data.
func (t *Table) chooseHeader(s *sample) (header row, start int) {
	headers, start := s.preamble()
	top := slices.IndexFunc(s.rows, func(r row) bool { return !r.comment && !isRule(r.text) })
	written := slices.DeleteFunc(slices.Clone(headers), func(r row) bool { return r.comment })
	wanted := t.options.Header
	switch {
	case wanted != nil && !*wanted && t.options.Skip != nil:
		return row{}, top
	case wanted != nil && !*wanted && len(written) > 0:
		return row{}, s.indexOf(written[0])
	case wanted != nil && !*wanted:
		return row{}, start
	case t.options.Skip != nil && len(written) > 0 && written[0].line == s.rows[top].line:
		header = written[0]
	case t.options.Skip != nil && (wanted != nil || top < start):
		header, start = s.rows[top], max(start, s.rowAfter(top))
	case wanted != nil && len(written) == 0 && !t.namesSymbols(headers):
		header, start = s.rows[start], s.rowAfter(start)
	case len(headers) > 0:
		header = t.bestHeader(headers)
	default:
		return t.narrowHeader(s, start), start
	}
	return header, t.passSubheadings(s, s.indexOf(header)+1, start)
}

// passSubheadings returns the first row from i to start that is not more of the header.
func (t *Table) passSubheadings(s *sample, i, start int) int {
	for ; i < start; i++ {
		r := s.rows[i]
		if r.comment || isRule(r.text) || isUnitRow(r) {
			continue
		}
		if _, fits := s.asHeader(r, i); !fits {
			return i
		}
		t.warnf(r.line, "this row is read as part of the header, not as data")
	}
	return start
}

// narrowHeader returns the row just above the data if it names the wanted
// columns but too few. The rows below it are then refused as too long, which
// says more than a missing name would.
func (t *Table) narrowHeader(s *sample, start int) row {
	if start > 0 && t.options.Names == nil && !s.rows[start-1].comment && s.rows[start-1].filled() < s.width &&
		t.namesSymbols(s.rows[start-1:start]) {
		return s.rows[start-1]
	}
	return row{}
}

func (s *sample) indexOf(r row) int {
	return slices.IndexFunc(s.rows, func(other row) bool { return other.line == r.line })
}

func (s *sample) widest(start int) (width int) {
	for _, r := range s.rows[start:] {
		if !r.comment {
			width = max(width, r.filled())
		}
	}
	return width
}

func (s *sample) rowAfter(i int) int {
	for i++; i < len(s.rows) && s.rows[i].comment; i++ {
	}
	return i
}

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
	for j, kind := range s.kinds {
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
