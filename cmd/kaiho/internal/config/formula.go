package config

import (
	"errors"
	"math"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/yamldoc"
	"github.com/kaiho-opt/kaiho/core/expr"
)

// locate gives a fault that arose from the formula in node its place in the file.
func (b *builder) locate(node *yamldoc.Node, err error) error {
	fault, ok := errors.AsType[*expr.FormulaError](err)
	if !ok {
		return node.Errorf("%v", err)
	}
	if fault.Function != "" {
		node = b.definitions[fault.Function]
	}
	cause := fault.Cause
	if fault.Unknown != "" && b.data != nil {
		cause += "; " + b.data.Describe()
	}
	if node.SplitAtComma() {
		cause += "; inside [...] or {...} YAML splits a formula at its commas, so put quotes around it"
	}
	return node.PositionAt(fault.Offset).Errorf("%s", cause)
}

// formula builds a node that has one value.
func (b *builder) formula(node *yamldoc.Node) (expr.ID, error) {
	text, err := node.Value("a number or a formula")
	if err != nil {
		return 0, err
	}
	id, err := b.scope.Parse(text)
	if err != nil {
		return 0, b.locate(node, err)
	}
	return id, nil
}

func (b *builder) statements(node *yamldoc.Node) ([]expr.Statement, error) {
	text, err := node.Value("a formula")
	if err != nil {
		return nil, err
	}
	statements, err := b.scope.ParseStatements(text)
	if err != nil {
		return nil, b.locate(node, err)
	}
	return statements, nil
}

// An item is one entry of a list of formulas, with what its loops expand to.
type item struct {
	node       *yamldoc.Node
	name       string
	statements []expr.Statement
}

// items reads a formula, a mapping of names to formulas, or a list of either.
func (b *builder) items(list *yamldoc.Node) ([]item, error) {
	var items []item
	for _, entry := range list.AsList() {
		nodes, named := []*yamldoc.Node{entry}, entry.Kind == yamldoc.Mapping
		if named {
			nodes = entry.Items
		}
		for _, node := range nodes {
			statements, err := b.statements(node)
			if err != nil {
				return nil, err
			}
			// Lines that lack their dashes read as one chain, if each begins with a sign.
			if node == list && len(statements) > 0 && len(statements[0].Relations) > 1 && node.PositionAt(len(statements[0].Text)).Line > node.PositionAt(0).Line {
				b.warnf(node, `these lines are read as one formula; if they are several, begin each with "- "`)
			}
			it := item{node: node, statements: statements}
			if named {
				it.name = node.Name()
			}
			items = append(items, it)
		}
	}
	return items, nil
}

func (b *builder) requiredItems(list *yamldoc.Node) ([]item, error) {
	items, err := b.items(list)
	if err != nil {
		return nil, err
	}
	for _, it := range items {
		if len(it.statements) > 0 {
			return items, nil
		}
	}
	return nil, list.Key.Errorf("%q needs at least one formula, and has none", list.Name())
}

// A number is a constant of the config, with the node that gave it.
type number struct {
	expr.Constant
	// id is its node in the graph, unless it is infinite.
	id   expr.ID
	node *yamldoc.Node
}

func (n number) infinite() bool { return math.IsInf(n.Value, 0) }

func (b *builder) asNumber(node *yamldoc.Node, id expr.ID) (number, error) {
	c, ok := b.graph.Constant(id)
	switch {
	case !ok && b.inputsOf(id) != 0:
		return number{}, node.Errorf("this must be a constant; it cannot depend on variables or data")
	case !ok:
		return number{}, node.Errorf("this constant is undefined, or too near a point where it is")
	case !c.Enclosure.IsBounded():
		return number{}, node.Errorf("this constant is outside the range of numbers, about 1e-308 to 1e308")
	}
	return number{c, id, node}, nil
}

// number reads a finite constant.
func (b *builder) number(node *yamldoc.Node) (number, error) {
	if infinity(node) != 0 {
		return number{}, node.Expected("a finite number")
	}
	id, err := b.formula(node)
	if err != nil {
		return number{}, err
	}
	return b.asNumber(node, id)
}

// infinity returns the infinity that a scalar spells, or 0.
func infinity(node *yamldoc.Node) float64 {
	text, negative := strings.CutPrefix(node.Text, "-")
	switch strings.ToLower(strings.TrimPrefix(text, "+")) {
	case ".inf", "inf", "infinity", "∞":
		if negative {
			return math.Inf(-1)
		}
		return math.Inf(1)
	}
	return 0
}

// numbers reads a constant or a list of them, any of which may end in a loop.
// isList is false for a lone constant.
func (b *builder) numbers(node *yamldoc.Node) (numbers []number, isList bool, err error) {
	if node.Kind == yamldoc.Null {
		return nil, false, node.Expected("a number, a formula or a list")
	}
	isList = node.Kind == yamldoc.List
	for _, entry := range node.AsList() {
		if value := infinity(entry); value != 0 {
			n := number{node: entry}
			n.Value, n.Enclosure.Lo, n.Enclosure.Hi = value, value, value
			numbers = append(numbers, n)
			continue
		}
		statements, err := b.statements(entry)
		if err != nil {
			return nil, false, err
		}
		isList = isList || len(statements) != 1 || len(statements[0].Counters) > 0
		for _, s := range statements {
			if len(s.Relations) > 0 {
				return nil, false, entry.Expected("a number")
			}
			n, err := b.asNumber(entry, s.Sides[0])
			if err != nil {
				return nil, false, err
			}
			numbers = append(numbers, n)
		}
	}
	return numbers, isList, nil
}

// inputs is the set of things on which a formula's value depends.
type inputs uint8

const (
	onVariables inputs = 1 << iota
	onData
)

func (b *builder) inputsOf(id expr.ID) inputs {
	for nodes := b.graph.Nodes(); len(b.inputs) <= int(id); {
		var set inputs
		switch n := nodes[len(b.inputs)]; {
		case n.Op == expr.OpVar:
			set = onVariables
		case n.Op == expr.OpColumn:
			set = onData
		case n.Op.Arity() == 1:
			set = b.inputs[n.A]
		case n.Op.Arity() == 2:
			set = b.inputs[n.A] | b.inputs[n.B]
		}
		b.inputs = append(b.inputs, set)
	}
	return b.inputs[id]
}
