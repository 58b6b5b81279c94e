// Package comparison reads an experiment's folder and compares its methods: as a
// spreadsheet, as a page, and as a table for the terminal.
package comparison

import (
	"bytes"
	"errors"
	"io/fs"
	"math"
	"slices"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/runstore"
	"github.com/kaiho-opt/kaiho/core"
)

// A Comparison holds the few figures of each run that are compared, so that its
// size does not depend on that of the results.
type Comparison struct {
	manifest *runstore.Manifest
	rows     []row
	// groups gathers the repeats of each run, in the grid's order.
	groups []*group
	// Disagreements says where methods contradict one another.
	Disagreements []string
	// Missing counts the runs of the grid that have no record.
	Missing int
}

// A row is one recorded run. A figure that it lacks is NaN.
type row struct {
	runstore.Cell
	status                  core.Status
	message, version        string
	machine                 string
	passed, disputed        bool
	objective, violation    float64
	roots, undecided        float64
	seconds, wallSeconds    float64
	iterations, boxes       float64
	evaluations, optimality float64
}

// A group is the repeats of one method, with its swept values, on one instance.
type group struct {
	runstore.Cell
	// instance names the problem with its swept values, and variant the method with its own.
	instance, variant string
	rows              []row
	// history is the first repeat's, kept only for the instances that are plotted.
	history []core.Sample
}

// Load reads the records of the runs in the folder's grid.
func Load(folder *runstore.Folder) (*Comparison, error) {
	manifest, err := folder.Manifest()
	if err != nil {
		return nil, err
	}
	c := &Comparison{manifest: manifest}
	for cells := manifest.Cells; len(cells) > 0; {
		end := slices.IndexFunc(cells, func(cell runstore.Cell) bool { return cell.Instance != cells[0].Instance })
		if end < 0 {
			end = len(cells)
		}
		if err := c.loadInstance(folder, cells[:end]); err != nil {
			return nil, err
		}
		cells = cells[end:]
	}
	return c, nil
}

func (c *Comparison) loadInstance(folder *runstore.Folder, cells []runstore.Cell) error {
	var judge referee
	firstRow, firstGroup := len(c.rows), len(c.groups)
	for _, cell := range cells {
		record, err := folder.Load(cell.ID)
		if errors.Is(err, fs.ErrNotExist) || errors.Is(err, runstore.ErrDamaged) {
			c.Missing++
			continue
		} else if err != nil {
			return err
		}
		variant := c.name(cell.Method, cell.Values, "method.")
		if len(c.groups) == firstGroup || c.groups[len(c.groups)-1].variant != variant {
			c.groups = append(c.groups, &group{Cell: cell, instance: c.name(cell.Problem, cell.Values, "problem."), variant: variant})
			if len(c.groups) <= maxCurves*maxFigures {
				c.groups[len(c.groups)-1].history = record.History
			}
		}
		g := c.groups[len(c.groups)-1]
		g.rows = append(g.rows, newRow(cell, record))
		c.rows = append(c.rows, newRow(cell, record))
		judge.hear(variant, &record.Result)
	}
	for _, dispute := range judge.disputes {
		c.Disagreements = append(c.Disagreements, c.groups[firstGroup].instance+": "+dispute)
	}
	for i := range c.rows[firstRow:] {
		c.rows[firstRow+i].disputed = len(judge.disputes) > 0
	}
	return nil
}

func newRow(cell runstore.Cell, record *runstore.Record) row {
	unknown := math.NaN()
	r := row{
		Cell: cell, status: record.Status, message: record.Message, version: record.Method.Version,
		machine: record.Run.Machine.Host, passed: record.Check.Passed,
		objective: orNaN(record.Objective), optimality: orNaN(record.Check.Optimality), violation: unknown, roots: unknown, undecided: unknown,
		seconds: record.Stats.Seconds, wallSeconds: record.Run.WallSeconds,
		iterations: float64(record.Stats.Iterations), evaluations: float64(record.Stats.Evaluations), boxes: float64(record.Stats.Boxes),
	}
	if len(record.X) > 0 {
		r.violation = float64(record.Check.Violation)
	}
	if record.Status == core.StatusComplete || len(record.Roots)+len(record.Undecided) > 0 {
		r.roots, r.undecided = float64(len(record.Roots)), float64(len(record.Undecided))
	}
	return r
}

func orNaN(number *core.Number) float64 {
	if number == nil {
		return math.NaN()
	}
	return float64(*number)
}

// name follows a problem or a method with its swept values under a prefix.
func (c *Comparison) name(base string, values []string, prefix string) string {
	var settings []string
	for i, value := range values {
		if value != "" && strings.HasPrefix(c.manifest.Sweep[i], prefix) {
			settings = append(settings, c.shortPath(i)+"="+value)
		}
	}
	if len(settings) == 0 {
		return base
	}
	return base + " [" + strings.Join(settings, ", ") + "]"
}

// shortPath returns a swept path without the parts that every such path has,
// unless that would make two alike.
func (c *Comparison) shortPath(axis int) string {
	shorten := func(path string) string {
		for _, prefix := range []string{"problem.constants.", "problem.variables.", "problem.", "method.options.", "method."} {
			if short, ok := strings.CutPrefix(path, prefix); ok {
				return short
			}
		}
		return path
	}
	paths := c.manifest.Sweep
	if slices.ContainsFunc(paths, func(other string) bool { return other != paths[axis] && shorten(other) == shorten(paths[axis]) }) {
		return paths[axis]
	}
	return shorten(paths[axis])
}

// Save writes the summary and the report into the folder.
func (c *Comparison) Save(folder *runstore.Folder) error {
	var report bytes.Buffer
	if err := c.page().Write(&report); err != nil {
		return err
	}
	return errors.Join(folder.WriteFile(runstore.SummaryFile, c.spreadsheet()), folder.WriteFile(runstore.ReportFile, report.Bytes()))
}

// answered reports whether every repeat gave a full answer.
func (g *group) answered() bool {
	return !slices.ContainsFunc(g.rows, func(r row) bool { return !r.status.Answered() })
}

// status lists the repeats' statuses, each once.
func (g *group) status() string {
	var statuses []string
	for _, r := range g.rows {
		if !slices.Contains(statuses, string(r.status)) {
			statuses = append(statuses, string(r.status))
		}
	}
	return strings.Join(statuses, ", ")
}

// median returns the middle of a figure over the repeats that have it, else NaN.
func (g *group) median(figure func(row) float64) float64 {
	var values []float64
	for _, r := range g.rows {
		values = append(values, figure(r))
	}
	return median(values)
}

func median(values []float64) float64 {
	values = slices.DeleteFunc(values, math.IsNaN)
	if len(values) == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	return values[(len(values)-1)/2]
}

func secondsOf(r row) float64    { return r.seconds }
func boxesOf(r row) float64      { return r.boxes }
func iterationsOf(r row) float64 { return r.iterations }
func objectiveOf(r row) float64  { return r.objective }
func rootsOf(r row) float64      { return r.roots }
