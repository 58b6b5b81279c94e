package config

import (
	"math"
	"strconv"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/yamldoc"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
)

// maxVariables is far past what any of the methods can solve.
const maxVariables = 1_000_000

var variableKeys = []string{"size", "lower", "upper", "start", "fixed"}

// A declaration is what the config says of one scalar or vector variable.
type declaration struct {
	node     *yamldoc.Node
	size     int
	isVector bool
	// Each of these holds no value, one for every component, or one for each.
	lower, upper, start []number
	fixed               []fixing
}

// A fixing holds a component at value, or at its start if value is nil.
type fixing struct {
	node  *yamldoc.Node
	holds bool
	value *number
}

// component returns the i-th of values that may be shared or missing.
func component[T any](values []T, i int) *T {
	if len(values) == 0 {
		return nil
	}
	return &values[min(i, len(values)-1)]
}

func (b *builder) readVariables() error {
	entries, err := entriesOf(b.problem.Get("variables"), "a mapping such as {x: {lower: 0}}")
	if err != nil {
		return err
	}
	if len(entries) == 0 && b.goal.Name() != "linear" {
		return b.problem.Key.Errorf(`the problem has no "variables"`)
	}
	for _, entry := range entries {
		d, err := b.readDeclaration(entry)
		if err == nil {
			err = b.declare(d)
		}
		if err != nil {
			return err
		}
	}
	return b.checkConstants()
}

func (b *builder) readDeclaration(node *yamldoc.Node) (d *declaration, err error) {
	d = &declaration{node: node, size: 1}
	if node.Kind == yamldoc.Null {
		return d, nil
	}
	if err := node.CheckKeys(variableKeys...); err != nil {
		return nil, err
	}
	if size := node.Get("size"); size != nil {
		n, err := b.number(size)
		if err != nil {
			return nil, err
		}
		if !n.Exact() || n.Value != math.Trunc(n.Value) || n.Value < 1 || n.Value > maxVariables {
			return nil, size.Errorf("the size is %v; it must be a whole number from 1 to the limit of %d", n.Value, maxVariables)
		}
		d.size, d.isVector = int(n.Value), true
	}
	if d.lower, err = b.components(d, node.Get("lower")); err != nil {
		return nil, err
	}
	if d.upper, err = b.components(d, node.Get("upper")); err != nil {
		return nil, err
	}
	if d.start, err = b.components(d, node.Get("start")); err != nil {
		return nil, err
	}
	return d, b.readFixed(d, node.Get("fixed"))
}

func (b *builder) components(d *declaration, node *yamldoc.Node) ([]number, error) {
	if node == nil {
		return nil, nil
	}
	numbers, isList, err := b.numbers(node)
	if err == nil && isList {
		err = d.checkLength(node, len(numbers))
	}
	return numbers, err
}

func (d *declaration) checkLength(list *yamldoc.Node, length int) error {
	switch {
	case !d.isVector:
		return list.Errorf(`%q is a list, but %.40q has no size; add "size: %d"`, list.Name(), d.node.Name(), length)
	case length != d.size:
		return list.Errorf("%q has %d values, but the size of %.40q is %d", list.Name(), length, d.node.Name(), d.size)
	}
	return nil
}

func (b *builder) readFixed(d *declaration, node *yamldoc.Node) error {
	if node == nil {
		return nil
	}
	if node.Kind == yamldoc.Null {
		return node.Expected("true, false or a value")
	}
	for _, entry := range node.AsList() {
		if holds, err := entry.Bool(); err == nil {
			d.fixed = append(d.fixed, fixing{node: entry, holds: holds})
			continue
		}
		numbers, _, err := b.numbers(entry)
		if err != nil {
			return err
		}
		for i := range numbers {
			d.fixed = append(d.fixed, fixing{entry, true, &numbers[i]})
		}
	}
	if isArray(node) {
		return d.checkLength(node, len(d.fixed))
	}
	return nil
}

