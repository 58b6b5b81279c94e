package table

import (
	"slices"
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

// numericWidth returns the number of columns up to the last that holds numbers.
func (l *layout) numericWidth() int {
	width := len(l.kinds)
	for width > 0 && l.kinds[width-1] != numberCell {
		width--
	}
	return width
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
