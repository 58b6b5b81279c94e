package expr

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A FormulaError is a mistake in a formula's text.
type FormulaError struct {
	// Function is the signature of the definition whose body is at fault, as given
	// to [Scope.DefineFunction], or "" if the fault is in the text being parsed.
	Function string
	// Offset counts the bytes of that text before the fault.
	Offset int
	Cause  string
	// Unknown is the symbol that has no definition, if that is the fault.
	Unknown string
}

func (e *FormulaError) Error() string {
	if e.Function != "" {
		return fmt.Sprintf("in %s, at offset %d: %s", e.Function, e.Offset, e.Cause)
	}
	return fmt.Sprintf("at offset %d: %s", e.Offset, e.Cause)
}

func errorAt(offset int, format string, args ...any) error {
	return &FormulaError{Offset: offset, Cause: fmt.Sprintf(format, args...)}
}

type tokenKind uint8

const (
	tokenEnd tokenKind = iota
	tokenNumber
	tokenName
	tokenMark    // an operator, a bracket or a keyword
	tokenInvalid // text says what is wrong
)

type token struct {
	kind       tokenKind
	text       string
	start, end int
}

func (t token) String() string {
	if t.kind == tokenEnd {
		return "the end of the formula"
	}
	return fmt.Sprintf("%.40q", t.text)
}

// marks pairs each spelling with its meaning; a prefix comes after what it begins.
var marks = [...][2]string{
	{"+", "+"}, {"-", "-"}, {"**", "^"}, {"*", "*"}, {"/", "/"}, {"^", "^"},
	{"(", "("}, {")", ")"}, {"[", "["}, {"]", "]"}, {",", ","}, {"..", ".."},
	{"<=", "<="}, {">=", ">="}, {"==", "="}, {"=", "="}, {"<", "<"}, {">", ">"},
	{"−", "-"}, {"–", "-"}, {"×", "*"}, {"·", "*"}, {"≤", "<="}, {"≥", ">="},
}

// scan returns the first token of text at or after offset.
func scan(text string, offset int) token {
	rest := strings.TrimLeftFunc(text[offset:], unicode.IsSpace)
	start := len(text) - len(rest)
	if rest == "" {
		return token{tokenEnd, "", offset, offset}
	}
	if n := numberLength(rest); n > 0 {
		return token{tokenNumber, rest[:n], start, start + n}
	}
	if n := nameLength(rest); n > 0 {
		if isKeyword(rest[:n]) {
			return token{tokenMark, rest[:n], start, start + n}
		}
		return token{tokenName, rest[:n], start, start + n}
	}
	for _, mark := range &marks {
		if strings.HasPrefix(rest, mark[0]) {
			return token{tokenMark, mark[1], start, start + len(mark[0])}
		}
	}
	if rest[0] == '`' {
		if name, _, closed := strings.Cut(rest[1:], "`"); closed {
			return token{tokenName, name, start, start + len(name) + 2}
		}
		return token{tokenInvalid, "this ` is never closed", start, start}
	}
	r, _ := utf8.DecodeRuneInString(rest)
	return token{tokenInvalid, fmt.Sprintf("the character %q has no meaning in a formula", r), start, start}
}

func isKeyword(word string) bool { return word == "for" || word == "in" }

func nameLength(text string) int {
	for i, r := range text {
		if r != '_' && !unicode.IsLetter(r) && (i == 0 || !unicode.IsDigit(r) && !unicode.IsMark(r)) {
			return i
		}
	}
	return len(text)
}

// numberLength measures the literal that begins text, leaving the dots of "1..n" alone.
func numberLength(text string) int {
	digitsFrom := func(i int) int {
		for i < len(text) && text[i] >= '0' && text[i] <= '9' {
			i++
		}
		return i
	}
	end := digitsFrom(0)
	if strings.HasPrefix(text[end:], ".") && !strings.HasPrefix(text[end:], "..") {
		end = digitsFrom(end + 1)
	}
	if end == 0 || text[:end] == "." {
		return 0
	}
	if end < len(text) && (text[end] == 'e' || text[end] == 'E') {
		exponent := end + 1
		if exponent < len(text) && (text[exponent] == '+' || text[exponent] == '-') {
			exponent++
		}
		if last := digitsFrom(exponent); last > exponent {
			return last
		}
	}
	return end
}
