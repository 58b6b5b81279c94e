package table

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
)

// minChunkBytes is the least text that is worth a goroutine.
const minChunkBytes = 1 << 18

// A grid holds the number of row i and used column k at i·rowStride + k·columnStride.
type grid struct {
	values                        []float64
	rows, rowStride, columnStride int
}

// A run says that the rows from this one on are on consecutive lines.
type run struct{ row, line int }

// A conversion turns the cells of some columns into numbers.
type conversion struct {
	*Table
	grid
	// vacant columns were empty in the sample, and must stay so.
	used, vacant []int
	decimal      byte
	// byRow means that the grid is a matrix; otherwise each column is contiguous.
	byRow bool
	// least is the number of cells without which a row's could have shifted.
	least     int
	isHeading map[string]bool
}

// A chunk is a stretch of lines that one goroutine converts, straight into the
// grid from firstRow on.
type chunk struct {
	from                    place
	end, firstRow, capacity int

	// stop is where the record after the last one starts.
	stop, rows int
	runs       []run
	last       record
	// These count rows that were dropped, that may have been taken for comments,
	// and that may have been swallowed by a quoted cell.
	dropped, commented, swallowed tally
	err                           error
}

// A tally counts lines, and remembers the first.
type tally struct{ count, line int }

func (t *tally) add(other tally) {
	if t.count == 0 {
		t.line = other.line
	}
	t.count += other.count
}

func (t *Table) convert(used, vacant []int, byRow bool) (grid, error) {
	decimal, err := t.decimalMark(used)
	if err != nil {
		return grid{}, err
	}
	c := &conversion{Table: t, used: used, vacant: vacant, decimal: decimal, byRow: byRow, isHeading: map[string]bool{}}
	for _, heading := range t.headings {
		c.isHeading[heading] = classify(heading) == wordCell
	}
	if !t.isSheet {
		c.least = t.numericWidth()
	}
	chunks := c.run(max(1, min(runtime.GOMAXPROCS(0), len(t.text)/minChunkBytes)))
	for i, ch := range chunks[:len(chunks)-1] {
		if ch.err == nil && ch.stop > chunks[i+1].from.offset {
			// A quoted cell ran over a cut, so the next chunk began inside it.
			chunks = c.run(1)
			break
		}
	}
	if err := c.gather(chunks); err != nil {
		return grid{}, err
	}
	return c.grid, nil
}

// run cuts the rows into chunks and converts them side by side.
func (c *conversion) run(count int) []*chunk {
	chunks := make([]*chunk, count)
	from, capacity := c.start, 0
	for i := range chunks {
		cut := from.offset + (len(c.text)-from.offset)/(count-i)
		_, rest, _ := strings.Cut(c.text[cut:], "\n")
		end := len(c.text) - len(rest)
		lines := strings.Count(c.text[from.offset:end], "\n")
		// A number and its delimiter take two bytes, which bounds the rows of a
		// file of blank lines. One more may run over the cut, and one is for a row that is dropped.
		chunks[i] = &chunk{from: from, end: end, firstRow: capacity, capacity: min(lines, (end-from.offset)/(2*len(c.used))) + 2}
		from, capacity = place{end, from.line + lines}, capacity+chunks[i].capacity
	}
	c.grid = grid{values: make([]float64, capacity*len(c.used)), rowStride: 1, columnStride: capacity}
	if c.byRow {
		c.rowStride, c.columnStride = len(c.used), 1
	}
	var group sync.WaitGroup
	for _, ch := range chunks {
		group.Go(func() { c.convertChunk(ch) })
	}
	group.Wait()
	return chunks
}

func (c *conversion) convertChunk(ch *chunk) {
	in := c.scannerAt(ch.from, c.delimiter)
	var r record
	rows, nextLine, last := 0, 0, ch.from
	for ch.err == nil && in.scan(&r, ch.end) {
		if r.comment {
			if c.kinds[0] != numberCell && c.couldBeRow(r.text) {
				ch.commented.add(tally{1, r.line})
			}
			continue
		}
		if in.next.line > r.line+1 && c.couldBeRow(in.lineAt(r.offset+len(in.lineAt(r.offset))+1)) {
			ch.swallowed.add(tally{1, r.line})
		}
		var kept bool
		if kept, ch.err = c.convertRow(&r, (ch.firstRow+rows)*c.rowStride); !kept {
			ch.dropped.add(tally{1, r.line})
			continue
		}
		if r.line != nextLine {
			ch.runs = append(ch.runs, run{rows, r.line})
		}
		rows, nextLine, last = rows+1, r.line+1, r.place
	}
	ch.stop, ch.rows, ch.last.place = in.next.offset, rows, last
}

