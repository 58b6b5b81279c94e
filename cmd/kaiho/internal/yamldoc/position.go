package yamldoc

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
)

func (f *file) position(line, column int) source.Position {
	if f.text == "" {
		return source.Position{File: f.name}
	}
	return source.Position{File: f.name, Line: line, Column: column}
}

// offset returns the byte at a line and a column, which counts characters.
func (f *file) offset(line, column int) int {
	rest := f.text
	for ; line > 1 && rest != ""; line-- {
		_, rest, _ = strings.Cut(rest, "\n")
	}
	for ; column > 1 && rest != ""; column-- {
		_, size := utf8.DecodeRuneInString(rest)
		rest = rest[size:]
	}
	return len(f.text) - len(rest)
}

// locate is the inverse of offset.
func (f *file) locate(offset int) (line, column int) {
	before := f.text[:offset]
	return strings.Count(before, "\n") + 1, utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]) + 1
}

// Position returns where the node begins.
func (n *Node) Position() source.Position { return n.file.position(n.line, n.column) }

// SplitAtComma reports whether YAML ended this scalar at a comma, as it does to
// an unquoted one inside [...] or {...}.
func (n *Node) SplitAtComma() bool {
	return n.inFlow && n.style&quoted == 0 && strings.Count(n.Text, "(") != strings.Count(n.Text, ")")
}

const (
	quoted = yaml.SingleQuotedStyle | yaml.DoubleQuotedStyle
	block  = yaml.LiteralStyle | yaml.FoldedStyle
)

// PositionAt returns where byte offset of a scalar's Text stands in the file.
//
// Quoting and folding change only white space and escapes, so the k-th visible
// character of the value is the k-th of the source. White space in the value is
// placed just after the character before it.
func (n *Node) PositionAt(offset int) source.Position {
	if n.file.text == "" || n.Kind != Scalar || offset > len(n.Text) {
		return n.Position()
	}
	rest := n.skipPrefix(n.file.text[n.file.offset(n.line, n.column):])
	for _, r := range n.Text[:offset] {
		if !unicode.IsSpace(r) {
			rest = n.skipSpace(rest)
			_, size := n.decode(rest)
			rest = rest[size:]
		}
	}
	if r, size := utf8.DecodeRuneInString(n.Text[offset:]); size > 0 && !unicode.IsSpace(r) {
		rest = n.skipSpace(rest)
	}
	return n.file.position(n.file.locate(len(n.file.text) - len(rest)))
}

// skipPrefix passes a scalar's anchor, tag, and opening quote or block header.
func (n *Node) skipPrefix(rest string) string {
	for rest != "" && strings.IndexByte("&!#", rest[0]) >= 0 {
		if rest[0] == '#' {
			_, rest, _ = strings.Cut(rest, "\n")
		} else {
			rest = strings.TrimLeftFunc(rest, func(r rune) bool { return !unicode.IsSpace(r) })
		}
		rest = strings.TrimLeftFunc(rest, unicode.IsSpace)
	}
	if n.style&block != 0 {
		_, rest, _ = strings.Cut(rest, "\n")
	} else if n.style&quoted != 0 && rest != "" {
		rest = rest[1:]
	}
	return rest
}

func (n *Node) skipSpace(rest string) string {
	for {
		space, size := n.decode(rest)
		if !space {
			return rest
		}
		rest = rest[size:]
	}
}

// decode measures the source of the next character, and says if it is white space.
func (n *Node) decode(rest string) (space bool, size int) {
	if n.style&yaml.SingleQuotedStyle != 0 && strings.HasPrefix(rest, "''") {
		return false, 2
	}
	if n.style&yaml.DoubleQuotedStyle != 0 && len(rest) > 1 && rest[0] == '\\' {
		size = min(len(rest), 2+map[byte]int{'x': 2, 'u': 4, 'U': 8}[rest[1]])
		var value string
		err := yaml.Unmarshal([]byte(`"`+rest[:size]+`"`), &value)
		return err == nil && strings.TrimSpace(value) == "", size
	}
	r, size := utf8.DecodeRuneInString(rest)
	return unicode.IsSpace(r), size
}
