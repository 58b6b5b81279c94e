package source

import (
	"bytes"
	"cmp"
	"strings"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Encodings lists the names that [Decode] takes, besides their usual aliases.
var Encodings = []string{
	"utf-8", "utf-16", "utf-16le", "utf-16be", "utf-32", "utf-32le", "utf-32be",
	"windows-1252", "shift-jis", "euc-jp", "windows-1250", "windows-1251", "macintosh",
}

var byteOrderMarks = []struct{ mark, encoding string }{
	{"\xef\xbb\xbf", "utf-8"},
	{"\xff\xfe\x00\x00", "utf-32le"}, // before UTF-16, whose mark begins it
	{"\x00\x00\xfe\xff", "utf-32be"},
	{"\xff\xfe", "utf-16le"},
	{"\xfe\xff", "utf-16be"},
}

// Decode returns the text of the file called name as UTF-8, with no byte-order
// mark and with every line ending as "\n". A byte-order mark settles the
// encoding; otherwise it is the one named, or is detected if that is "".
//
// Decode takes data over: it may change it, and the text may share its memory.
func Decode(name string, data []byte, encoding string) (string, error) {
	at := Position{File: name}
	if _, ok := encodingNamed(encoding); !ok && encoding != "" {
		return "", at.Errorf("unknown encoding %q; the encodings are %s", encoding, strings.Join(Encodings, ", "))
	}
	for _, bom := range byteOrderMarks {
		if rest, ok := bytes.CutPrefix(data, []byte(bom.mark)); ok {
			data, encoding = rest, bom.encoding
			break
		}
	}
	if encoding == "" {
		encoding = detectEncoding(data)
	} else if strings.EqualFold(encoding, "utf-16") {
		encoding = cmp.Or(detectWide(data), "utf-16le")
	}
	data, bad := toUTF8(data, encoding)
	if bad >= 0 {
		at.Line = 1 + bytes.Count(unixLines(data[:bad]), []byte("\n"))
		return "", at.Errorf("this line is not %s text; save the file as UTF-8", encoding)
	}
	// Some tools add a second mark; DOS editors end a file with Ctrl-Z, and loggers pad it with NUL.
	data = bytes.TrimRight(bytes.TrimPrefix(data, []byte("\ufeff")), "\x00\x1a")
	if bytes.IndexByte(data, 0) >= 0 {
		return "", at.Errorf("this is not a text file: it holds NUL bytes")
	}
	data = unixLines(data)
	// A copy would double the memory that a large table needs.
	return unsafe.String(unsafe.SliceData(data), len(data)), nil
}

// toUTF8 converts data, and returns where in the result it was invalid, or -1.
func toUTF8(data []byte, name string) (text []byte, bad int) {
	codec, _ := encodingNamed(name)
	if codec == unicode.UTF8 && utf8.Valid(data) {
		return data, -1
	}
	text, err := codec.NewDecoder().Bytes(data)
	if err != nil {
		return nil, 0
	}
	return text, bytes.IndexRune(text, utf8.RuneError)
}

func encodingNamed(name string) (encoding.Encoding, bool) {
	switch strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(name)) {
	case "utf8", "utf8sig", "ascii":
		return unicode.UTF8, true
	case "utf16", "utf16le":
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), true
	case "utf16be":
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), true
	case "utf32", "utf32le":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), true
	case "utf32be":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), true
	case "windows1252", "cp1252", "latin1", "iso88591":
		return charmap.Windows1252, true
	case "windows1250", "cp1250":
		return charmap.Windows1250, true
	case "windows1251", "cp1251":
		return charmap.Windows1251, true
	case "macintosh", "macroman":
		return charmap.Macintosh, true
	case "shiftjis", "sjis", "cp932", "windows31j":
		return japanese.ShiftJIS, true
	case "eucjp":
		return japanese.EUCJP, true
	}
	return nil, false
}

// unixLines rewrites CR LF, CR CR LF and a lone CR as LF, in place.
func unixLines(data []byte) []byte {
	read := bytes.IndexByte(data, '\r')
	if read < 0 {
		return data
	}
	for write := read; ; {
		read++
		if bytes.HasPrefix(data[read:], []byte("\r\n")) {
			read++
		}
		if read == len(data) || data[read] != '\n' {
			data[write] = '\n'
			write++
		}
		length := bytes.IndexByte(data[read:], '\r')
		if length < 0 {
			return data[:write+copy(data[write:], data[read:])]
		}
		write += copy(data[write:], data[read:read+length])
		read += length
	}
}
