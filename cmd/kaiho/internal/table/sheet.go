package table

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// The size of a sheet in Excel.
const (
	maxSheetRows    = 1 << 20
	maxSheetColumns = 1 << 14
)

// A sheetWriter writes a sheet as tab-separated text with a line for each row,
// so that one reader serves both and lines are numbered as the rows are.
type sheetWriter struct {
	*workbook
	decimal string
	text    strings.Builder
	// row and column are those of the last cell, from 1.
	row, column int
	hidden      tally
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (s *sheetWriter) element(d *xml.Decoder, start xml.StartElement) error {
	switch start.Name.Local {
	case "row":
		return s.startRow(start)
	case "c":
		text, err := s.cellText(d, start)
		if err != nil || text == "" && attribute(start, "r") != "" {
			return err
		}
		return s.writeCell(attribute(start, "r"), text)
	case "extLst":
		return d.Skip()
	}
	return nil
}

func (s *sheetWriter) startRow(start xml.StartElement) error {
	row, err := strconv.Atoi(cmp.Or(attribute(start, "r"), strconv.Itoa(s.row+1)))
	if err != nil || row <= s.row || row > maxSheetRows {
		return fmt.Errorf("the row after row %d is numbered %.20q", s.row, attribute(start, "r"))
	}
	if hidden := attribute(start, "hidden"); hidden == "1" || hidden == "true" {
		s.hidden.add(tally{1, row})
	}
	s.text.WriteString(strings.Repeat("\n", row-max(1, s.row)))
	s.row, s.column = row, 0
	return nil
}

func (s *sheetWriter) writeCell(reference, text string) error {
	column := 0
	for _, letter := range strings.ToUpper(strings.TrimRight(reference, digits)) {
		column = min(26*column+int(letter-'A')+1, maxSheetColumns+1)
	}
	if column = cmp.Or(column, s.column+1); s.row == 0 || column <= s.column || column > maxSheetColumns {
		return fmt.Errorf("the cell %.20q is out of place in row %d", reference, s.row)
	}
	// Shared strings and gaps make the text longer than the XML.
	if err := s.spend(int64(column - s.column + len(text))); err != nil {
		return err
	}
	for range column - max(1, s.column) {
		s.text.WriteByte('\t')
	}
	s.text.WriteString(text)
	s.column = column
	return nil
}

// cellText consumes a cell and returns it as text. Only a number gives a number,
// or text that reads as one: a date, a truth value or an error never does.
func (s *sheetWriter) cellText(d *xml.Decoder, start xml.StartElement) (string, error) {
	content, err := readCell(d)
	value, kind := content.value, attribute(start, "t")
	switch {
	case err != nil:
		return "", err
	case value == "" && content.hasFormula && (kind != "str" || !content.hasValue):
		return "#N/A (formula never calculated)", nil
	case value == "":
		return "", nil
	case kind == "s":
		i, err := strconv.Atoi(strings.TrimSpace(value))
		if err != nil || i < 0 || i >= len(s.strings) {
			return "", fmt.Errorf("row %d uses the string %.20q, which is missing", s.row, value)
		}
		return textCell(s.strings[i]), nil
	case kind == "b":
		return strings.ToUpper(strconv.FormatBool(value != "0")), nil
	case kind != "" && kind != "n":
		return textCell(value), nil
	}
	if style, _ := strconv.Atoi(attribute(start, "s")); style >= 0 && style < len(s.dated) && s.dated[style] {
		return textCell(value + " formatted as a date or time"), nil
	}
	return textCell(strings.Replace(value, ".", s.decimal, 1)), nil
}

type cellContent struct {
	// value is the stored value or the inline string.
	value                string
	hasValue, hasFormula bool
}

// readCell reads to the end of a cell.
func readCell(d *xml.Decoder) (content cellContent, err error) {
	var value []byte
	for inValue := false; err == nil; {
		var token xml.Token
		token, err = d.Token()
		switch token := token.(type) {
		case xml.StartElement:
			switch token.Name.Local {
			case "v":
				inValue, content.hasValue = true, true
			case "is":
				var text richText
				err = d.DecodeElement(&text, &token)
				value = []byte(text.String())
			default:
				content.hasFormula = content.hasFormula || token.Name.Local == "f"
				err = d.Skip()
			}
		case xml.CharData:
			if inValue {
				value = append(value, token...)
			}
		case xml.EndElement:
			if !inValue {
				content.value = string(value)
				return content, nil
			}
			inValue = false
		}
	}
	return content, err
}

// textCell makes text safe as one cell of one line.
func textCell(text string) string {
	if text = oneLine(text); strings.ContainsAny(text, `"`) || strings.Contains(text, " # ") {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
