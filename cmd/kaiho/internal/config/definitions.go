package config

import (
	"errors"
	"slices"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/yamldoc"
	"github.com/kaiho-opt/kaiho/core/expr"
)

// readDefinitions defines the functions and constants. Functions and single
// constants are expanded when first used, so their order does not matter.
func (b *builder) readDefinitions() error {
	functions, err := entriesOf(b.problem.Get("functions"), "a mapping such as {g(v): v^2}")
	if err != nil {
		return err
	}
	constants, err := entriesOf(b.problem.Get("constants"), "a mapping such as {n: 6}")
	if err != nil {
		return err
	}
	arrays := slices.DeleteFunc(slices.Clone(constants), func(c *yamldoc.Node) bool { return !isArray(c) })
	singles := slices.DeleteFunc(slices.Clone(constants), isArray)
	for _, constant := range singles {
		if strings.Contains(constant.Name(), "(") {
			return constant.Key.Errorf(`%.40q goes under "functions", not "constants"`, constant.Name())
		}
		if infinity(constant) != 0 {
			return constant.Expected("a finite number")
		}
	}
	for _, definition := range slices.Concat(singles, functions) {
		if err := b.defineFunction(definition); err != nil {
			return err
		}
	}
	for _, array := range arrays {
		if err := b.defineArray(array); err != nil {
			return err
		}
	}
	return nil
}

// checkConstants evaluates each single constant, once the variables are known.
func (b *builder) checkConstants() error {
	constants, _ := entriesOf(b.problem.Get("constants"), "")
	for _, constant := range constants {
		if isArray(constant) {
			continue
		}
		id, err := b.formula(constant.Key)
		if err == nil && b.inputsOf(id) != 0 {
			return constant.Errorf(`the constant %.40q depends on a variable; a named formula goes under "functions"`, constant.Name())
		}
		if err == nil {
			_, err = b.asNumber(constant, id)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// isArray reports whether a constant is a list, or a formula that ends in a loop.
func isArray(node *yamldoc.Node) bool {
	depth := 0
	for word := range strings.FieldsSeq(strings.NewReplacer("(", " ( ", ")", " ) ").Replace(node.Text)) {
		switch {
		case word == "(":
			depth++
		case word == ")":
			depth--
		case word == "for" && depth == 0:
			return true
		}
	}
	return node.Kind == yamldoc.List
}

func (b *builder) defineFunction(node *yamldoc.Node) error {
	if node.Key.SplitAtComma() {
		return node.Key.Errorf("inside {...} YAML splits %.40q at its comma, so put quotes around the name and its parameters", node.Name())
	}
	body, err := node.Value("a number or a formula")
	if err != nil {
		return err
	}
	b.definitions[node.Name()] = node
	err = b.scope.DefineFunction(node.Name(), body)
	if _, inBody := errors.AsType[*expr.FormulaError](err); inBody {
		return b.locate(node, err)
	} else if err != nil {
		return node.Key.Errorf("%v", err)
	}
	return nil
}

// defineArray defines a vector, or a matrix from a list of rows.
func (b *builder) defineArray(node *yamldoc.Node) error {
	rows := []*yamldoc.Node{node}
	isMatrix := len(node.Items) > 0 && node.Items[0].Kind == yamldoc.List
	if isMatrix {
		rows = node.Items
	}
	var values []expr.ID
	for i, row := range rows {
		numbers, _, err := b.numbers(row)
		if err != nil {
			return err
		}
		if i > 0 && len(numbers) != len(values)/i {
			return raggedRow(row, i, len(numbers), len(values)/i)
		}
		for _, n := range numbers {
			if n.infinite() {
				return n.node.Expected("a finite number")
			}
			values = append(values, n.id)
		}
	}
	shape := []int{len(values)}
	if isMatrix {
		shape = []int{len(rows), len(values) / len(rows)}
	}
	if err := b.scope.DefineArray(node.Name(), values, shape...); err != nil {
		return node.Key.Errorf("%v", err)
	}
	return nil
}

func raggedRow(row *yamldoc.Node, i, length, first int) error {
	return row.Errorf("the matrix is ragged: row %d has %d values and row 1 has %d", i+1, length, first)
}
