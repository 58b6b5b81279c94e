package source

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding/japanese"
)

// detectionSample is how many bytes the choice of an encoding rests on.
const detectionSample = 1 << 16

// detectEncoding names the encoding of text that has no byte-order mark.
// Digits and ASCII names read alike in the legacy encodings, so a wrong choice
// among those can garble a name but cannot change a number.
func detectEncoding(data []byte) string {
	if wide := detectWide(data); wide != "" {
		return wide
	}
	if utf8.Valid(data) {
		return "utf-8"
	}
	if isShiftJIS(data) {
		return "shift-jis"
	}
	return "windows-1252"
}

// detectWide recognises UTF-16 and UTF-32 by the zero bytes that they put
// beside each ASCII character. It returns "" for anything else.
func detectWide(data []byte) string {
	sample := data[:min(len(data), detectionSample)]
	var zeros [4]int
	for i, b := range bytes.TrimRight(sample, "\x00") {
		if b == 0 {
			zeros[i%4]++
		}
	}
	// A place in the group of four counts as zero if it is so a third of the time.
	pattern := 0
	for _, count := range zeros {
		pattern <<= 1
		if count > len(sample)/12 {
			pattern |= 1
		}
	}
	return map[int]string{0b0101: "utf-16le", 0b1010: "utf-16be", 0b0111: "utf-32le", 0b1110: "utf-32be"}[pattern]
}

// isShiftJIS tells Shift-JIS from Windows-1252. Japanese text has characters
// that begin with a byte from 0x81 to 0x9F: all kana and signs, and most
// common kanji. In Windows-1252 those bytes are rare punctuation, which is
// followed by ASCII; and accented letters seldom make valid Shift-JIS at all.
func isShiftJIS(data []byte) bool {
	text, err := japanese.ShiftJIS.NewDecoder().Bytes(data)
	if err != nil || bytes.ContainsRune(text, utf8.RuneError) {
		return false
	}
	for i := 0; i+1 < len(data); i++ {
		lead := data[i]
		if lead < 0x81 || lead > 0x9f && lead < 0xe0 {
			continue
		}
		i++
		// 0x91 to 0x97 are the quotes and dashes of Windows-1252.
		if lead <= 0x9f && (data[i] >= 0x80 || lead < 0x91 || lead > 0x97) {
			return true
		}
	}
	return false
}
