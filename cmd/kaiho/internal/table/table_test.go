package table

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
)

// readColumns returns the named columns of a file, and the warnings as one text.
func readColumns(data string, options Options, names ...string) ([][]float64, string, error) {
	options.Symbols = names
	t, err := open("t.csv", []byte(data), options)
	if err != nil {
		return nil, "", err
	}
	var used []int
	for _, name := range names {
		j := slices.Index(t.Names(), name)
		if j < 0 {
			return nil, "", source.Position{}.Errorf("no column %s: %s", name, t.Describe())
		}
		used = append(used, j)
	}
	columns, err := t.Columns(used)
	return columns, strings.Join(t.Warnings(), "\n"), err
}

func checkWarning(t *testing.T, got, want string) {
	t.Helper()
	if (got == "") != (want == "") || !strings.Contains(got, want) {
		t.Errorf("warnings %q, want %q", got, want)
	}
}

func checkError(t *testing.T, err error, want string) {
	t.Helper()
	if _, ok := errors.AsType[*source.Error](err); !ok || !strings.Contains(err.Error(), want) {
		t.Errorf("error %v, want a source.Error with %q", err, want)
	}
}

var clean = [][]float64{{1, 2, 3}, {2.5, -0.001, 1234.5}}

func TestFormsOfOneTable(t *testing.T) {
	const rows = "1,2.5\n2,-0.001\n3,1234.5\n"
	const spaced = "1 2.5\n2 -0.001\n3 1234.5\n"
	for _, c := range []struct {
		name, text, warning string
		options             Options
	}{
		{name: "plain", text: "x,y\n" + rows},
		{name: "mark and CR LF", text: "\ufeffx,y\r\n1,2.5\r\n2,-0.001\r\n3,1234.5"},
		{name: "tabs", text: "x\ty\n1\t2.5\n2\t-0.001\n3\t1234.5\n"},
		{name: "aligned with spaces", text: "   x      y\n   1    2.5\n   2 -0.001\n   3 1234.5  \n"},
		{name: "aligned with tabs", text: "x\ty\n1\t\t2.5\n2\t\t-0.001\n3\t1234.5\n"},
		{name: "semicolons", text: "x;y\n1;2.5\n2;-0.001\n3;1234.5\n"},
		{name: "decimal commas", text: "x;y\n1;2,5\n2;-0,001\n3;1234,5\n"},
		{name: "decimal commas and tabs", text: "x\ty\n1,0\t2,5\n2,0\t-0,001\n3,0\t1234,5\n"},
		{name: "decimal commas and spaces", text: "x y\n1,0 2,5\n2,0 -1,0e-3\n3,0 1234,5\n"},
		{name: "quoted decimal commas", text: "x,y\n1,\"2,5\"\n2,\"-0,001\"\n3,\"1234,5\"\n"},
		{name: "thousands commas", text: "x,y\n1,2.5\n2,-0.001\n3,\"1,234.5\"\n"},
		{name: "thousands points", text: "x;y\n1;2,5\n2;-0,001\n3;1.234,5\n"},
		{name: "thousands spaces", text: "x;y\n1;2,5\n2;-0,001\n3;1 234,5\n"},
		{name: "Fortran and typeset", text: "x,y\n1.,+.25D+01\n２,−1.0d−3\n3,1.2345E3\n"},
		{name: "all quoted", text: "\"x\",\"y\"\n\"1\",\"2.5\"\n\"2\" , \"-0.001\"\n\"3\",\"1234.5\"\n"},
		{name: "space after commas", text: "x, y\n1, 2.5\n2, -0.001\n3, 1234.5\n"},
		{name: "trailing delimiters", text: "x,y,\n1,2.5,\n2,-0.001,\n,,\n3,1234.5,\n,,\n"},
		{name: "title", text: "Run 7 of the rig\n\nx,y\n" + rows},
		{name: "padded title", text: "Results,\n,\nx,y\n" + rows},
		{name: "title of two cells", text: "Run A, final\nx,y\n" + rows},
		{name: "title above spaces", text: "Run 7\nx y\n" + spaced},
		{name: "export details", text: "Exported,2024-05-01\nRows,3\n2024\n\nx,y\n" + rows},
		{name: "comments", text: "# rig 2, day 3\n% more\nx,y\n# s,V\n1,2.5 # first, of three\n#9,9\n\n  \n2,-0.001\n// c\n3,1234.5\n"},
		{name: "header in a comment", text: "# made by a script\n# x y\n" + spaced},
		{name: "units in the header", text: "x (s),y [m/s]\n" + rows},
		{name: "units and white space", text: "x (s) y (m / s)\n" + spaced},
		{name: "row of bracketed units", text: "x,y\n(s),[V]\n" + rows},
		{name: "row of bare units", text: "x,y\ns,V\n" + rows, warning: "t.csv:2: this row is read as part of the header"},
		{name: "groups above names", text: "in,out\nx,y\n" + rows},
		{name: "capitals", text: "X,Y\n" + rows, warning: "letter case"},
		{name: "sep line", text: "sep=;\nx;y\n1;2,5\n2;-0,001\n3;1234,5\n"},
		{name: "Markdown", text: "```\n| x | y |\n|---|---|\n| 1 | 2.5 |\n| 2 | -0.001 |\n| 3 | 1234.5 |\n```\n"},
		{name: "text columns", text: "id,x,note,y\nA 12345,1,\"a, \"\"b\"\"\nc\",2.5\nB 23456,2,5\" pipe;x,-0.001\nC 34567,3,,1234.5\n"},
		{name: "spaces in cells", text: "id\tx\ty\tfree text\nRun 7\t1\t2.5\ta\nRun 8\t2\t-0.001\tb\nRun 9\t3\t1234.5\tc\n"},
		{name: "notes left off", text: "x,y,note\n1,2.5\n2,-0.001,odd\n3,1234.5\n"},
		{name: "gaps in unused columns", text: "x\tz\ty\n1\t\t2.5\n2\tn/a\t-0.001\n3\t7\t1234.5\n"},
		{name: "dates", text: "when;x;y\n01.05.2024 10:00;1;2,5\n02.05.2024 10:00;2;-0,001\n03.05.2024 10:00;3;1234,5\n"},
		{name: "labels like #1", text: "id,x,y\n#1,1,2.5\n#2,2,-0.001\n#3,3,1234.5\n"},
		{name: "one label like #1", text: "id,x,y\na,1,2.5\n#4,9,9\nb,2,-0.001\nc,3,1234.5\n", warning: "t.csv:3: 1 row like this one read as a comment"},
		{name: "R's row names", text: "\"x\" \"y\"\n\"1\" 1 2.5\n\"2\" 2 -0.001\n\"3\" 3 1234.5\n"},
		{name: "pandas's index", text: ",x,y\n0,1,2.5\n1,2,-0.001\n2,3,1234.5\n"},
		{name: "summary row", text: "id,x,y\na,1,2.5\nb,2,-0.001\nTotal,3,1234.5\n", warning: "if it is a summary"},
		{name: "ditto marks", text: "x,y,n\n1,2.5,\"\n9,9,\"\n2,-0.001,a\n3,1234.5,a\n", warning: "check the quotation marks"},
		{name: "Shift-JIS", text: "\x91\xaa\x92\xe8\x83\x66\x81\x5b\x83\x5e\nx,y\n1,2.5\n2,\x81\x7c0.001\n3,1234.5\n"},
		{name: "Windows-1252", text: "x (\xb5s),y (\xb0C)\n" + rows},
		{name: "names", text: rows, options: Options{Names: []string{"x", "y"}}},
		{name: "names over a header", text: "a,b\n" + rows, options: Options{Names: []string{"x", "y"}}},
		{name: "numeric header", text: "10,20\n" + rows, options: Options{Names: []string{"x", "y"}, Header: new(true)}},
		{name: "skip", text: "1,1\n2,2\nx,y\n" + rows, options: Options{Skip: new(2)}},
		{name: "delimiter", text: "x:y\n1:2.5\n2:-0.001\n3:1234.5\n", options: Options{Delimiter: ":"}},
		{
			name: "missing rows", text: "x,y\nNA,NA\n1,2.5\n7,\n#N/A,3\n2,-0.001\n8\n9,oops\n4,NaN\n3,1234.5\n",
			options: Options{SkipMissing: true}, warning: "dropped 6 rows of 9 for missing values; the first is row 2",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, warnings, err := readColumns(c.text, c.options, "x", "y")
			if err != nil || !reflect.DeepEqual(got, clean) {
				t.Fatalf("got %v, %v", got, err)
			}
			checkWarning(t, warnings, c.warning)
		})
	}
}

