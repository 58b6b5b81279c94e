package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/kaiho-opt/kaiho/core/suggest"
)

// Workbooks are read with the standard library, in the few parts of ECMA-376
// that hold values. A spreadsheet library would add milliseconds to every start
// of the program, and would hide which numbers are dates.

const (
	// maxUnpackedBytes bounds the XML that is read from one workbook. A full
	// sheet, a million rows, of ten columns is about 400 MB.
	maxUnpackedBytes = 1 << 30
	// maxExpansion bounds the XML and the text as a multiple of a file's size, past
	// a first freeExpansionBytes. Real sheets unpack to 5 to 20 times theirs.
	maxExpansion       = 200
	freeExpansionBytes = 32 << 20
)

func isZip(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

type workbook struct {
	archive *zip.Reader
	// budget is how many more bytes may be unpacked.
	budget  int64
	sheets  []sheet
	strings []string
	// dated says of each cell style whether it shows a date or a time.
	dated []bool
}

type sheet struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	ID    string `xml:"id,attr"`
	part  string
}

// openWorkbook returns the table on the chosen sheet, or on the only visible one that has numbers.
func (t *Table) openWorkbook(data []byte) (*Table, error) {
	if t.options.Delimiter != "" || t.options.Encoding != "" {
		return nil, t.errorf(0, `this is a workbook, so "delimiter" and "encoding" do not apply`)
	}
	w, err := readWorkbook(data)
	if err != nil {
		return nil, t.errorf(0, "this is not a readable xlsx workbook: %v", err)
	}
	if t.options.Sheet != "" {
		chosen, err := w.sheetNamed(t.options.Sheet)
		if err != nil {
			return nil, t.errorf(0, "%v", err)
		}
		only, err := t.loadSheet(w, chosen)
		if err != nil {
			return nil, err
		}
		return only, only.arrange('\t')
	}
	return t.onlyTable(w)
}

func (t *Table) onlyTable(w *workbook) (*Table, error) {
	var tables, wanted []*Table
	var names []string
	firstFault := t.errorf(0, `the workbook has no visible sheet; choose one with "sheet"`)
	for _, s := range slices.Backward(w.sheets) {
		if s.State == "hidden" || s.State == "veryHidden" {
			continue
		}
		candidate, err := t.loadSheet(w, s)
		if err != nil {
			return nil, err
		}
		if firstFault = candidate.arrange('\t'); firstFault != nil {
			continue
		}
		tables, names = append(tables, candidate), slices.Insert(names, 0, s.Name)
		if candidate.symbolsNamed(row{record: record{cells: candidate.headings}}) > 0 {
			wanted = append(wanted, candidate)
		}
	}
	switch {
	case len(tables) == 0:
		return nil, firstFault
	case len(tables) == 1:
		return tables[0], nil
	case len(wanted) == 1:
		return wanted[0], nil
	}
	return nil, t.errorf(0, `several sheets hold numbers: %.40q; choose one with "sheet"`, names)
}

// loadSheet returns a table whose text is the sheet's, not yet arranged.
func (t *Table) loadSheet(w *workbook, s sheet) (*Table, error) {
	loaded := &Table{name: fmt.Sprintf("%s[%s]", t.name, oneLine(s.Name)), options: t.options, isSheet: true}
	writer := &sheetWriter{workbook: w, decimal: cmp.Or(t.options.Decimal, ".")}
	if err := w.stream(s.part, writer.element); err != nil {
		return nil, loaded.errorf(0, "the sheet cannot be read: %v", err)
	}
	loaded.text = writer.text.String()
	if writer.hidden.count > 0 {
		loaded.warnf(writer.hidden.line, "hidden or filtered rows are read like the others; there are %d", writer.hidden.count)
	}
	return loaded, nil
}

func (w *workbook) sheetNamed(name string) (sheet, error) {
	var names []string
	for _, s := range w.sheets {
		// Sheet names are unique without regard to case.
		if strings.EqualFold(strings.TrimSpace(s.Name), strings.TrimSpace(name)) {
			return s, nil
		}
		names = append(names, s.Name)
	}
	if n, err := strconv.Atoi(name); err == nil && n >= 1 && n <= len(w.sheets) {
		return w.sheets[n-1], nil
	}
	return sheet{}, fmt.Errorf("there is no sheet %q among %.40q%s", name, names, suggest.Hint(name, names))
}

type relationships struct {
	List []struct {
		ID     string `xml:"Id,attr"`
		Type   string `xml:"Type,attr"`
		Target string `xml:"Target,attr"`
	} `xml:"Relationship"`
}

