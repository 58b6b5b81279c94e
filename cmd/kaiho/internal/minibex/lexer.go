package minibex

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endOfFile tokenKind = iota
	nameToken
	numberToken
	symbolToken
)

type token struct {
	kind tokenKind
	text string
	at   place
}

// is reports whether the token is this symbol, or this keyword in any case.
func (t token) is(text string) bool { return strings.EqualFold(t.text, text) }

func (t token) String() string {
	if t.kind == endOfFile {
		return "the end of the file"
	}
	return fmt.Sprintf("%.40q", t.text)
}

// A lexer cuts text into tokens. A copy of it looks ahead.
type lexer struct {
	*diagnostics
	rest   string
	at     place
	tokens int
}

const (
	digits  = "0123456789"
	symbols = "+-*/^'()[],;:=<>"
)

func (l *lexer) scan() token {
	l.skipSpace()
	if l.tokens++; l.tokens > maxTokens {
		l.fail(l.at, "the file has more than the limit of %d tokens", maxTokens)
	}
	if l.rest == "" {
		return token{kind: endOfFile, at: l.at}
	}
	first, size := utf8.DecodeRuneInString(l.rest)
	switch {
	case first == '_' || unicode.IsLetter(first):
		return l.take(nameToken, wordLength(l.rest))
	case first == '#' && wordLength(l.rest[1:]) > 0:
		return l.take(numberToken, 1+wordLength(l.rest[1:]))
	case numberLength(l.rest) > 0:
		return l.take(numberToken, numberLength(l.rest))
	case strings.HasPrefix(l.rest, "<=") || strings.HasPrefix(l.rest, ">="):
		return l.take(symbolToken, 2)
	case first == '−':
		minus := l.take(symbolToken, size)
		minus.text = "-"
		return minus
	case !strings.ContainsRune(symbols, first):
		l.fail(l.at, "unexpected character %q", first)
	}
	return l.take(symbolToken, 1)
}

func (l *lexer) take(kind tokenKind, length int) token {
	t := token{kind, l.rest[:length], l.at}
	l.advance(length)
	return t
}

func (l *lexer) advance(length int) {
	for _, r := range l.rest[:length] {
		if l.at.column++; r == '\n' {
			l.at = place{l.at.line + 1, 1}
		}
	}
	l.rest = l.rest[length:]
}

// skipSpace passes white space and comments.
func (l *lexer) skipSpace() {
	for {
		l.advance(len(l.rest) - len(strings.TrimLeftFunc(l.rest, unicode.IsSpace)))
		switch {
		case strings.HasPrefix(l.rest, "//"):
			comment, _, _ := strings.Cut(l.rest, "\n")
			l.advance(len(comment))
		case strings.HasPrefix(l.rest, "/*"):
			comment, _, closed := strings.Cut(l.rest[2:], "*/")
			if !closed {
				l.fail(l.at, "this comment has no closing */")
			}
			l.advance(len("/**/") + len(comment))
		default:
			return
		}
	}
}

func wordLength(s string) int {
	return len(s) - len(strings.TrimLeftFunc(s, func(r rune) bool {
		return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r)
	}))
}

// numberLength returns the length of the decimal literal that begins s, or 0.
func numberLength(s string) int {
	rest := strings.TrimLeft(s, digits)
	if fraction, ok := strings.CutPrefix(rest, "."); ok {
		rest = strings.TrimLeft(fraction, digits)
	}
	if mantissa := s[:len(s)-len(rest)]; mantissa == "" || mantissa == "." {
		return 0
	}
	if len(rest) > 1 && (rest[0] == 'e' || rest[0] == 'E') {
		exponent := rest[1:]
		if exponent[0] == '+' || exponent[0] == '-' {
			exponent = exponent[1:]
		}
		if after := strings.TrimLeft(exponent, digits); len(after) < len(exponent) {
			rest = after
		}
	}
	return len(s) - len(rest)
}
