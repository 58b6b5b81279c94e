package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/chart"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/config"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/page"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
)

const (
	// curveSamples is two for each pixel of a chart's width.
	curveSamples = 1400
	maxCurves    = 8
	// maxCorrelated is the largest matrix that fits the page.
	maxCorrelated = 12
	// strongCorrelation is where two parameters are hard to tell apart.
	strongCorrelation = 0.95
)

func (r *report) parameterTable() page.Table {
	variables, table := r.spec.Variables, page.Table{Columns: columns("Parameter", "Value", "Standard error", "95% interval")}
	for j, v := range variables[:min(len(variables), maxRows)] {
		table.Rows = append(table.Rows, append(cells(v.Name, value(r.result.X[j])), r.uncertainty(j)...))
	}
	return shortened(table, len(variables))
}

// uncertainty returns the cells for parameter j's standard error and interval.
func (r *report) uncertainty(j int) []page.Cell {
	stderr, low, high := at(r.result.Stderr, j), at(r.result.Fit.Lower95, j), at(r.result.Fit.Upper95, j)
	if math.IsNaN(stderr) {
		return []page.Cell{{Text: "unknown", Tone: page.Muted}, {}}
	}
	// The ends get enough digits to show two of the interval's width.
	digits := roughDigits
	if needed := math.Log10(max(-low, high)/(high-low)) + 3; needed > roughDigits {
		digits = int(min(needed, 17))
	}
	return cells(rough(stderr), number(low, digits)+" to "+number(high, digits))
}

func (r *report) correlations() {
	fit, names := r.result.Fit, r.spec.Names()
	if fit == nil || len(names) < 2 || len(names) > maxCorrelated || len(fit.Correlation) != len(names) {
		return
	}
	table := page.Table{Columns: columns("", names...), Caption: fmt.Sprintf("Those beyond ±%v are marked.", strongCorrelation)}
	for i, name := range names {
		row := cells(name)
		for j := range names {
			c := at(fit.Correlation[i], j)
			cell := page.Cell{Text: fmt.Sprintf("%.3f", c)}
			switch {
			case math.IsNaN(c):
				cell = page.Cell{Text: "–", Tone: page.Muted}
			case i == j:
				cell.Tone = page.Muted
			case math.Abs(c) > strongCorrelation:
				cell.Tone = page.Caution
			}
			row = append(row, cell)
		}
		table.Rows = append(table.Rows, row)
	}
	r.add(page.Section{Title: "Correlations", Tables: []page.Table{table}})
}

// residuals plots how well the solution meets the data, the system or the residuals.
func (r *report) residuals() error {
	if r.spec.Residuals == 0 || r.isSearch() {
		return nil
	}
	if symbolic, ok := r.loaded.Problem.(core.Symbolic); ok && len(r.loaded.Curves) > 0 {
		s := page.Section{Title: "Fit"}
		for _, curve := range r.loaded.Curves[:min(len(r.loaded.Curves), maxCurves)] {
			s.Figures = append(s.Figures, r.curveFigures(symbolic.Model(), curve)...)
		}
		if len(r.loaded.Curves) > maxCurves {
			s.Notes = []page.Note{{Text: fmt.Sprintf("The first %d of %d formulas are shown.", maxCurves, len(r.loaded.Curves))}}
		}
		r.add(s)
		return nil
	}
	values := core.NewValues(r.spec)
	if err := r.loaded.Problem.Evaluate(r.result.X, values); err != nil {
		return err
	}
	s, axis, residuals := page.Section{Title: "Residuals"}, chart.Axis{Label: "row", Whole: true}, values.Residuals
	if linear, ok := r.loaded.Problem.(core.Linear); ok {
		system := linear.LinearSystem()
		residuals = residuals[:system.Rows-system.Regularizers]
		rows, product := ordinals(len(residuals)), make([]float64, len(residuals))
		for i, residual := range residuals {
			product[i] = system.B[i] + residual
		}
		s.Figures = []page.Figure{{Chart: chart.Chart{Title: "The right-hand side and Ax", X: axis, Series: []chart.Series{
			{Name: "b", Mark: chart.Dots, X: rows, Y: system.B[:len(rows)]}, {Name: "Ax", Color: chart.Red, X: rows, Y: product}}}}}
	}
	s.Figures = append(s.Figures, residualFigure(axis, "residual", ordinals(len(residuals)), residuals))
	r.add(s)
	return nil
}