func readWorkbook(data []byte) (*workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errors.New("the archive is damaged or cut short")
	}
	w := &workbook{archive: archive, budget: min(maxUnpackedBytes, freeExpansionBytes+maxExpansion*int64(len(data)))}
	var book struct {
		Sheets []sheet `xml:"sheets>sheet"`
	}
	var links relationships
	if err := w.decode("xl/workbook.xml", &book); err != nil {
		return nil, fmt.Errorf("%w; ods, xlsb and Numbers files must be saved as xlsx or CSV", err)
	}
	if err := w.decode("xl/_rels/workbook.xml.rels", &links); err != nil {
		return nil, err
	}
	parts := map[string]string{}
	for _, link := range links.List {
		part, absolute := strings.CutPrefix(link.Target, "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		switch path.Base(link.Type) {
		case "worksheet":
			parts[link.ID] = part
		case "sharedStrings":
			err = w.stream(part, w.sharedString)
		case "styles":
			err = w.readStyles(part)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, s := range book.Sheets {
		if s.part = parts[s.ID]; s.part != "" {
			w.sheets = append(w.sheets, s)
		}
	}
	return w, nil
}

var errTooLarge = errors.New("it unpacks to more than the limit of 1 GiB, or of 200 times its size; save it as CSV")

// spend charges bytes against the budget.
func (w *workbook) spend(bytes int64) error {
	if w.budget -= bytes; w.budget < 0 || bytes < 0 {
		return errTooLarge
	}
	return nil
}

// stream calls visit at the start of each element that visit has not consumed.
func (w *workbook) stream(part string, visit func(*xml.Decoder, xml.StartElement) error) error {
	i := slices.IndexFunc(w.archive.File, func(f *zip.File) bool {
		return strings.EqualFold(strings.ReplaceAll(f.Name, `\`, "/"), part)
	})
	if i < 0 {
		return fmt.Errorf("it has no %.80q", part)
	}
	// The archive's reader holds a part to the size that it declares.
	if err := w.spend(int64(w.archive.File[i].UncompressedSize64)); err != nil {
		return err
	}
	content, err := w.archive.File[i].Open()
	if err != nil {
		return err
	}
	defer content.Close() //nolint:errcheck // It is only read.
	decoder := xml.NewDecoder(content)
	for {
		token, err := decoder.Token()
		if start, ok := token.(xml.StartElement); ok {
			err = visit(decoder, start)
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func (w *workbook) decode(part string, into any) error {
	return w.stream(part, func(d *xml.Decoder, root xml.StartElement) error { return d.DecodeElement(into, &root) })
}

// richText is a string, whole or in runs. Its phonetic guide is left out.
type richText struct {
	Text string   `xml:"t"`
	Runs []string `xml:"r>t"`
}

func (r richText) String() string { return r.Text + strings.Join(r.Runs, "") }

func (w *workbook) sharedString(d *xml.Decoder, start xml.StartElement) error {
	if start.Name.Local != "si" {
		return nil
	}
	var text richText
	err := d.DecodeElement(&text, &start)
	w.strings = append(w.strings, text.String())
	return err
}

func (w *workbook) readStyles(part string) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []format `xml:"numFmts>numFmt"`
		Cells   []format `xml:"cellXfs>xf"`
	}
	if err := w.decode(part, &styles); err != nil {
		return err
	}
	custom := map[int]bool{}
	for _, f := range styles.Formats {
		custom[f.ID] = isDateFormat(f.Code)
	}
	for _, style := range styles.Cells {
		dated, ok := custom[style.ID]
		if id := style.ID; !ok {
			// The built-in dates and times, with those of East Asian locales.
			dated = id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 45 && id <= 47 || id >= 50 && id <= 58
		}
		w.dated = append(w.dated, dated)
	}
	return nil
}

// isDateFormat reports whether a number format has a letter of a date or time
// outside its quotes, escapes and brackets.
func isDateFormat(code string) bool {
	for code = strings.NewReplacer("general", "", "standard", "").Replace(strings.ToLower(code)); code != ""; {
		first := code[0]
		switch code = code[1:]; first {
		case '"':
			_, code, _ = strings.Cut(code, `"`)
		case '[':
			_, code, _ = strings.Cut(code, "]")
		case '\\', '_', '*':
			code = code[min(1, len(code)):]
		case 'y', 'm', 'd', 'h', 's':
			return true
		}
	}
	return false
}
