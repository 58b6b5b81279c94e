package table

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// asHeader returns row i of the sample with a cell for each column, and whether
// it can be the header: it has the table's shape, and words above the numbers.
func (s *sample) asHeader(r row, i int) (row, bool) {
	if s.delimiter == whitespace && len(r.cells) > s.width {
		r = r.withCells(regroup(r, s.width))
	}
	// R leaves out the heading of its row names, which it quotes.
	if i+1 == s.first && len(r.cells) == s.width-1 && strings.HasPrefix(r.text, `"`) &&
		strings.HasPrefix(s.rows[s.first].text, `"`) && !strings.HasSuffix(s.rows[s.first].text, `"`) {
		r = r.withCells(append([]string{""}, r.cells...))
	}
	if r.cell(0) == "" && len(r.cells) == s.width && countsFromZero(r.cells[1:]) && s.rows[s.first].cell(0) == "0" {
		return r, !r.comment // pandas, with an index and no names
	}
	// Columns past the usual width are empty in most rows, which cannot be so without delimiters.
	if len(r.cells) < s.width && !s.isSheet || r.filled() > s.width && (s.delimiter == whitespace || r.comment) {
		return r, false
	}
	words, unnamed := 0, 0
	for j, kind := range s.kinds {
		switch {
		case kind != numberCell:
		case r.kind(j) == numberCell:
			return r, false
		case r.kind(j) == wordCell || r.kind(j) == dirtyCell && isHeading(r.cells[j]):
			words++
		case r.kind(j) == emptyCell && j > 0:
			unnamed++
		}
	}
	// A title that a spreadsheet has padded with delimiters has one cell.
	return r, words > 0 && (r.filled() > 1 || unnamed == 0)
}

// isHeading tells headings that begin with a digit, like "1/T", from faulty numbers.
func isHeading(cell string) bool {
	return strings.Contains(cell, "/") && strings.ContainsFunc(cell, unicode.IsLetter)
}

func (r row) withCells(cells []string) row {
	r.cells, r.kinds = cells, make([]cellKind, len(cells))
	for j, cell := range cells {
		r.kinds[j] = classify(cell)
	}
	return r
}

// regroup joins the words of a header that has more of them than there are
// columns: each unit in brackets to its name, or else words one space apart.
func regroup(r row, width int) []string {
	var cells []string
	start, open := 0, 0
	for j, word := range r.cells {
		if j > 0 && open <= 0 && !strings.HasPrefix(word, "(") && !strings.HasPrefix(word, "[") {
			cells, start, open = append(cells, strings.Join(r.cells[start:j], " ")), j, 0
		}
		open += strings.Count(word, "(") + strings.Count(word, "[") - strings.Count(word, ")") - strings.Count(word, "]")
	}
	if cells = append(cells, strings.Join(r.cells[start:], " ")); len(cells) == width {
		return cells
	}
	cells = nil
	for cell := range strings.SplitSeq(strings.ReplaceAll(strings.TrimLeft(r.text, commentMarks), "\t", "  "), "  ") {
		if cell = strings.TrimSpace(cell); cell != "" {
			cells = append(cells, cell)
		}
	}
	if len(cells) == width {
		return cells
	}
	return r.cells
}

// bestHeader chooses the row that names most of the wanted symbols; then one
// that is not a comment or a row of units; then the nearest to the data.
func (t *Table) bestHeader(headers []row) (best row) {
	var bestRank []int
	for _, r := range headers {
		rank := []int{t.symbolsNamed(r), oneIf(!r.comment), oneIf(!isUnitRow(r))}
		if slices.Compare(rank, bestRank) >= 0 {
			best, bestRank = r, rank
		}
	}
	return best
}

func (t *Table) symbolsNamed(r row) (count int) {
	for _, symbol := range t.options.Symbols {
		count += oneIf(slices.ContainsFunc(r.cells, func(heading string) bool { return spells(heading, symbol) }))
	}
	return count
}

func (t *Table) namesSymbols(rows []row) bool {
	return slices.ContainsFunc(rows, func(r row) bool { return t.symbolsNamed(r) > 0 })
}

