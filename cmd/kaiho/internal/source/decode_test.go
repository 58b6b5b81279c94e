package source

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestDecodeDetectsEncodings(t *testing.T) {
	western := []string{"T (°C),é\n1,2\n", "Größe;Länge\n", "µm\n", "it’s “ok” – 5 €\n", "température,débit\n"}
	eastern := []string{"時間,温度\n1,2\n", "# データ\nx: 1\n", "x,圧力\n", "電流,値\n", "濃度,量\n"}
	all := append(append([]string{"x\n"}, western...), eastern...)
	for _, c := range []struct {
		codec encoding.Encoding
		texts []string
	}{
		{unicode.UTF8, all},
		{unicode.UTF8BOM, all},
		{unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), all},
		{unicode.UTF16(unicode.BigEndian, unicode.UseBOM), all},
		{unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), western},
		{unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), western},
		{utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), all},
		{utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), western},
		{charmap.Windows1252, western},
		{japanese.ShiftJIS, eastern},
	} {
		for _, text := range c.texts {
			data, err := c.codec.NewEncoder().Bytes([]byte(text))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := Decode("f", data, ""); got != text || err != nil {
				t.Errorf("%v: got %q, %v; want %q", c.codec, got, err, text)
			}
		}
	}
}

func TestDecode(t *testing.T) {
	for _, c := range []struct{ data, encoding, want string }{
		{"", "", ""},
		{"a\r\nb\rc\nd\r\r\ne\r\n\r\nf\r", "", "a\nb\nc\nd\ne\n\nf\n"},
		{"a\n\x1a", "", "a\n"},
		{"a\n\x00\x00\x00\x00\x00\x00", "", "a\n"},
		{"\xf2", "CP1251", "т"},
		{"\xef\xbb\xbfé", "shift-jis", "é"},
		{"\ufeffa\n\xff", "", "f:2: this line is not utf-8 text; save the file as UTF-8"},
		{"a\r\nb\r\n\xff", "utf-8", "f:3: this line is not utf-8 text; save the file as UTF-8"},
		{"some text with a\x00 in it", "", "f: this is not a text file: it holds NUL bytes"},
		{"a", "ebcdic", `f: unknown encoding "ebcdic"; the encodings are ` + strings.Join(Encodings, ", ")},
	} {
		got, err := Decode("f", []byte(c.data), c.encoding)
		if err != nil {
			got = err.Error()
		}
		if got != c.want {
			t.Errorf("%q: got %q, want %q", c.data, got, c.want)
		}
	}
	for _, name := range Encodings {
		if _, ok := encodingNamed(name); !ok {
			t.Errorf("%s is listed but unknown", name)
		}
	}
}

func TestReadFile(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "f")
	if err := os.WriteFile(path, []byte("four"), 0o600); err != nil {
		t.Fatal(err)
	}
	if data, err := ReadFile(path, 4); string(data) != "four" || err != nil {
		t.Errorf("got %q, %v", data, err)
	}
	for path, want := range map[string]string{path: "limit of 3 bytes", folder: "a folder", path + "x": "no such file"} {
		if _, err := ReadFile(path, 3); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", path, err, want)
		}
	}
}
