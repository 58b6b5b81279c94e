// Package page writes a report as one HTML file that needs no other. Every
// string that it is given stays text.
package page

import (
	_ "embed"
	"html/template"
	"io"
	"sync"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/chart"
	"github.com/kaiho-opt/kaiho/core"
)

var (
	//go:embed page.html
	markup string
	//go:embed page.css
	style string
)

// layout is parsed on first use, so that a command which writes no page pays nothing.
var layout = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"style":   func() template.CSS { return template.CSS(style) },
		"version": func() string { return core.Version },
		// Package chart escapes all the text in what it draws.
		"chart": func(c chart.Chart) template.HTML { return template.HTML(c.SVG()) },
		"gauge": func(g *chart.Gauge) template.HTML { return template.HTML(g.SVG()) },
	}).Funcs(sortableFuncs).Parse(markup))
})

// Tone colours a piece of text by what it means for the reader.
type Tone string

const (
	Plain   Tone = ""
	Good    Tone = "good"
	Caution Tone = "caution"
	Bad     Tone = "bad"
	Muted   Tone = "muted"
)

// A Page is a heading, its main figures, and sections.
type Page struct {
	Title string
	// Badge stands beside the title, and Summary under it.
	Badge    Note
	Summary  string
	Facts    []Fact
	Alerts   []Note
	Sections []Section
}

// A Note is a phrase or a sentence.
type Note struct {
	Text string
	Tone Tone
}

// A Fact is a labelled figure.
type Fact struct {
	Label, Value string
	Tone         Tone
}

// A Section shows those of its parts that are set, in this order.
type Section struct {
	Title   string
	Facts   []Fact
	Tables  []Table
	Figures []Figure
	Notes   []Note
}

// A Figure is a chart under its title, with any remark on it.
type Figure struct {
	chart.Chart
	Caption string
}

// A Table has one cell in each row for each column.
type Table struct {
	Columns []Column
	Rows    [][]Cell
	// Sortable lets the reader sort and filter a table of text, which may then be
	// of any length: the browser lays out only the rows in view.
	Sortable bool
	Caption  string
}

// A Column of numbers is aligned to the right.
type Column struct {
	Title   string
	Numeric bool
}

// A Cell holds text or a gauge.
type Cell struct {
	Text  string
	Tone  Tone
	Gauge *chart.Gauge
}

// Write writes the page.
func (p *Page) Write(w io.Writer) error { return layout().Execute(w, p) }
