package comparison

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/page"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/runstore"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/summary"
)

// maxAlerts is the most disagreements that head the page.
const maxAlerts = 10

// Answered counts the runs with a full answer.
func (c *Comparison) Answered() (count int) {
	for _, r := range c.rows {
		if r.status.Answered() {
			count++
		}
	}
	return count
}

// Recorded counts the runs of the grid that have a record.
func (c *Comparison) Recorded() int { return len(c.rows) }

// page lays out report.html.
func (c *Comparison) page() *page.Page {
	instances := partition(c.groups, func(g *group) int { return g.Instance })
	methods := c.methodTable()
	p := &page.Page{
		Title: c.manifest.Title, Badge: page.Note{Text: "finished", Tone: page.Good},
		Facts: []page.Fact{
			{Label: "runs", Value: strconv.Itoa(c.Recorded())}, {Label: "answered", Value: strconv.Itoa(c.Answered())},
			{Label: "problems", Value: strconv.Itoa(len(instances))}, {Label: "methods", Value: strconv.Itoa(len(methods.Rows))},
			{Label: "disagreements", Value: strconv.Itoa(len(c.Disagreements))},
		},
	}
	if c.Missing > 0 {
		p.Badge = page.Note{Text: summary.Count(c.Missing, "run") + " to go", Tone: page.Caution}
	}
	for _, text := range c.Disagreements[:min(len(c.Disagreements), maxAlerts)] {
		p.Alerts = append(p.Alerts, page.Note{Text: "Methods disagree on " + text + ".", Tone: page.Caution})
	}
	if more := len(c.Disagreements) - maxAlerts; more > 0 {
		p.Alerts = append(p.Alerts, page.Note{Text: fmt.Sprintf(`And %d more: filter the runs by "disagree".`, more), Tone: page.Caution})
	}
	if len(c.rows) > 0 {
		p.Sections = slices.DeleteFunc([]page.Section{
			{Title: "Methods", Tables: []page.Table{methods}},
			c.sweepSection(), c.profileSection(len(methods.Rows)),
			{Title: "Runs", Tables: []page.Table{c.runTable()}},
			convergenceSection(instances), c.skippedSection(),
		}, func(s page.Section) bool { return len(s.Tables)+len(s.Figures) == 0 })
	}
	return p
}

func (c *Comparison) sweepSection() page.Section {
	section := page.Section{Title: "Swept values"}
	for axis := range c.manifest.Sweep {
		for _, by := range c.costsInUse() {
			section.Figures = append(section.Figures, c.againstSweep(axis, by))
		}
	}
	return section
}

func (c *Comparison) profileSection(methods int) page.Section {
	section := page.Section{Title: "Performance profiles"}
	for _, by := range c.costsInUse() {
		if methods > 1 {
			section.Figures = append(section.Figures, c.profile(by))
		}
	}
	return section
}

func convergenceSection(instances [][]*group) page.Section {
	section := page.Section{Title: "Convergence"}
	for _, rivals := range instances[:min(len(instances), maxFigures)] {
		if f, ok := convergence(rivals); ok {
			section.Figures = append(section.Figures, f)
		}
	}
	if len(instances) > maxFigures {
		text := fmt.Sprintf(`The first %d of %d problems are drawn. Each run's file has its "history".`, maxFigures, len(instances))
		section.Notes = []page.Note{{Text: text, Tone: page.Muted}}
	}
	return section
}

func (c *Comparison) skippedSection() page.Section {
	if len(c.manifest.Skipped) == 0 {
		return page.Section{}
	}
	table := page.Table{Columns: texts("problem", "method", "reason")}
	for _, pair := range c.manifest.Skipped {
		table.Rows = append(table.Rows, cells(pair.Problem, pair.Method, pair.Reason))
	}
	return page.Section{Title: "Skipped", Tables: []page.Table{table}}
}

// Skipped lists the pairs whose method does not take the problem.
func (c *Comparison) Skipped() []runstore.Skipped { return c.manifest.Skipped }
