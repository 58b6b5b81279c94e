package table

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// Every cut between chunks must keep rows, their order and their lines, also
// where it falls inside a quoted cell.
func TestChunksJoin(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	for _, note := range []string{"plain text of some length", "\"one\n" + strings.Repeat("-1,-1,two\n", 3) + "\""} {
		var text strings.Builder
		text.WriteString("line,y,note\n")
		var want []float64
		for i, line := 0, 2; text.Len() < 6*minChunkBytes; i++ {
			row := fmt.Sprintf("%d,%d,%s\n", line, -line, note)
			switch i % 97 {
			case 11:
				row = "# remark\n\n"
			case 40:
				row = "1,,gap\n"
			default:
				want = append(want, float64(line))
			}
			text.WriteString(row)
			line += strings.Count(row, "\n")
		}
		table, err := open("t", []byte(text.String()), Options{SkipMissing: true})
		if err != nil {
			t.Fatal(err)
		}
		got, err := table.Columns([]int{1, 0})
		if err != nil || !slices.Equal(got[1], want) {
			t.Fatalf("the rows differ: %v", err)
		}
		for i := 0; i < len(want); i += 13 {
			if line := table.Position(i).Line; got[0][i] != -want[i] || line != int(want[i]) {
				t.Fatalf("row %d is %v at line %d, want %v", i, got[0][i], line, want[i])
			}
		}
	}
}

func TestLargeMatrix(t *testing.T) {
	text, want := randomTable(400, 100)
	table, err := open("t", []byte(text), Options{})
	if err != nil {
		t.Fatal(err)
	}
	if got, err := table.Matrix(); err != nil || !reflect.DeepEqual(got, Matrix{400, 100, want}) {
		t.Fatalf("the matrix differs: %v", err)
	}
	// Of two faults in different chunks, the first is reported.
	lines := strings.Split(text, "\n")
	lines[150], lines[350] = "?"+lines[150], "?"+lines[350]
	got := describeBlock(strings.Join(lines, "\n"), Options{}, func(t *Table) (any, error) { return t.Matrix() })
	if !strings.HasPrefix(got, "t:151:1:") {
		t.Errorf("got %.80s", got)
	}
}

// However a table is written, it gives its own numbers or an error.
func TestNeverMisread(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	const trials = 4000
	refused := 0
	for range trials {
		delimiter, decimal := pick(",", ", ", ";", "; ", "\t", " ", "   ", "|"), pick(".", ",")
		format, label := pick("%.0f", "%.1f", "%.3f", "%g", "%.4e"), pick("", "", "a", `"b, c"`, "2024-05-01", "S12")
		note, noteName := pick("", "", "ok", "7"), "note"
		if strings.Trim(delimiter, " ") != "" {
			label, noteName = pick(label, "Run 1234", "1 a"), pick(noteName, "free text", "a b c")
		}
		row := func(label, note string, cells ...string) string {
			cells = slices.DeleteFunc(slices.Concat([]string{label}, cells, []string{note}), func(c string) bool { return c == "" })
			return strings.Join(cells, delimiter) + "\n"
		}
		text := pick("", "Title\n", "Run 3, day 2\n\n", "# note; 1 2\n", "a;b\n", "12\n")
		text += row(strings.Repeat("id", min(1, len(label))), strings.Repeat(noteName, min(1, len(note))), pick("x", "x (s)"), "y")
		want := [][]float64{nil, nil}
		for range 2 + random.IntN(4) {
			var cells []string
			for k := range want {
				cell := fmt.Sprintf(format, random.NormFloat64()*math.Pow10(random.IntN(5)))
				v, _ := strconv.ParseFloat(cell, 64)
				if cell = strings.Replace(cell, ".", decimal, 1); decimal == delimiter[:1] {
					cell = `"` + cell + `"`
				}
				cells, want[k] = append(cells, cell), append(want[k], v)
			}
			text += row(label, note, cells...) + pick("", "", "\n", "# 1,2\n")
		}
		got, _, err := readColumns(text, Options{}, "x", "y")
		if err != nil && !strings.Contains(err.Error(), "set decimal") || err == nil && !reflect.DeepEqual(got, want) {
			t.Fatalf("%q gives %v, %v; want %v", text, got, err, want)
		}
		refused += oneIf(err != nil)
	}
	if refused > trials/20 {
		t.Errorf("%d of %d tables were called ambiguous", refused, trials)
	}
}

func randomTable(rows, columns int) (string, []float64) {
	random := rand.New(rand.NewPCG(3, 4))
	var text []byte
	values := make([]float64, rows*columns)
	for i := range values {
		values[i] = random.NormFloat64()
		text = append(strconv.AppendFloat(text, values[i], 'g', 17, 64), ",\n"[oneIf((i+1)%columns == 0)])
	}
	return string(text), values
}

func BenchmarkRead(b *testing.B) {
	for _, size := range [][2]int{{1_000_000, 2}, {2000, 1000}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			text, _ := randomTable(size[0], size[1])
			data := []byte(text)
			b.SetBytes(int64(len(data)))
			b.ReportAllocs()
			for b.Loop() {
				table, err := open("t", data, Options{})
				if err == nil {
					_, err = table.Matrix()
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func FuzzRead(f *testing.F) {
	for i, seed := range []string{
		"x,y\n1,2.5\n2,3\n", "T\n\nx;y\n(s);(m)\n1;2,5\n", "# x y\n1 2D3\n", "a,x\n\"b\n\"\"c\",1\n", "sep=|\n,0,1\n0,1,2\n", "\xff\xfex\x00\n\x001\x00",
	} {
		f.Add([]byte(seed), uint8(i*37))
	}
	f.Fuzz(func(t *testing.T, data []byte, choices uint8) {
		options := Options{
			SkipMissing: choices&1 != 0, Header: []*bool{nil, nil, new(true), new(false)}[choices>>1&3],
			Skip: []*int{nil, nil, new(0), new(1)}[choices>>3&3], Decimal: []string{"", ","}[choices>>5&1],
			Symbols: []string{"x", "y"}[:choices>>6&1*2], Names: [][]string{nil, {"x", "y"}}[choices>>7],
		}
		checkAnyInput(t, data, options)
	})
}

// checkAnyInput checks that a table gives placed errors, or finite numbers of the stated shape.
func checkAnyInput(t *testing.T, data []byte, options Options) {
	table, err := open("t", slices.Clone(data), options)
	if err != nil {
		checkError(t, err, "t")
		return
	}
	table.Describe()
	columns, err := table.Columns([]int{len(table.Names()) - 1})
	if err != nil {
		checkError(t, err, "t")
	}
	m, err := table.Matrix()
	if err != nil {
		checkError(t, err, "t")
	} else if m.Rows == 0 || len(m.Values) != m.Rows*m.Columns {
		t.Errorf("%d by %d with %d values", m.Rows, m.Columns, len(m.Values))
	}
	for _, v := range slices.Concat(append(columns, m.Values)...) {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			t.Errorf("read %v", v)
		}
	}
}
