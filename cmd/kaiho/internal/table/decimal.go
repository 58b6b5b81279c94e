package table

import "strings"

// decimalMark returns the decimal mark of the used columns: the option, or that
// of the first cell that can be read only one way.
func (t *Table) decimalMark(used []int) (byte, error) {
	if t.options.Decimal != "" {
		return t.options.Decimal[0], nil
	}
	body := t.text[t.start.offset:]
	if t.isSheet || t.delimiter == ',' && !strings.Contains(body, `"`) || t.delimiter != ';' && !strings.Contains(body, ",") {
		return '.', nil
	}
	// doubts holds the first cell like 1.234, and the first like 1,234.
	doubts := map[byte]cellAt{}
	in := t.scannerAt(t.start, t.delimiter)
	for r := new(record); in.scan(r, len(t.text)); {
		if len(r.cells) < len(used) {
			continue
		}
		for _, j := range used {
			cell := r.cell(j)
			if !strings.ContainsAny(cell, ".,") {
				continue
			}
			_, grouped, asPoint := number(cell, '.')
			_, _, asComma := number(cell, ',')
			switch mark := ".,"[oneIf(grouped)]; {
			case asPoint != asComma:
				return ".,"[oneIf(asComma)], nil
			case asPoint && doubts[mark].line == 0:
				doubts[mark] = cellAt{cell, r.line, j}
			}
		}
	}
	return t.customaryMark(doubts['.'], doubts[','])
}

// customaryMark decides when every mark is followed by three digits, and so
// could separate thousands. Custom settles points, and commas between semicolons.
func (t *Table) customaryMark(point, comma cellAt) (byte, error) {
	switch {
	case comma.line > 0 && (point.line > 0 || t.delimiter != ';'):
		return 0, t.ambiguous(comma)
	case comma.line > 0:
		t.warnf(comma.line, `%s is read with a decimal comma; if the comma separates thousands, set decimal: "."`, comma.text)
		return ',', nil
	case point.line > 0 && t.delimiter == ';':
		t.warnf(point.line, `%s is read with a decimal point; if the point separates thousands, set decimal: ","`, point.text)
	}
	return '.', nil
}

func (t *Table) ambiguous(c cellAt) error {
	return t.cellError(c, `%q may have a decimal mark or a separator of thousands; set decimal: "." or decimal: ","`, c.text)
}
