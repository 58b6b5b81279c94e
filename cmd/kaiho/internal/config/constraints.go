package config

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
)

// maxTextName is the longest formula that serves as its constraint's name.
const maxTextName = 40

// A limit asks that a function lie between two bounds.
type limit struct {
	function     expr.ID
	lower, upper float64
}

func (b *builder) readConstraints() error {
	items, err := b.items(b.problem.Get("constraints"))
	if err != nil {
		return err
	}
	taken, count := map[string]bool{}, 0
	for _, it := range items {
		count += len(it.statements)
		if it.name != "" && taken[it.name] {
			return it.node.Key.Errorf("two constraints are named %.40q", it.name)
		}
		taken[it.name] = true
	}
	b.spec.Constraints, b.model.Constraints = slices.Grow(b.spec.Constraints, count), slices.Grow(b.model.Constraints, count)
	for i, it := range items {
		if len(it.statements) == 0 {
			continue
		}
		base := it.name
		if base == "" {
			base = strings.Join(strings.Fields(it.statements[0].Text), " ")
			if len(base) > maxTextName || taken[base] {
				base = "constraint " + strconv.Itoa(i+1)
			}
			taken[base] = true
		}
		for _, s := range it.statements {
			if err := b.addConstraint(it, s, constraintName(base, it.name != "", s)); err != nil {
				return err
			}
		}
	}
	return nil
}

// constraintName returns "stress[3]" for a named item, or "x[i] <= 1 for i = 3".
func constraintName(base string, named bool, s expr.Statement) string {
	if named {
		return indexed(base, s.Indices...)
	}
	separator := " for "
	for k, counter := range s.Counters {
		base, separator = base+separator+counter+" = "+strconv.Itoa(s.Indices[k]), ", "
	}
	return base
}

func (b *builder) addConstraint(it item, s expr.Statement, name string) error {
	if len(s.Relations) == 0 {
		return it.node.Errorf("a constraint needs <=, >= or =, as in %q", "x + y <= 1")
	}
	var limits []limit
	for i, relation := range s.Relations {
		if relation == expr.Equal && b.seeksRoots() {
			return it.node.Errorf(`an equality goes under "equations", not "constraints"`)
		}
		l := b.limit(s.Sides[i], relation, s.Sides[i+1])
		if b.inputsOf(l.function)&onData != 0 {
			return it.node.Errorf("a constraint cannot use a data column")
		}
		// Two limits on one function, as in 0 <= f <= 1, are one range.
		if last := len(limits) - 1; last >= 0 && limits[last].function == l.function {
			l.lower, l.upper = max(l.lower, limits[last].lower), min(l.upper, limits[last].upper)
			limits = limits[:last]
		}
		if l.lower > l.upper {
			return it.node.Errorf("the lower bound of %q, %v, is above its upper bound, %v", name, l.lower, l.upper)
		}
		limits = append(limits, l)
	}
	for k, l := range limits {
		c := core.Constraint{Name: name, Lower: l.lower, Upper: l.upper}
		if len(limits) > 1 {
			c.Name = fmt.Sprintf("%s (part %d)", name, k+1)
		}
		b.spec.Constraints, b.model.Constraints = append(b.spec.Constraints, c), append(b.model.Constraints, l.function)
	}
	return nil
}

// limit keeps a constant side as the bound, and else bounds left − right by 0.
func (b *builder) limit(left expr.ID, relation expr.Relation, right expr.ID) limit {
	below, above := relation != expr.AtLeast, relation != expr.AtMost
	var function expr.ID
	bound, ok := b.asBound(right)
	if ok {
		function = left
	} else if bound, ok = b.asBound(left); ok {
		function, below, above = right, above, below
	} else {
		function = b.graph.Binary(expr.OpSub, left, right)
	}
	l := limit{function, math.Inf(-1), math.Inf(1)}
	if above {
		l.lower = bound
	}
	if below {
		l.upper = bound
	}
	return l
}

// asBound returns a side's value if a float64 can stand for it. In a search for
// roots that must be exact, since rounding would change which roots count.
func (b *builder) asBound(side expr.ID) (float64, bool) {
	c, ok := b.graph.Constant(side)
	if !ok || !c.Enclosure.IsBounded() || b.seeksRoots() && !c.Exact() {
		return 0, false
	}
	return c.Value, true
}
