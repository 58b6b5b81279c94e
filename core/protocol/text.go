package protocol

import (
	"strings"
	"unicode"
)

// encodeText returns text as valid UTF-8, which a message must hold.
func encodeText(text string) string { return strings.ToValidUTF8(text, "\uFFFD") }

// decodeLine returns a plugin's text as one line that cannot drive a terminal.
func decodeLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// mapped returns f of each item, and nil for none.
func mapped[From, To any](items []From, f func(From) To) []To {
	if len(items) == 0 {
		return nil
	}
	results := make([]To, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}