func residualFigure(axis chart.Axis, label string, x, residuals []float64) page.Figure {
	zero := chart.Series{Mark: chart.Dashes, Color: chart.Gray, X: extent(x), Y: []float64{0, 0}}
	return page.Figure{Caption: thinning(len(x)), Chart: chart.Chart{
		Title: "Residuals", Height: lowChart, X: axis, Y: chart.Axis{Label: label},
		Series: []chart.Series{zero, {Mark: chart.Dots, X: x, Y: residuals}},
	}}
}

func thinning(rows int) string {
	if rows <= chart.MaxDots {
		return ""
	}
	return fmt.Sprintf("Of %d points, those that overlap are drawn as one: every outlier shows, but density does not.", rows)
}

// extent returns the least and the greatest of the finite values.
func extent(values []float64) []float64 {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if math.Abs(v) <= math.MaxFloat64 {
			lo, hi = min(lo, v), max(hi, v)
		}
	}
	return []float64{lo, hi}
}

// curveFigures plots the data and the model against the model's one column or,
// if it has several, the data against the model.
func (r *report) curveFigures(model *expr.Model, curve config.Curve) []page.Figure {
	point, rows := model.Graph.Compile(curve.Observed, curve.Predicted, curve.Sigma).NewPoint(), model.Rows()
	data := chart.Series{Name: "data", Mark: chart.Dots, Y: make([]float64, rows)}
	fitted, residuals, label := make([]float64, rows), make([]float64, rows), "data − model"
	if r.spec.Sigma != core.SigmaNone {
		label = "(data − model) / σ"
	}
	for i := range rows {
		point.EvalRow(r.result.X, model.Columns, i)
		observed, sigma := point.Value(0), point.Value(2)
		data.Y[i], fitted[i], residuals[i] = observed, point.Value(1), (observed-point.Value(1))/sigma
		if r.spec.Sigma == core.SigmaAbsolute && rows <= chart.MaxErrorBars {
			data.Name, data.Low, data.High = "data ± σ", append(data.Low, observed-sigma), append(data.High, observed+sigma)
		}
	}
	var axis chart.Axis
	line := chart.Series{Name: "model", Color: chart.Red}
	if used := columnsOf(model.Graph, curve.Predicted); len(used) == 1 {
		data.X = model.Columns[used[0]]
		axis = chart.Axis{Label: r.loaded.Columns[used[0]], Log: spansDecades(data.X)}
		line.X = samples(extent(data.X), axis.Log)
		predicted, grid := model.Graph.Compile(curve.Predicted).NewPoint(), slices.Repeat([][]float64{line.X}, len(model.Columns))
		for i := range line.X {
			predicted.EvalRow(r.result.X, grid, i)
			line.Y = append(line.Y, predicted.Value(0))
		}
		hideSpikes(line.Y, extent(slices.Concat(extent(data.Y), extent(fitted))))
	} else {
		data.X, axis.Label = fitted, "model of "+curve.Label
		line.Name, line.X, line.Y = "data = model", extent(fitted), extent(fitted)
	}
	return []page.Figure{
		{Chart: chart.Chart{Title: "Data and model: " + curve.Label, X: axis, Y: chart.Axis{Label: curve.Label}, Series: []chart.Series{data, line}}},
		residualFigure(axis, label, data.X, residuals),
	}
}

// hideSpikes blanks the values that lie more than its own width outside a range,
// so that a pole does not flatten the rest of a curve.
func hideSpikes(values, within []float64) {
	reach := within[1] - within[0]
	for i, v := range values {
		if reach > 0 && (v < within[0]-reach || v > within[1]+reach) {
			values[i] = math.NaN()
		}
	}
}

// samples spreads points over a range, evenly in their logarithm if log is set.
func samples(within []float64, log bool) []float64 {
	points := make([]float64, curveSamples)
	for i := range points {
		t := float64(i) / (curveSamples - 1)
		if points[i] = (1-t)*within[0] + t*within[1]; log {
			points[i] = math.Pow(within[0], 1-t) * math.Pow(within[1], t)
		}
	}
	return points
}

// columnsOf returns the data columns on which a formula depends.
func columnsOf(g *expr.Graph, formula expr.ID) (used []int) {
	needed := make([]bool, formula+1)
	needed[formula] = true
	for id, n := range slices.Backward(g.Nodes()[:formula+1]) {
		switch {
		case !needed[id]:
		case n.Op == expr.OpColumn:
			used = append(used, int(n.A))
		case n.Op.Arity() == 2:
			needed[n.A], needed[n.B] = true, true
		case n.Op.Arity() == 1:
			needed[n.A] = true
		}
	}
	return used
}
