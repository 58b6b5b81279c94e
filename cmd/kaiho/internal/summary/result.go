package summary

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/kaiho-opt/kaiho/core"
)

// maxRows is the most rows of one table that are shown; --json has them all.
const maxRows = 40

// Result writes the report of a solve.
func Result(w io.Writer, result *core.Result) error {
	p := &page{Result: result}
	fmt.Fprintf(&p.text, "%s: %s\n", Plain(string(result.Status)), Plain(result.Message))
	if len(result.Roots) > 0 {
		p.roots()
	} else if len(result.X) > 0 {
		p.variables()
	}
	p.undecided()
	p.constraints()
	p.optima()
	p.facts()
	_, err := p.text.WriteTo(w)
	return err
}

// A page is a result's report in the making.
type page struct {
	*core.Result
	text bytes.Buffer
}

// table adds a header and the first rows of count, each made by row.
func (p *page) table(header []string, count int, noun string, row func(i int) []string) {
	rows := [][]string{header}
	for i := range min(count, maxRows) {
		rows = append(rows, row(i))
	}
	if count > maxRows {
		rows = append(rows, []string{fmt.Sprintf("... and %s; --json lists all", Count(count-maxRows, "more "+noun))})
	}
	p.text.WriteByte('\n')
	_ = Table(&p.text, "  ", rows) // a bytes.Buffer takes every write
}

func (p *page) variables() {
	bounds := map[string]string{}
	for _, bound := range p.ActiveBounds {
		bounds[bound.Variable] = "at its " + bound.Side + " bound"
		if bound.Side == "fixed" {
			bounds[bound.Variable] = "fixed"
		}
	}
	withErrors := p.Fit != nil && len(p.Stderr) == len(p.X) && len(p.Fit.Lower95) == len(p.X)
	header := []string{"variable", " value"}
	if withErrors {
		header = append(header, "std. error", "95% interval")
	}
	p.table(header, len(p.X), "variable", func(j int) []string {
		row := []string{p.Variables[j], signed(p.X[j], answerDigits)}
		if withErrors {
			row = append(row, number(p.Stderr[j], figureDigits+1), "")
			if !math.IsNaN(p.Stderr[j]) {
				digits := digitsToTell(p.Fit.Lower95[j], p.Fit.Upper95[j])
				row[3] = fmt.Sprintf("[%s, %s]", number(p.Fit.Lower95[j], digits), number(p.Fit.Upper95[j], digits))
			}
		}
		return append(row, bounds[p.Variables[j]])
	})
	p.correlations()
}

// digitsToTell returns how many digits show the gap between two numbers.
func digitsToTell(lower, upper float64) int {
	shared := math.Log10(max(math.Abs(lower), math.Abs(upper)) / (upper - lower))
	if !(shared > 0) {
		return figureDigits + 1
	}
	return int(min(shared+figureDigits+1, 17))
}

// maxCorrelated is the most parameters whose correlation matrix fits a terminal.
const maxCorrelated = 10

func (p *page) correlations() {
	n := len(p.X)
	if p.Fit == nil || len(p.Fit.Correlation) != n || n < 2 || n > maxCorrelated {
		return
	}
	header := []string{"correlation"}
	for _, name := range p.Variables[:n-1] {
		header = append(header, " "+name)
	}
	p.table(header, n-1, "variable", func(i int) []string {
		row := []string{p.Variables[i+1]}
		for _, r := range p.Fit.Correlation[i+1][:i+1] {
			row = append(row, strings.Replace(fmt.Sprintf("% .3f", r), "NaN", "-", 1))
		}
		return row
	})
}

// constraints lists them all or, of many, those that are active or broken.
func (p *page) constraints() {
	shown := p.Constraints
	if len(shown) > maxRows {
		shown = nil
		for _, c := range p.Constraints {
			if c.Active || c.Violation != 0 {
				shown = append(shown, c)
			}
		}
	}
	if len(shown) > 0 {
		p.table([]string{"constraint", " value", " multiplier", "state"}, len(shown), "constraint", func(i int) []string {
			c, state := shown[i], "inactive"
			if c.Violation != 0 {
				state = "broken by " + number(c.Violation, figureDigits)
			} else if c.Active {
				state = "active"
			}
			return []string{c.Name, signed(c.Value, answerDigits), signed(c.Multiplier, 2*figureDigits), state}
		})
	}
	if hidden := len(p.Constraints) - len(shown); hidden > 0 {
		fmt.Fprintf(&p.text, "  ... and %s; --json lists all\n", Count(hidden, "inactive constraint"))
	}
}

func (p *page) optima() {
	if p.Multistart == nil || len(p.Multistart.Optima) == 0 {
		return
	}
	optima := p.Multistart.Optima
	p.table(append([]string{"optimum", " objective", "starts"}, p.pointHeader()...), len(optima), "point", func(i int) []string {
		o := optima[i]
		return append([]string{fmt.Sprint(i + 1), signed(o.Objective, answerDigits), fmt.Sprint(o.Count)}, p.pointCells(o.X)...)
	})
}
