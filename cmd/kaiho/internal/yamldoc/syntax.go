package yamldoc

import (
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// syntaxError restates the parser's error with its place and, for the usual
// slips, the mend.
func (f *file) syntaxError(decoder *yaml.Decoder, err error) error {
	parts := regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`).FindStringSubmatch(err.Error())
	problem := parts[2]
	line, _ := strconv.Atoi(parts[1])
	column, mark := 0, []string{"parser", "problem_mark"}
	switch {
	case strings.HasPrefix(problem, "unknown anchor"):
		mark = []string{"event", "start_mark"}
	case strings.Contains(problem, "end of stream"), strings.Contains(problem, "could not find expected ':'"):
		mark = []string{"parser", "context_mark"}
	}
	if i := strings.IndexFunc(f.text, isForbidden); i >= 0 && strings.Contains(problem, "control characters") {
		line, column = f.locate(i)
	} else if l, c, ok := parserMark(decoder, mark...); ok {
		line, column = l, c
	}
	if strings.Contains(problem, "exceeded max depth") {
		return f.tooDeep(line, column)
	}
	if l, c, ok := parserMark(decoder, "parser", "context_mark"); ok && strings.Contains(problem, "expected ',' or") && l < line {
		return f.position(l, c).Errorf("invalid YAML: this bracket is not closed before line %d, or a comma is missing there", line)
	}
	return f.position(line, column).Errorf("invalid YAML: %.200s%s", problem, mend(problem, f.text[f.offset(line, column):]))
}

func (f *file) tooDeep(line, column int) error {
	return f.position(line, column).Errorf("values are nested more than %d deep, which is the limit", maxNesting)
}

func isForbidden(r rune) bool {
	return r < ' ' && r != '\t' && r != '\n' && r != '\r' || r >= 0x7f && r < 0xa0 && r != 0x85 || r == 0xfffe || r == 0xffff
}

// parserMark reads a position that the YAML package records but does not export:
// its errors have no column, and often the line of the enclosing block. Should
// its fields change, ok is false and messages fall back to that line.
func parserMark(decoder *yaml.Decoder, path ...string) (line, column int, ok bool) {
	field := func(value reflect.Value, name string) reflect.Value {
		if value = reflect.Indirect(value); value.Kind() != reflect.Struct {
			return reflect.Value{}
		}
		return value.FieldByName(name)
	}
	mark := field(reflect.ValueOf(decoder), "parser")
	for _, name := range path {
		mark = field(mark, name)
	}
	l, c := field(mark, "line"), field(mark, "column")
	if !l.CanInt() || !c.CanInt() {
		return 0, 0, false
	}
	return int(l.Int()) + 1, int(c.Int()) + 1, true
}

// mend suggests a cure for a problem that was found at the start of rest.
func mend(problem, rest string) string {
	switch {
	case strings.HasPrefix(rest, "\t"), strings.Contains(problem, "tab character"):
		return "; indent with spaces, not tabs"
	case strings.Contains(problem, "expected ',' or") && strings.HasPrefix(rest, "["):
		return "; inside [...] or {...}, put quotes around a formula that has an index"
	case strings.HasPrefix(rest, "```"):
		return "; remove the Markdown fence around the config"
	case strings.Contains(problem, "block sequence entries"):
		return `; "- " begins a list item, so write a leading minus sign with no space after it`
	case strings.HasPrefix(rest, "`"):
		return "; put quotes around a formula that begins with `"
	case strings.Contains(problem, "mapping values are not allowed"):
		return "; check the indentation, and put quotes around text that holds \": \""
	case strings.Contains(problem, "expected key"), strings.Contains(problem, "expected '-'"):
		return "; check the indentation, and that any quotes enclose the whole value"
	case strings.Contains(problem, "expected ':'"):
		return "; a key is followed by a colon and a space"
	case strings.Contains(problem, "end of stream"):
		return "; this quote is never closed"
	case strings.Contains(problem, "unknown escape"), strings.Contains(problem, "hexdecimal"):
		return "; put single quotes around a path with backslashes"
	}
	return ""
}
