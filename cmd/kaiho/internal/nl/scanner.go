package nl

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
)

// A scanner reads a file line by line and field by field. Its first error
// sticks, and from then on it returns zeros, so that callers check only in loops.
type scanner struct {
	at source.Position
	// rest is the text after the current line, and fields what is left of that line.
	rest, fields string
	err          error
}

func (s *scanner) fail(format string, args ...any) {
	if s.err == nil {
		s.err = s.at.Errorf(format, args...)
	}
}

// more moves to the next line that has content, and reports whether there is one.
func (s *scanner) more() bool {
	for s.err == nil && s.rest != "" {
		s.fields, s.rest, _ = strings.Cut(s.rest, "\n")
		s.fields, _, _ = strings.Cut(s.fields, "#")
		s.at.Line++
		if s.fields = strings.TrimSpace(s.fields); s.fields != "" {
			return true
		}
	}
	return false
}

// line moves to a line that must be there.
func (s *scanner) line() bool {
	if !s.more() {
		s.fail("the file ends too soon; it may have been cut short")
	}
	return s.err == nil
}

// end checks that nothing is left of the line, as it would be of "0 1,5" or "n1 000".
func (s *scanner) end() {
	if s.fields != "" {
		s.fail("unexpected %.40q at the end of the line", s.fields)
	}
}

// letter takes the character that begins a line.
func (s *scanner) letter() byte {
	letter := s.fields[0]
	s.fields = strings.TrimSpace(s.fields[1:])
	return letter
}

func (s *scanner) field() string {
	field := s.fields
	if length := strings.IndexFunc(field, unicode.IsSpace); length >= 0 {
		field = field[:length]
	}
	s.fields = strings.TrimSpace(s.fields[len(field):])
	return field
}

func (s *scanner) count() int {
	field := s.field()
	n, err := strconv.ParseUint(field, 10, 31)
	if err != nil {
		s.fail("expected a count or an index, found %.40q", field)
	}
	if s.err != nil {
		return 0
	}
	return int(n)
}

// index takes a number below limit, and reports whether all is well.
func (s *scanner) index(what string, limit int) (int, bool) {
	i := s.count()
	if i >= limit {
		s.fail("there is no %s %d: the header declares %d, numbered from 0", what, i, limit)
	}
	return i, s.err == nil
}

func (s *scanner) float(field string) float64 {
	v, err := strconv.ParseFloat(field, 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) || math.IsNaN(v) {
		s.fail("expected a number, found %.40q", field)
	}
	return v
}
