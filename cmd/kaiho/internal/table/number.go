package table

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// number converts any form that has the given decimal mark. Grouped reports
// separators of thousands. A number too large for float64 is infinite.
func number(cell string, decimal byte) (v float64, grouped, ok bool) {
	if v, ok := plainNumber(cell, decimal); ok {
		return v, false, true
	}
	cell = strings.Map(asciiNumber, cell)
	unsigned := strings.TrimLeft(cell, "+-")
	mantissa, exponent := unsigned, ""
	if i := strings.IndexByte(unsigned, 'e'); i >= 0 {
		mantissa, exponent = unsigned[:i], unsigned[i:]
	}
	whole, fraction, marked := strings.Cut(mantissa, string(decimal))
	if grouped = !allDigits(whole); grouped {
		if whole, ok = ungroup(whole); !ok {
			return 0, false, false
		}
	}
	// A comma that ends a cell is a delimiter that was not recognised.
	if !allDigits(fraction) || decimal == ',' && marked && fraction == "" || strings.Contains(exponent, "_") {
		return 0, false, false
	}
	v, err := strconv.ParseFloat(cell[:len(cell)-len(unsigned)]+whole+"."+fraction+exponent, 64)
	return v, grouped, err == nil || math.IsInf(v, 0)
}

// asciiNumber maps the characters of typeset, Japanese and Fortran numbers to
// plain ones, and the marks that only ever separate thousands to an apostrophe.
func asciiNumber(r rune) rune {
	if r >= '！' && r <= '～' {
		r -= '！' - '!'
	}
	switch r {
	case '−', '–', '‐', '‑':
		return '-'
	case 'E', 'd', 'D':
		return 'e'
	case '’', '\u00a0', '\u202f', '\u2009':
		return '\''
	}
	return r
}

// ungroup removes the separators from digits grouped in threes, as in 12,345,678.
func ungroup(whole string) (string, bool) {
	lead := len(whole) - len(strings.TrimLeft(whole, digits))
	if lead == 0 || lead > 3 || whole[0] == '0' || !strings.Contains(".,'", whole[lead:lead+1]) {
		return "", false
	}
	groups := strings.Split(whole, whole[lead:lead+1])
	for _, group := range groups[1:] {
		if len(group) != 3 || !allDigits(group) {
			return "", false
		}
	}
	return strings.Join(groups, ""), true
}

// isLedgerNegative recognises (12) and 12-. They are not missing values: to drop
// their rows would drop just the negative ones.
func isLedgerNegative(cell string) bool {
	inner, ok := strings.CutSuffix(cell, "-")
	if strings.HasPrefix(cell, "(") {
		inner, ok = strings.CutSuffix(cell[1:], ")")
	}
	return ok && classify(inner) == numberCell
}

const digits = "0123456789"

func isDigit(c byte) bool     { return c-'0' <= 9 }
func allDigits(s string) bool { return strings.TrimLeft(s, digits) == "" }

// otherMark returns the decimal mark that is not this one.
func otherMark(decimal byte) byte { return '.' + ',' - decimal }

// A cellKind is what a cell, or most of a column, looks like.
type cellKind uint8

const (
	emptyCell cellKind = iota
	numberCell
	// missingCell is a usual way to write that there is no value.
	missingCell
	// dirtyCell begins as a number does: a date, a number with a unit, a slip.
	dirtyCell
	wordCell
)

var missingWords = []string{
	"na", "n/a", "n.a.", "nan", "-nan", "null", "none", "nil", "missing", "nd", "n.d.",
	"inf", "+inf", "-inf", "infinity", "-infinity", "∞",
}

var spreadsheetErrors = []string{"#N/A", "#NV", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}

// longestNumber is more than the length of any float64 that %f writes.
const longestNumber = 400

func classify(cell string) cellKind {
	if cell == "" {
		return emptyCell
	}
	// A whole line, under the wrong delimiter, shows its kind at its start.
	if len(cell) > longestNumber {
		return max(dirtyCell, classify(cell[:longestNumber]))
	}
	for _, decimal := range [2]byte{'.', ','} {
		if _, _, ok := number(cell, decimal); ok {
			return numberCell
		}
	}
	if strings.Trim(cell, "-–—?.*") == "" || slices.Contains(missingWords, strings.ToLower(cell)) || isSpreadsheetError(cell) {
		return missingCell
	}
	if rest := strings.TrimLeft(strings.Map(asciiNumber, cell), "+-.(<>~$€£¥ "); rest != "" && isDigit(rest[0]) {
		return dirtyCell
	}
	return wordCell
}

// isSpreadsheetError reports whether text begins with an error value, in any
// language: one of the usual ones, or # and capitals that end in ! or ?.
func isSpreadsheetError(text string) bool {
	if !strings.HasPrefix(text, "#") {
		return false
	}
	if slices.ContainsFunc(spreadsheetErrors, func(e string) bool { return strings.HasPrefix(text, e) }) {
		return true
	}
	rest := strings.TrimLeft(text[1:], "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	return len(rest) < len(text)-2 && (strings.HasPrefix(rest, "!") || strings.HasPrefix(rest, "?"))
}