// isUnitRow reports whether every cell is in brackets, or is empty or a dash.
func isUnitRow(r row) bool {
	return !slices.ContainsFunc(r.cells, func(cell string) bool { return strings.Trim(withoutUnit(cell), "-") != "" })
}

// withoutUnit returns a heading without a closing "(unit)" or "[unit]".
func withoutUnit(heading string) string {
	if i := strings.IndexAny(heading, "([{（［"); i >= 0 && strings.TrimRight(heading, ")]}）］") != heading {
		return strings.TrimSpace(heading[:i])
	}
	return heading
}

// symbolOf joins a heading's runs of letters and digits with underscores.
func symbolOf(heading string) string {
	symbol := strings.Join(strings.FieldsFunc(heading, func(r rune) bool {
		return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r)
	}), "_")
	if symbol != "" && isDigit(symbol[0]) {
		return "_" + symbol
	}
	return symbol
}

// shortSymbol is the symbol of a heading without its unit. A heading such as
// "log(x)" or "f(t)", with no space, gives log or f in the same way.
func shortSymbol(heading string) string { return symbolOf(withoutUnit(heading)) }

// spells reports whether a heading gives the symbol, with or without its unit, in any letter case.
func spells(heading, symbol string) bool {
	return strings.EqualFold(shortSymbol(heading), symbol) || strings.EqualFold(symbolOf(heading), symbol)
}

func placeName(j int) string { return "column" + strconv.Itoa(j+1) }

// nameColumns gives each column its symbol.
func (t *Table) nameColumns() error {
	if names := t.options.Names; names != nil {
		if len(names) < len(t.kinds) {
			return t.errorf(t.start.line, `the table has %d columns, and "names" has %d`, len(t.kinds), len(names))
		}
		t.names = names
		return nil
	}
	uses := map[string]int{}
	for _, heading := range t.headings {
		uses[shortSymbol(heading)]++
	}
	t.names = make([]string, len(t.kinds))
	for j := range t.names {
		// Headings that differ only in their units keep them.
		if t.names[j] = shortSymbol(t.heading(j)); t.names[j] == "" || uses[t.names[j]] > 1 {
			t.names[j] = symbolOf(t.heading(j))
		}
		if t.names[j] == "" {
			t.names[j] = placeName(j)
		}
	}
	for _, symbol := range t.options.Symbols {
		if !slices.Contains(t.names, symbol) {
			t.respell(symbol)
		}
	}
	return nil
}

// respell gives a wanted symbol to the one column that it can mean, unless that
// column is wanted under the name that it has.
func (t *Table) respell(symbol string) {
	var meant []int
	for j := range t.names {
		if spells(t.heading(j), symbol) || placeName(j) == symbol {
			meant = append(meant, j)
		}
	}
	if len(meant) != 1 || slices.Contains(t.options.Symbols, t.names[meant[0]]) {
		return
	}
	j := meant[0]
	if t.names[j] = symbol; symbol != placeName(j) && symbol != symbolOf(t.heading(j)) {
		t.warnf(t.headerLine, "the column %.40q is taken for %q, which differs in letter case", t.heading(j), symbol)
	}
}

// Describe says which columns were found and how, to end a message about a name
// that is not among them.
func (t *Table) Describe() string {
	const shown = 12
	names := strings.Join(t.names[:min(len(t.names), shown)], ", ")
	if len(t.names) > shown {
		names += ", ..."
	}
	switch {
	case t.options.Names != nil:
		return "the columns are " + names
	case t.headerLine == 0:
		return t.name + " has no header that fits its rows, so its columns are " + names +
			`; to change that, set "names", or "header", "skip" or "delimiter"`
	case strings.ContainsFunc(names, func(r rune) bool { return r > unicode.MaxASCII }):
		names += ` (if those are garbled, set "encoding")`
	}
	return "line " + strconv.Itoa(t.headerLine) + " of " + t.name + " names the columns " + names +
		`; if that is not the header, set "skip" or "names"`
}
