// Package report writes the result of one solve as a self-contained HTML page.
package report

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/chart"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/config"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/page"
	"github.com/kaiho-opt/kaiho/core"
)

const (
	// maxRows keeps a table quick to open.
	maxRows = 1000
	// valueDigits are shown of a result, and roughDigits of an error or a measure.
	valueDigits, roughDigits = 10, 4
	// lowChart is the height of a chart that supports another.
	lowChart = 170
)

// A report gathers the sections of one page.
type report struct {
	page.Page
	loaded *config.Loaded
	spec   *core.Spec
	result *core.Result
}

// Solve writes the page for a result, which may be partial or have failed its check.
func Solve(w io.Writer, title string, loaded *config.Loaded, result *core.Result) error {
	r := &report{loaded: loaded, spec: loaded.Problem.Spec(), result: result}
	r.heading(title)
	r.roots()
	r.undecided()
	if len(result.X) == len(r.spec.Variables) {
		r.solution()
		r.constraints()
		if err := r.residuals(); err != nil {
			return err
		}
		r.correlations()
	}
	r.optima()
	r.check()
	r.method()
	return r.Write(w)
}

func (r *report) add(s page.Section) { r.Sections = append(r.Sections, s) }

func (r *report) heading(title string) {
	result := r.result
	r.Title, r.Summary, r.Badge = title, result.Message, page.Note{Text: string(result.Status), Tone: page.Caution}
	verdict := page.Fact{Label: "Host's check", Value: "passed", Tone: page.Good}
	switch {
	case !result.Check.Passed:
		r.Badge = page.Note{Text: string(result.Status) + ", not confirmed", Tone: page.Bad}
		verdict.Value, verdict.Tone = "failed", page.Bad
	case result.Status.Answered():
		r.Badge.Tone = page.Good
	case result.Status == core.StatusFailed:
		r.Badge.Tone = page.Bad
	}
	if r.isSearch() {
		r.Facts = []page.Fact{count("Proved roots", len(result.Roots)), count("Undecided regions", len(result.Undecided))}
	} else if result.Objective != nil {
		r.Facts = []page.Fact{{Label: r.objectiveName(), Value: value(*result.Objective)}}
	}
	r.Facts = append(r.Facts, count("Variables", len(r.spec.Variables)),
		page.Fact{Label: "Method", Value: result.Method.Name}, page.Fact{Label: "Time", Value: seconds(result.Stats.Seconds)}, verdict)
	r.Alerts = slices.Concat(notes("", result.Check.Failures, page.Bad), notes("", result.Warnings, page.Caution))
}

func (r *report) isSearch() bool {
	return r.spec.Kind == core.KindEquations && (len(r.result.X) == 0 || len(r.result.Roots)+len(r.result.Undecided) > 0)
}

func (r *report) objectiveName() string {
	switch {
	case r.spec.Kind == core.KindDesign && r.spec.Maximize:
		return "Objective (maximized)"
	case r.spec.Kind == core.KindDesign:
		return "Objective (minimized)"
	case r.spec.Loss.Name != core.LossSquares:
		return "Loss (" + string(r.spec.Loss.Name) + ")"
	case r.spec.Sigma != core.SigmaNone:
		return "Weighted sum of squares"
	}
	return "Sum of squares"
}

func (r *report) check() {
	check := r.result.Check
	s := page.Section{Title: "What the host checked", Notes: slices.Concat(
		notes("Found false: ", check.Failures, page.Bad), notes("Checked: ", check.Checked, page.Good), notes("Not checked: ", check.Unchecked, page.Caution))}
	if !r.isSearch() {
		s.Facts = []page.Fact{{Label: "Violation", Value: rough(check.Violation)}}
	}
	if check.Optimality != nil {
		s.Facts = append(s.Facts, page.Fact{Label: "First-order error", Value: rough(*check.Optimality)})
	}
	if len(s.Facts)+len(s.Notes) > 0 {
		r.add(s)
	}
}

func (r *report) optima() {
	const shownVariables = 6
	multistart := r.result.Multistart
	if multistart == nil {
		return
	}
	names := r.spec.Names()[:min(len(r.spec.Variables), shownVariables)]
	table := page.Table{Columns: columns("Status", slices.Concat([]string{"Starts", "Objective"}, names)...)}
	for _, optimum := range multistart.Optima {
		row := cells(string(optimum.Status), strconv.Itoa(optimum.Count), value(optimum.Objective))
		for j := range names {
			row = append(row, page.Cell{Text: value(at(optimum.X, j))})
		}
		table.Rows = append(table.Rows, row)
	}
	r.add(page.Section{Title: "Distinct optima", Tables: []page.Table{shortened(table, len(table.Rows))}, Facts: []page.Fact{
		count("Starts", multistart.Starts), count("Answered", multistart.Answered), count("Seed", multistart.Seed)}})
}

func (r *report) method() {
	method, stats := r.result.Method, r.result.Stats
	s := page.Section{Title: "Method", Facts: []page.Fact{{Label: method.Name, Value: method.Version}}}
	for _, fact := range []page.Fact{count("Iterations", stats.Iterations), count("Evaluations", stats.Evaluations), count("Boxes", stats.Boxes)} {
		if fact.Value != "0" {
			s.Facts = append(s.Facts, fact)
		}
	}
	if len(r.result.Stages) > 0 {
		table := page.Table{Columns: columns("Earlier method", "Status", "Objective", "Time")}
		for _, stage := range r.result.Stages {
			objective := ""
			if stage.Objective != nil {
				objective = value(*stage.Objective)
			}
			table.Rows = append(table.Rows, cells(stage.Method.Name, string(stage.Status), objective, seconds(stage.Stats.Seconds)))
		}
		s.Tables = append(s.Tables, table)
	}
	if len(method.Options) > 0 {
		table := page.Table{Columns: []page.Column{{Title: "Option"}, {Title: "Value"}}}
		for _, name := range slices.Sorted(maps.Keys(method.Options)) {
			table.Rows = append(table.Rows, cells(name, fmt.Sprint(method.Options[name])))
		}
		s.Tables = append(s.Tables, table)
	}
	s.Figures = r.convergence()
	r.add(s)
}

func (r *report) convergence() []page.Figure {
	const fewestSamples = 3
	curve := chart.Series{Mark: chart.LineDots}
	for _, sample := range r.result.History {
		if sample.Objective != nil {
			curve.X, curve.Y = append(curve.X, float64(sample.Iterations)), append(curve.Y, float64(*sample.Objective))
		}
	}
	if len(curve.X) < fewestSamples || r.result.Multistart != nil {
		return nil
	}
	return []page.Figure{{Chart: chart.Chart{
		Title: "Convergence", Height: lowChart, Series: []chart.Series{curve},
		X: chart.Axis{Label: "iteration", Whole: true}, Y: chart.Axis{Label: "objective", Log: spansDecades(curve.Y)},
	}}}
}

// spansDecades reports whether values are positive and so spread that most of
// them would crowd one end of a linear axis.
func spansDecades(values []float64) bool {
	const crowded = 0.01
	if len(values) == 0 || !(slices.Min(values) > 0) {
		return false
	}
	limit, low := crowded*slices.Max(values), 0
	for _, v := range values {
		if v < limit {
			low++
		}
	}
	return 3*low > len(values)
}

// at returns NaN for a value that a faulty method left out.
func at(values []float64, j int) float64 {
	if j >= len(values) {
		return math.NaN()
	}
	return values[j]
}
