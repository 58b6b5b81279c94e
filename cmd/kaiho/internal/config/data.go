package config

import (
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/table"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/yamldoc"
)

var (
	tableKeys = []string{"file", "sheet", "delimiter", "decimal", "encoding", "header", "skip", "names", "missing"}
	dataKeys  = append([]string{"columns"}, tableKeys...)
	// missingRules are the values of "missing".
	missingRules = []string{"error", "skip"}
)

// A dataSource is a table file or the columns written in the config.
type dataSource interface {
	Names() []string
	Columns(used []int) ([][]float64, error)
	Position(row int) source.Position
	Warnings() []string
	// Describe ends a message about a name that is not among the columns.
	Describe() string
}

// openData makes the data's columns known to formulas, without reading them.
func (b *builder) openData() (err error) {
	node := b.problem.Get("data")
	switch {
	case node == nil && b.goal.Name() == "fit":
		return b.goal.Key.Errorf(`"fit" needs "data"; without data, use "residuals"`)
	case node == nil:
		return nil
	}
	node = longForm(node, "file")
	if err := node.CheckKeys(dataKeys...); err != nil {
		return err
	}
	if node.Get("columns") != nil {
		b.data, err = b.openInline(node)
	} else {
		b.data, err = b.openTable(node, b.wantedColumns())
	}
	if err != nil {
		return err
	}
	for k, name := range b.data.Names() {
		b.scope.DefineColumn(name, k)
	}
	return nil
}

// wantedColumns returns the names that the fit uses and that nothing defines,
// by which the table reader finds the header.
func (b *builder) wantedColumns() []string {
	var texts []string
	for _, entry := range slices.Concat(b.goal.AsList(), b.problem.Get("sigma").AsList()) {
		texts = append(texts, entry.Text)
		for _, named := range entry.Items {
			texts = append(texts, named.Text)
		}
	}
	return b.scope.Undefined(texts...)
}

// readColumns reads the columns that formulas use, and no others.
func (b *builder) readColumns(rules []rowRule) (err error) {
	used, names := b.scope.Columns(), b.data.Names()
	if b.model.Columns, err = b.data.Columns(used); err != nil {
		return err
	}
	if b.model.Rows() == 0 {
		return b.problem.Get("data").Errorf("the data has no rows")
	}
	for _, k := range used {
		b.loaded.Columns = append(b.loaded.Columns, names[k])
	}
	b.loaded.Warnings = append(b.loaded.Warnings, b.data.Warnings()...)
	return b.checkRows(rules)
}

// openTable opens the file that a mapping of tableKeys names.
func (b *builder) openTable(node *yamldoc.Node, symbols []string) (*table.Table, error) {
	file := node.Get("file")
	if file == nil {
		return nil, node.Errorf(`%q has no "file"`, node.Name())
	}
	path, err := file.Value("the path of a table file")
	if err != nil {
		return nil, err
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(b.path), path)
	}
	options, err := tableOptions(node)
	if err != nil {
		return nil, err
	}
	options.Symbols = symbols
	t, err := table.Read(path, options)
	// A fault of the whole file, such as its absence, is placed where it is named.
	if fault, ok := errors.AsType[*source.Error](err); ok && fault.Position.Line == 0 {
		return nil, file.Errorf("%v", err)
	} else if err != nil {
		return nil, err
	}
	if !slices.Contains(b.loaded.Files, path) {
		b.loaded.Files = append(b.loaded.Files, path)
	}
	return t, nil
}

func tableOptions(node *yamldoc.Node) (options table.Options, err error) {
	texts := map[string]*string{
		"sheet": &options.Sheet, "delimiter": &options.Delimiter, "decimal": &options.Decimal, "encoding": &options.Encoding,
	}
	for _, entry := range node.Items {
		switch key := entry.Name(); key {
		case "sheet", "delimiter", "decimal", "encoding":
			*texts[key], err = entry.Value("text, in quotes if it is punctuation")
		case "header":
			options.Header = new(bool)
			*options.Header, err = entry.Bool()
		case "skip":
			var lines int64
			lines, err = entry.Int(0, math.MaxInt32)
			options.Skip = new(int(lines))
		case "names":
			options.Names, err = columnNames(entry)
		case "missing":
			options.SkipMissing, err = skipsMissing(entry)
		}
		if err != nil {
			return options, err
		}
	}
	return options, nil
}

func columnNames(node *yamldoc.Node) (names []string, err error) {
	if node.Kind != yamldoc.List {
		return nil, node.Expected("a list of the columns' names")
	}
	names = make([]string, len(node.Items))
	for i, entry := range node.Items {
		if names[i], err = entry.Value("a name"); err != nil {
			return nil, err
		}
	}
	return names, nil
}

func skipsMissing(node *yamldoc.Node) (bool, error) {
	if !slices.Contains(missingRules, node.Text) {
		return false, node.Expected(strings.Join(missingRules, " or "))
	}
	return node.Text == "skip", nil
}

// float reads one entry of a column or a matrix: a number or a constant formula.
func (b *builder) float(node *yamldoc.Node) (float64, error) {
	if value, err := strconv.ParseFloat(node.Text, 64); err == nil && strings.Trim(node.Text, "+-.0123456789eE") == "" {
		return value, nil
	}
	n, err := b.number(node)
	return n.Value, err
}