// couldBeRow reports whether a line has the table's width and a number where one is wanted.
func (c *conversion) couldBeRow(line string) bool {
	cells := splitPlain(nil, line, c.delimiter)
	return len(cells) == len(c.kinds) && slices.ContainsFunc(c.used, func(j int) bool { return classify(cells[j]) == numberCell })
}

// convertRow stores a row's numbers from the given place on, and reports whether the row is kept.
func (c *conversion) convertRow(r *record, at int) (kept bool, err error) {
	short, long := len(r.cells) < c.least, len(r.cells) > len(c.kinds) && r.filled() > len(c.kinds)
	if short && c.options.SkipMissing {
		return false, nil
	}
	// A note beside a sheet's data shifts nothing, but every cell of a matrix counts.
	if short || long && (!c.isSheet || c.byRow) {
		return false, c.ragged(r)
	}
	for _, j := range c.vacant {
		if r.cell(j) != "" {
			return false, c.cellError(cellAt{r.cell(j), r.line, j}, "%.40q is in a column that is empty above", r.cell(j))
		}
	}
	for _, j := range c.used {
		v, ok := plainNumber(r.cell(j), c.decimal)
		if !ok {
			if v, ok, err = c.convertCell(cellAt{r.cell(j), r.line, j}); !ok {
				return false, err
			}
		}
		c.values[at] = v
		at += c.columnStride
	}
	return true, nil
}

// convertCell reads a cell that is not a plain number. If it holds no number and
// there is no error, its row is to be dropped.
func (c *conversion) convertCell(cell cellAt) (v float64, ok bool, err error) {
	text := cell.text
	if c.delimiter == ';' {
		text = strings.ReplaceAll(text, " ", "\u00a0")
	}
	v, grouped, ok := number(text, c.decimal)
	if ok && math.IsInf(v, 0) {
		return 0, false, c.cellError(cell, "%.40s is outside the range of numbers, about 1e-308 to 1e308", cell.text)
	}
	if ok && (!grouped || c.options.Decimal != "") {
		return v, true, nil
	}
	other, _, otherOK := number(text, otherMark(c.decimal))
	switch {
	case ok && otherOK && other != v:
		return 0, false, c.ambiguous(cell)
	case ok:
		return v, true, nil
	case otherOK:
		return 0, false, c.cellError(cell, `%.40q does not have the table's decimal mark, "%c"; write all numbers alike, or set "decimal"`,
			cell.text, c.decimal)
	case isLedgerNegative(text):
		return 0, false, c.cellError(cell, "%.40q is not read as a number; write a negative with its minus sign first", cell.text)
	case cell.text != c.heading(cell.column) && c.isHeading[cell.text]:
		return 0, false, c.cellError(cell, "%.40q heads another column; if a second table starts here, give it a file of its own", cell.text)
	case c.options.SkipMissing:
		return 0, false, nil
	}
	return 0, false, c.notNumber(cell)
}

// gather closes the gaps between the chunks' rows, and reports on them.
func (c *conversion) gather(chunks []*chunk) error {
	var all chunk
	c.runs = nil
	for _, ch := range chunks {
		if ch.err != nil {
			return ch.err
		}
		if c.byRow {
			copy(c.values[c.rows*c.rowStride:], c.values[ch.firstRow*c.rowStride:][:ch.rows*c.rowStride])
		} else {
			for column := range slices.Chunk(c.values, c.columnStride) {
				copy(column[c.rows:], column[ch.firstRow:][:ch.rows])
			}
		}
		for _, r := range ch.runs {
			c.runs = append(c.runs, run{c.rows + r.row, r.line})
			all.last = ch.last
		}
		c.rows += ch.rows
		all.dropped.add(ch.dropped)
		all.commented.add(ch.commented)
		all.swallowed.add(ch.swallowed)
	}
	if c.rows == 0 {
		return c.errorf(c.start.line, "no row has a number in every used column")
	}
	c.report(&all)
	return nil
}