func TestFaultsAreReported(t *testing.T) {
	for _, c := range []struct {
		text, want string
		options    Options
	}{
		{text: "", want: "no table"},
		{text: "x,y\n", want: "no rows of numbers"},
		{text: "x,y\n1,\n2,3\n3,4\n", want: "t.csv:2:2: row 2, column 2 (y): the cell is empty"},
		{text: "x,y\nabc,1\n2,3\n3,4\n", want: `t.csv:2:1: row 2, column 1 (x): "abc" is not a number; "missing: skip"`},
		{text: "x,y\nabc\n2,3\n3,4\n", want: "t.csv:2:2"},
		{text: "x,y\nn/a,n/a\n2,3\n3,4\n", want: "t.csv:2:1"},
		{text: "x,y\n1\n2,3\n3,4\n", want: "t.csv:2:2: row 2, column 2: the row has 1 cell and the table has 2 columns"},
		{text: "id,x,y\na,,\nb,2,3\nc,3,4\n", want: "t.csv:2:2"},
		{text: "x,y\n1,2\n#N/A,3\n", want: `t.csv:3:1`},
		{text: "x,y\n1,2\n#WERT!,3\n", want: `t.csv:3:1`},
		{text: "x,y\n1,2\n2,NaN\n", want: `"NaN" is not a number`},
		{text: "x,y\n1,2\n2,inf\n", want: `"inf" is not a number`},
		{text: "x,y\n1,2\n2,0x1p3\n", want: "not a number"},
		{text: "x,y\n1,2\n2,1_000\n", want: "not a number"},
		{text: "x,y\n1,2\n2,10²\n", want: "not a number"},
		{text: "x,y\n1,2\n2,12%\n", want: "not a number"},
		{text: "x,y\n1,2\n2,(3)\n", want: "minus sign first", options: Options{SkipMissing: true}},
		{text: "x,y\n1,2\n2,3.5-\n", want: "minus sign first", options: Options{SkipMissing: true}},
		{text: "x,y\n1,2\ny,x\n3,4\n", want: "a second table", options: Options{SkipMissing: true}},
		{text: "x,y\n1,2\n2,--3\n", want: "not a number"},
		{text: "x,y\n1,2\n2,1e999\n", want: "outside the range"},
		{text: "x,y\n1,2\n3,4\nx,y\n5,6\n7,8\n", want: "t.csv:4:1"},
		{text: "x,y\n1,2\n3,4\n5,1,234.5\n", want: "t.csv:4:3: row 4, column 3: the row has 3 cells"},
		{text: "x,y\n1,2\n3,4\n5,1,234.5\n", want: "the row has 3 cells", options: Options{SkipMissing: true}},
		{text: "x,y\n1,2,5\n2,3,5\n", want: "a cell with a comma in it needs quotes"},
		{text: "x y z\n1 2 3\n4 6\n7 8 9\n", want: "t.csv:3:3"},
		{text: "x\ty\n1\t1,234\n2\t2,345\n", want: `t.csv:2:2: row 2, column 2 (y): "1,234" may have a decimal mark or a separator of thousands; set decimal`},
		{text: "x;y\n0,5;1.234\n", want: "set decimal"},
		{text: "x;y\n1.234;1,234\n", want: "set decimal"},
		{text: "x;y\n1;2,5\n2;3.5\n", want: `does not have the table's decimal mark`, options: Options{SkipMissing: true}},
		{text: "x,x,y\n1,2,3\n", want: `columns 1 and 2 are both named "x"`},
		{text: "1,2\n3,4\n", want: `has no header that fits its rows, so its columns are column1, column2; to change that, set "names"`},
		{text: "1,2,3\n", want: `"names" has 2`, options: Options{Names: []string{"x", "y"}}},
		{text: "x,y\n1,\n", want: "no row has a number", options: Options{SkipMissing: true}},
		{text: "x,y\n1,2\n", want: "below the 5 skipped lines", options: Options{Skip: new(5)}},
		{text: "x,y\n1,2\n", want: `"sheet" does not apply`, options: Options{Sheet: "a"}},
		{text: "x,y\n1,2\n", want: "decimal is", options: Options{Decimal: ";"}},
		{text: "x,y\n1,2\n", want: "delimiter is", options: Options{Delimiter: "."}},
		{text: "\xd0\xcf\x11\xe0", want: "old Excel file"},
		{text: "PK\x03\x04", want: "damaged or cut short"},
	} {
		t.Run(c.text, func(t *testing.T) {
			_, _, err := readColumns(c.text, c.options, "x", "y")
			checkError(t, err, c.want)
		})
	}
}