// declare adds a declaration's components to the problem and its name to the scope.
func (b *builder) declare(d *declaration) error {
	first, name := len(b.spec.Variables), d.node.Name()
	if first+d.size > maxVariables {
		return d.node.Key.Errorf("the problem has more than %d variables, which is the limit", maxVariables)
	}
	ids := make([]expr.ID, d.size)
	for i := range ids {
		v := core.Variable{Name: name}
		if d.isVector {
			v.Name = indexed(name, i+1)
		}
		held, err := b.bound(&v, d, i)
		if err != nil {
			return err
		}
		if held != nil && b.seeksRoots() {
			ids[i] = held.id
		} else {
			ids[i] = b.graph.Var(first + i)
		}
		b.spec.Variables = append(b.spec.Variables, v)
	}
	var err error
	if d.isVector {
		b.vectors = append(b.vectors, [2]int{first, first + d.size})
		err = b.scope.DefineArray(name, ids)
	} else {
		err = b.scope.Define(name, ids[0])
	}
	if err != nil {
		return d.node.Key.Errorf("%v", err)
	}
	return nil
}

// indexed returns name[i,j].
func indexed(name string, indices ...int) string {
	if len(indices) == 0 {
		return name
	}
	text := append([]byte(name), '[')
	for _, i := range indices {
		text = append(strconv.AppendInt(text, int64(i), 10), ',')
	}
	text[len(text)-1] = ']'
	return string(text)
}

// bound sets the bounds and start of component i, and returns the constant at
// which it is held, if any. A search for roots gets its bounds rounded outward.
func (b *builder) bound(v *core.Variable, d *declaration, i int) (held *number, err error) {
	lower, upper, start := component(d.lower, i), component(d.upper, i), component(d.start, i)
	v.Lower, v.Upper = math.Inf(-1), math.Inf(1)
	if lower != nil {
		v.Lower = lower.Value
	}
	if upper != nil {
		v.Upper = upper.Value
	}
	switch {
	case math.IsInf(v.Lower, 1):
		return nil, lower.node.Errorf("the lower bound of %.40s cannot be +inf", v.Name)
	case math.IsInf(v.Upper, -1):
		return nil, upper.node.Errorf("the upper bound of %.40s cannot be -inf", v.Name)
	case v.Lower > v.Upper:
		return nil, lower.node.Errorf("the lower bound of %.40s, %v, is above its upper bound, %v", v.Name, v.Lower, v.Upper)
	case start != nil && start.infinite():
		return nil, start.node.Expected("a finite number")
	case start != nil:
		v.Start = start.Value
	}
	if held, err = heldAt(v, component(d.fixed, i), start); err != nil {
		return nil, err
	}
	if held == nil && lower != nil && upper != nil && v.Fixed() && lower.id == upper.id {
		held = lower
	}
	if held != nil {
		v.Lower, v.Upper, v.Start = held.Value, held.Value, held.Value
		return held, nil
	}
	if b.seeksRoots() && lower != nil {
		v.Lower = lower.Enclosure.Lo
	}
	if b.seeksRoots() && upper != nil {
		v.Upper = upper.Enclosure.Hi
	}
	return nil, nil
}

func heldAt(v *core.Variable, fixed *fixing, start *number) (*number, error) {
	if fixed == nil || !fixed.holds {
		return nil, nil
	}
	value := fixed.value
	if value == nil {
		value = start
	}
	switch {
	case value == nil:
		return nil, fixed.node.Errorf(`%.40s is fixed at its start, but has none; add "start", or write "fixed: VALUE"`, v.Name)
	case value.infinite():
		return nil, value.node.Expected("a finite number")
	case v.Clamp(value.Value) != value.Value:
		return nil, value.node.Errorf("%.40s is fixed at %v, outside its bounds %v and %v", v.Name, value.Value, v.Lower, v.Upper)
	}
	return value, nil
}
