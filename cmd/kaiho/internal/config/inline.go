package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/yamldoc"
)

// inlineData is the data under "columns".
type inlineData struct {
	columns     *yamldoc.Node
	read        func(*yamldoc.Node) (float64, error)
	skipMissing bool
	// firsts holds the first used cell of each row that was kept.
	firsts  []*yamldoc.Node
	dropped int
}

func (b *builder) openInline(node *yamldoc.Node) (dataSource, error) {
	data := &inlineData{columns: node.Get("columns"), read: b.float}
	for _, entry := range node.Items {
		var err error
		if entry.Name() == "missing" {
			data.skipMissing, err = skipsMissing(entry)
		} else if entry != data.columns {
			err = entry.Key.Errorf(`%q is for a file, and "columns" holds data in the config; to name a file's columns, use "names"`, entry.Name())
		}
		if err != nil {
			return nil, err
		}
	}
	if data.columns.Kind != yamldoc.Mapping || len(data.columns.Items) == 0 {
		return nil, data.columns.Expected("a mapping such as {x: [1, 2], y: [3, 5]}")
	}
	first := data.columns.Items[0]
	for _, column := range data.columns.Items {
		if column.Kind != yamldoc.List {
			return nil, column.Expected("a list of numbers")
		}
		if len(column.Items) != len(first.Items) {
			return nil, column.Errorf("column %.40q has %d values and %.40q has %d", column.Name(), len(column.Items), first.Name(), len(first.Items))
		}
	}
	return data, nil
}

func (d *inlineData) Names() []string { return d.columns.Names() }

func (d *inlineData) Describe() string {
	return fmt.Sprintf("the columns are %.200s", strings.Join(d.Names(), ", "))
}

func (d *inlineData) Columns(used []int) ([][]float64, error) {
	columns, cells := make([][]float64, len(used)), make([]*yamldoc.Node, len(used))
	for row := range d.columns.Items[0].Items {
		for i, k := range used {
			cells[i] = d.columns.Items[k].Items[row]
		}
		if i := slices.IndexFunc(cells, isMissing); i >= 0 && !d.skipMissing {
			return nil, cells[i].Errorf(`row %d of column %.40q has no number; "missing: skip" drops such rows`, row+1, d.columns.Items[used[i]].Name())
		} else if i >= 0 {
			d.dropped++
			continue
		}
		for i, cell := range cells {
			value, err := d.read(cell)
			if err != nil {
				return nil, err
			}
			columns[i] = append(columns[i], value)
		}
		d.firsts = append(d.firsts, cells[0])
	}
	return columns, nil
}

func isMissing(cell *yamldoc.Node) bool {
	switch strings.ToLower(cell.Text) {
	case "", ".nan", "nan", "na", "n/a":
		return cell.Kind == yamldoc.Null || cell.Kind == yamldoc.Scalar
	}
	return false
}

func (d *inlineData) Position(row int) source.Position { return d.firsts[row].Position() }

func (d *inlineData) Warnings() []string {
	if d.dropped == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%v: dropped %d of %d rows for missing values", d.columns.Key.Position(), d.dropped, d.dropped+len(d.firsts))}
}