func TestThreeDigitsAfterAMark(t *testing.T) {
	for _, c := range []struct {
		text, decimal, warning string
		want                   float64
	}{
		{"x,y\n1,1.234\n", "", "", 1.234},
		{"x;y\n1;1.234\n", "", "read with a decimal point", 1.234},
		{"x;y\n1;1,234\n", "", "read with a decimal comma", 1.234},
		{"x;y\n1;1.234\n", ",", "", 1234},
		{"x\ty\n1\t1,234\n", ".", "", 1234},
		{"x\ty\n1\t1,234\n" + strings.Repeat("1\t2\n", 500) + "1\t2,5\n", "", "", 1.234},
	} {
		got, warnings, err := readColumns(c.text, Options{Decimal: c.decimal}, "y")
		if err != nil || got[0][0] != c.want {
			t.Errorf("%.20q: got %v, %v; want %v", c.text, got, err, c.want)
		}
		checkWarning(t, warnings, c.warning)
	}
}

func TestNames(t *testing.T) {
	for text, want := range map[string]string{
		"Time (s),flow rate,T [K],T [°C],,1/T,温度（℃）\n1,2,3,4,5,6,7\n": "Time flow_rate T_K T_C column5 _1_T 温度",
		"flow rate   head loss\n1 2\n":                                "flow_rate head_loss",
		"#,x\n1,2\n":                                                  "column1 x",
	} {
		table, err := open("t", []byte(text), Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(table.Names(), " "); got != want {
			t.Errorf("names %q, want %q", got, want)
		}
	}
	got, _, err := readColumns("time (s),T,t\n1,2,3\n", Options{}, "time_s", "t", "column2")
	if want := [][]float64{{1}, {3}, {2}}; err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

// describeBlock reads a matrix or a vector, and returns it, its warnings or its error as text.
func describeBlock(text string, options Options, read func(*Table) (any, error)) string {
	table, err := open("t", []byte(text), options)
	if err != nil {
		return err.Error()
	}
	block, err := read(table)
	if err != nil {
		return err.Error()
	}
	return strings.TrimSpace(fmt.Sprint(block, " ", strings.Join(table.Warnings(), " ")))
}

func TestMatrix(t *testing.T) {
	const square = "{2 2 [1 2 3 4]}"
	for text, want := range map[string]string{
		"1,2\n3,4\n":                            square,
		"Matrix\n1,2\n3,4\n":                    square,
		"Lab 3, rig B, final\n1,2\n3,4\n":       square,
		"The matrix A\n1 2\n3 4\n":              square,
		"a, b\n1.0, 2.0\n3.0, 4.0\n":            square,
		"1,0;2,0\n3,0;4,0\n":                    square,
		"1,0 2,0\n3,0 4,0\n":                    square,
		",1,2,\n,3,4,\n":                        square,
		"1 \t2\n3\t 4\n":                        square,
		",0,1\n0,1,2\n1,3,4\n":                  square + " t: column 1 holds labels, and is left out",
		"eq,a,b\nfirst,1,2\nsecond,3,4\n":       square + " t: column 1 holds labels, and is left out",
		"0,1\n1.0,2.0\n":                        `{2 2 [0 1 1 2]} t:1: this row counts 0, 1, ... and is read as numbers; set "header" to say whether it is one`,
		"1,2\n3\n5,6\n":                         "t:2:2",
		"1.5,2\n3,4,5\n5,6\n":                   "t:2:3",
		"1,,2\n3,,4\n":                          "t:1:2",
		"oops,2\n3,4\n5,6\n":                    "t:1:1",
		"oops 2\n3 4 5\n5 6 7\n":                "{2 3 [3 4 5 5 6 7]}",
		"2 3\n1 2 3\n4 5 6\n":                   "t:1:3",
		strings.Repeat(",1,2\n", 300) + "5,1,2": "t:301:1",
	} {
		got := describeBlock(text, Options{}, func(t *Table) (any, error) { return t.Matrix() })
		if got != want && !strings.HasPrefix(got, want+": ") {
			t.Errorf("%.30q: got %s, want %s", text, got, want)
		}
	}
}

func TestVector(t *testing.T) {
	for _, c := range []struct{ text, decimal, want string }{
		{"1.5\n2\n", "", "[1.5 2]"},
		{"1.5,2\n", "", "[1.5 2]"},
		{"b\n1.5\n\n2\n", "", "[1.5 2]"},
		{"1,5\n2\n", "", `[1.5 2] t:1: the commas are read as decimal commas; if they divide two columns, set delimiter: ","`},
		{"1,5;\n2,5;\n", "", "[1.5 2.5]"},
		{"1,5\n2,5\n", ",", "[1.5 2.5]"},
		{"b\n1,5\n2,5\n", "", `[1.5 2.5] t:2: the commas are read as decimal commas; if they divide two columns, set delimiter: ","`},
		{"1,5\n2,5\n", "", `t:1: this reads as two columns, where one is needed; if the commas are decimal commas, set decimal: ","`},
		{"1 5\n2 5\n", "", "t:1: expected one row or one column of numbers, found 2 rows of 2"},
		{"NaN\n1\n2\n", "", `t:1:1: row 1, column 1: "NaN" is not a number`},
		{"1.5x\n1\n2\n", "", `t:1:1: row 1, column 1: "1.5x" is not a number`},
	} {
		if got := describeBlock(c.text, Options{Decimal: c.decimal}, func(t *Table) (any, error) { return t.Vector() }); got != c.want {
			t.Errorf("%q: got %s, want %s", c.text, got, c.want)
		}
	}
}
