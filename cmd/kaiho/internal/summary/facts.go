package summary

import (
	"fmt"
	"math"
	"strings"

	"github.com/kaiho-opt/kaiho/core"
)

// facts ends the report with its labelled lines.
func (p *page) facts() {
	var rows [][]string
	add := func(label string, lines ...string) {
		for _, line := range lines {
			rows, label = append(rows, []string{label, line}), ""
		}
	}
	if p.Objective != nil {
		add("objective", number(*p.Objective, answerDigits))
	}
	if f := p.Fit; f != nil {
		add("fit", fmt.Sprintf("chi-square %s on %s of freedom", number(f.ChiSquare, 2*figureDigits), Count(f.DegreesOfFreedom, "degree")),
			fmt.Sprintf("Tanaka's m/M %s; without units, %s", number(f.TanakaRatio, figureDigits), number(f.Contraction, figureDigits)))
		add("errors", sigmaConvention(f.Sigma))
	}
	if c := p.Conditioning; c != nil {
		add("matrix", fmt.Sprintf("condition number %s, rank %d, row-normalized determinant %s",
			number(c.Condition, figureDigits), c.Rank, determinant(c)))
	}
	if m := p.Multistart; m != nil {
		add("starts", fmt.Sprintf("%d with seed %d; %d answered, at %s", m.Starts, m.Seed, m.Answered, Count(len(m.Optima), "distinct point")))
	}
	add("method", p.methodLine())
	add("checked", p.Check.Checked...)
	add("not checked", p.Check.Unchecked...)
	add("found false", p.Check.Failures...)
	p.text.WriteByte('\n')
	_ = Table(&p.text, "", rows) // a bytes.Buffer takes every write
}

func sigmaConvention(name string) string {
	switch name {
	case "absolute":
		return "absolute sigma: the given standard deviations are taken at their word"
	case "relative":
		return "relative sigma: the given standard deviations weigh the rows, and the residuals set the scale"
	}
	return "estimated sigma: the scatter of the residuals sets the scale"
}

// determinant falls back on the logarithm where the value underflows.
func determinant(c *core.Conditioning) string {
	if exponent := float64(c.Log10Determinant); c.Determinant == 0 && exponent < 0 && !math.IsInf(exponent, 0) {
		return fmt.Sprintf("about 1e%.0f", exponent)
	}
	return number(c.Determinant, figureDigits)
}

func (p *page) methodLine() string {
	var names []string
	for _, stage := range p.Stages {
		names = append(names, stage.Method.Name)
	}
	line := strings.Join(append(names, p.Method.Name), ", then ") + ": "
	if p.Stats.Boxes > 0 {
		line += Count(p.Stats.Boxes, "box") + " in "
	} else if p.Stats.Iterations > 0 {
		line += Count(p.Stats.Iterations, "iteration") + " in "
	}
	return line + Seconds(p.Stats.Seconds)
}

// Seconds returns a duration to three digits.
func Seconds(seconds float64) string {
	switch {
	case seconds >= 100:
		return fmt.Sprintf("%.0f s", seconds)
	case seconds >= 0.1:
		return number(seconds, figureDigits) + " s"
	}
	return number(1000*seconds, figureDigits) + " ms"
}
