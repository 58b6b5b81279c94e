package page

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"slices"
)

//go:embed sortable.js
var script string

// staticRows is how much of a sortable table shows without the script.
const staticRows = 100

var sortableFuncs = template.FuncMap{
	"script": func() template.JS { return template.JS(script) },
	// The page's policy allows this one script, by its hash.
	"scriptHash": func() string {
		sum := sha256.Sum256([]byte(script))
		return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
	},
	"sorts": func(p *Page) bool {
		return slices.ContainsFunc(p.Sections, func(s Section) bool {
			return slices.ContainsFunc(s.Tables, func(t Table) bool { return t.Sortable })
		})
	},
	"firstRows": func(t Table) [][]Cell {
		if t.Sortable {
			return t.Rows[:min(len(t.Rows), staticRows)]
		}
		return t.Rows
	},
	"rows": scriptRows,
}

// scriptRows returns each cell as its text, or as [text, tone].
func scriptRows(t Table) [][]any {
	rows := make([][]any, len(t.Rows))
	for i, row := range t.Rows {
		for _, cell := range row {
			if cell.Tone == Plain {
				rows[i] = append(rows[i], cell.Text)
			} else {
				rows[i] = append(rows[i], []string{cell.Text, string(cell.Tone)})
			}
		}
	}
	return rows
}
