package table

import (
	"archive/zip"
	"bytes"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

type cells = [][]any

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// book returns a workbook written by another implementation, with the rows from A1 on.
func book(t *testing.T, rows cells, edit func(*excelize.File) error) string {
	f := excelize.NewFile()
	must(t, fillSheet(f, "Sheet1", rows))
	if edit != nil {
		must(t, edit(f))
	}
	buffer, err := f.WriteToBuffer()
	must(t, err)
	return buffer.String()
}

func fillSheet(f *excelize.File, name string, rows cells) error {
	_, err := f.NewSheet(name)
	for i := 0; i < len(rows) && err == nil; i++ {
		cell, _ := excelize.CoordinatesToCellName(1, i+1)
		err = f.SetSheetRow(name, cell, &rows[i])
	}
	return err
}

func withFormat(code string) func(*excelize.File) error {
	return func(f *excelize.File) error {
		style, err := f.NewStyle(&excelize.Style{CustomNumFmt: &code})
		if err != nil {
			return err
		}
		return f.SetCellStyle("Sheet1", "B2", "B4", style)
	}
}

func TestWorkbooks(t *testing.T) {
	plain := cells{{"x", "y"}, {1, 2.5}, {2, -0.001}, {3, 1234.5}}
	second := func(rows cells) func(*excelize.File) error {
		return func(f *excelize.File) error { return fillSheet(f, "Data", rows) }
	}
	other := cells{{"x", "y"}, {7, 7}}
	day := time.Date(2024, 5, 1, 0, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		name, warning, fault string
		rows                 cells
		edit                 func(*excelize.File) error
		options              Options
	}{
		{name: "plain", rows: plain},
		{name: "shown rounded", rows: plain, edit: withFormat(`[Red]#,##0 "days"`)},
		{name: "offset, with a title and notes", rows: cells{
			{"Run 7"}, {}, {nil, "x (s)", "y\n(V)", "when"}, {nil, 1, 2.5, day, "a\t\"b\""}, {}, {nil, 2, "−0.001"}, {nil, 3, "1234.5", nil, nil, 9},
		}},
		{name: "text with decimal commas", rows: cells{{"x", "y"}, {1, "2,5"}, {2, -0.001}, {3, 1234.5}}, options: Options{Decimal: ","}},
		{name: "after a sheet of notes", rows: cells{{"About this file"}}, edit: second(plain)},
		{name: "after a sheet of other numbers", rows: cells{{"a", "b"}, {1, 2}}, edit: second(plain)},
		{name: "by name", rows: other, edit: second(plain), options: Options{Sheet: "data"}},
		{name: "by number", rows: other, edit: second(plain), options: Options{Sheet: "2"}},
		{name: "hidden row", rows: plain, edit: func(f *excelize.File) error { return f.SetRowVisible("Sheet1", 3, false) }, warning: ":3: hidden"},
		{name: "two tables", rows: other, edit: second(plain), fault: `["Sheet1" "Data"]; choose one with "sheet"`},
		{name: "no such sheet", rows: plain, options: Options{Sheet: "Shet1"}, fault: `did you mean "Sheet1"`},
		{name: "empty cell", rows: cells{{"x", "y"}, {1}, {2, 3}, {3, 4}}, fault: "t.csv[Sheet1]:2:2: row 2, column 2 (y): the cell is empty"},
		{name: "date", rows: cells{{"x", "y"}, {1, 2}, {2, day}}, fault: "formatted as a date"},
		{name: "custom date", rows: plain, edit: withFormat("dd.mmm"), fault: "formatted as a date"},
		{name: "truth value", rows: cells{{"x", "y"}, {1, 2}, {2, true}}, fault: `"TRUE" is not a number`},
		{name: "comma in text", rows: cells{{"x", "y"}, {1, 2}, {2, "1,234"}}, fault: "set decimal"},
		{name: "formula without a value", rows: plain, edit: func(f *excelize.File) error { return f.SetCellFormula("Sheet1", "B5", "1+1") }, fault: ":5:"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, warnings, err := readColumns(book(t, c.rows, c.edit), c.options, "x", "y")
			if c.fault != "" {
				checkError(t, err, c.fault)
				return
			}
			if err != nil || !reflect.DeepEqual(got, clean) {
				t.Fatalf("got %v, %v", got, err)
			}
			checkWarning(t, warnings, c.warning)
		})
	}
}

// rawBook wraps the XML of a sheet's rows in the least that makes a workbook.
func rawBook(t testing.TB, rows, secondString string) []byte {
	var buffer bytes.Buffer
	archive := zip.NewWriter(&buffer)
	for name, content := range map[string]string{
		"xl/workbook.xml": `<workbook xmlns:r="r"><sheets><sheet name="S" r:id="1"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="1" Type="a/worksheet" Target="/xl/s.xml"/>` +
			`<Relationship Id="2" Type="a/sharedStrings" Target="t.xml"/></Relationships>`,
		"xl/t.xml": `<sst><si><t>x</t><rPh><t>エックス</t></rPh></si><si><t>` + secondString + `</t></si></sst>`,
		"xl/s.xml": "<worksheet><sheetData>" + rows + "</sheetData></worksheet>",
	} {
		part, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store})
		must(t, err)
		_, err = part.Write([]byte(content))
		must(t, err)
	}
	must(t, archive.Close())
	return buffer.Bytes()
}

const rawRows = `<row><c t="s"><v>0</v></c><c/><c t="inlineStr"><is><r><t>y</t></r><r><t> (m)</t></r></is></c></row>` +
	`<row r="3"><c r="A3"><f>1+1</f><v>2</v></c><c r="C3"><v>1E-3</v></c></row>`

func TestSheetXML(t *testing.T) {
	got, _, err := readColumns(string(rawBook(t, rawRows, "")), Options{}, "x", "y")
	if want := [][]float64{{2}, {0.001}}; err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	for want, rows := range map[string]string{
		"never calculated": rawRows + `<row><c><f>1+1</f></c></row>`,
		"is numbered":      `<row r="99999999999"/>`,
		"out of place":     `<row><c r="ZZZZZZZZZZZZZZZZ1"><v>1</v></c></row>`,
		"which is missing": `<row><c t="s"><v>7</v></c></row>`,
		"the limit":        strings.Repeat(`<row><c t="s"><v>1</v></c></row>`, 1500),
	} {
		_, _, err := readColumns(string(rawBook(t, rows, strings.Repeat("long", 16_000))), Options{}, "x")
		checkError(t, err, want)
	}
}

func FuzzSheet(f *testing.F) {
	f.Add(rawRows)
	f.Fuzz(func(t *testing.T, rows string) { checkAnyInput(t, rawBook(t, rows, "short"), Options{}) })
}
