package table

import (
	"regexp"
	"strings"
	"sync"
	"unicode/utf8"
)

// whitespace is the delimiter that stands for any run of spaces and tabs.
const whitespace = ' '

var delimiterNames = map[string]byte{
	"": 0, "tab": '\t', `\t`: '\t', "whitespace": whitespace, "space": whitespace, "comma": ',', "semicolon": ';',
}

// delimiterNamed returns the delimiter that an option names, or 0 for none.
func delimiterNamed(name string) (byte, bool) {
	if delimiter, ok := delimiterNames[name]; ok {
		return delimiter, true
	}
	if len(name) == 1 && strings.Contains("\t ,;|:/\\~^&@!$*=", name) {
		return name[0], true
	}
	return 0, false
}

func describeDelimiter(delimiter byte) string {
	switch delimiter {
	case whitespace:
		return "white space"
	case '\t':
		return "tabs"
	}
	return `"` + string(delimiter) + `"`
}

// A place is the start of a line.
type place struct{ offset, line int }

// A record is one line's cells, or several lines' if a quoted cell spans them.
type record struct {
	place
	// text is the first line, trimmed.
	text    string
	cells   []string
	comment bool
}

// filled returns the number of cells up to the last that is not empty.
func (r *record) filled() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

func (r *record) cell(j int) string {
	if j < len(r.cells) {
		return r.cells[j]
	}
	return ""
}

// A scanner cuts text into records. It never fails: a quotation mark that does
// not enclose a whole cell is an ordinary character.
type scanner struct {
	text       string
	delimiter  byte
	next       place
	noComments bool
}

func (t *Table) scannerAt(from place, delimiter byte) scanner {
	return scanner{t.text, delimiter, from, t.noComments}
}

// scan reads into r the next record that has content and starts before end.
// It reuses r's cells.
func (s *scanner) scan(r *record, end int) bool {
	for s.next.offset < end {
		line := s.lineAt(s.next.offset)
		r.place, r.text, r.cells = s.next, trim(line), r.cells[:0]
		r.comment = !s.noComments && isComment(skipBlanks(line, s.delimiter))
		if !r.comment && strings.IndexByte(line, '"') >= 0 {
			s.splitQuoted(r)
		} else {
			s.next = place{r.offset + len(line) + 1, r.line + 1}
			if r.comment {
				return true
			}
			r.cells = splitPlain(r.cells, withoutRemark(line), s.delimiter)
		}
		if r.filled() > 0 {
			return true
		}
	}
	return false
}

func (s *scanner) lineAt(offset int) string {
	line := s.text[offset:]
	if length := strings.IndexByte(line, '\n'); length >= 0 {
		return line[:length]
	}
	return line
}

// trim removes the white space around a cell, and invisible characters.
func trim(cell string) string {
	printable := func(c byte) bool { return c > ' ' && c < utf8.RuneSelf }
	if cell == "" || printable(cell[0]) && printable(cell[len(cell)-1]) {
		return cell
	}
	if cell = strings.TrimSpace(cell); cell == "" || printable(cell[0]) && printable(cell[len(cell)-1]) {
		return cell
	}
	return strings.TrimSpace(strings.Trim(cell, "\ufeff\u200b\u200e\u200f"))
}

const commentMarks = "#%!/`"

func isComment(line string) bool {
	if line == "" {
		return false
	}
	switch line[0] {
	case '#':
		return !isSpreadsheetError(line)
	case '%', '!':
		return true
	}
	return strings.HasPrefix(line, "//") || strings.HasPrefix(line, "```")
}

var remark = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`[0-9] +# `) })

// withoutRemark removes a comment that follows a number, as in "1 2 # note".
func withoutRemark(line string) string {
	if strings.IndexByte(line, '#') >= 0 {
		if at := remark().FindStringIndex(line); at != nil {
			return line[:at[0]+1]
		}
	}
	return line
}

// splitPlain appends the cells of a line that has no quotes, up to one past maxColumns.
func splitPlain(cells []string, line string, delimiter byte) []string {
	for len(cells) <= maxColumns {
		if delimiter == whitespace {
			if line = skipBlanks(line, delimiter); line == "" {
				break
			}
		}
		length := cellLength(line, delimiter)
		if cells = append(cells, trim(line[:length])); length == len(line) {
			break
		}
		line = line[length+1:]
	}
	return cells
}

// skipBlanks passes the spaces and tabs before a cell, other than delimiting tabs.
func skipBlanks(text string, delimiter byte) string {
	for text != "" && (text[0] == ' ' || text[0] == '\t' && delimiter != '\t') {
		text = text[1:]
	}
	return text
}

// cellLength returns the length of the unquoted cell that begins line.
func cellLength(line string, delimiter byte) int {
	if delimiter == whitespace {
		for i := range len(line) {
			if line[i] == ' ' || line[i] == '\t' {
				return i
			}
		}
	} else if i := strings.IndexByte(line, delimiter); i >= 0 {
		return i
	}
	return len(line)
}

// splitQuoted reads the record at s.next, whose cells may be quoted as in RFC 4180.
func (s *scanner) splitQuoted(r *record) {
	offset := r.offset
	end := offset + len(s.lineAt(offset))
	for offset <= end && len(r.cells) <= maxColumns {
		line := skipBlanks(s.text[offset:end], s.delimiter)
		if line == "" && s.delimiter == whitespace {
			break
		}
		offset = end - len(line)
		cell, length := quotedCell(s.text[offset:], s.delimiter)
		if length == 0 {
			length = cellLength(line, s.delimiter)
			cell = line[:length]
		}
		if offset += length; offset > end {
			end = offset + len(s.lineAt(offset))
		}
		r.cells, offset = append(r.cells, trim(cell)), offset+1
	}
	s.next = place{end + 1, r.line + 1 + strings.Count(s.text[r.offset:end], "\n")}
}

// quotedCell returns the quoted cell that begins text and its length up to the
// delimiter, or a length of 0 if there is none.
func quotedCell(text string, delimiter byte) (cell string, length int) {
	if !strings.HasPrefix(text, `"`) {
		return "", 0
	}
	rest := text[1:]
	for closed := false; !closed; {
		var found, doubled bool
		if _, rest, found = strings.Cut(rest, `"`); !found {
			return "", 0
		}
		rest, doubled = strings.CutPrefix(rest, `"`)
		closed = !doubled
	}
	cell = text[1 : len(text)-len(rest)-1]
	if delimiter != whitespace {
		rest = skipBlanks(rest, delimiter)
	}
	if rest != "" && rest[0] != '\n' && cellLength(rest[:1], delimiter) > 0 {
		return "", 0
	}
	return strings.ReplaceAll(cell, `""`, `"`), len(text) - len(rest)
}
