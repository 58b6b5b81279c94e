package system

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
)

// A form is a constant plus a linear combination of a builder's nodes. It is
// normal if its terms are by ascending node, with no node twice and no zero.
type form struct {
	terms    []term
	constant number
}

type term struct {
	node        int32
	coefficient number
}

func single(node int32, coefficient number) form {
	return form{terms: []term{{node, coefficient}}}
}

func (f form) clone() form { return form{slices.Clone(f.terms), f.constant} }

// coefficient returns that of a node in a normal form.
func (f form) coefficient(node int32) number {
	i, found := slices.BinarySearchFunc(f.terms, node, func(t term, node int32) int { return cmp.Compare(t.node, node) })
	if !found {
		return zero
	}
	return f.terms[i].coefficient
}

// key is equal for equal normal forms alone.
func (f form) key() string {
	var key []byte
	add := func(t term) {
		key = binary.LittleEndian.AppendUint32(key, uint32(t.node))
		key = binary.LittleEndian.AppendUint32(key, uint32(t.coefficient.constant))
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(t.coefficient.scale+0))
	}
	for _, t := range f.terms {
		add(t)
	}
	add(term{coefficient: f.constant})
	return string(key)
}

// normal returns the normal form of f, in f's memory.
func (g algebra) normal(f form) form {
	slices.SortStableFunc(f.terms, func(a, b term) int { return cmp.Compare(a.node, b.node) })
	terms := f.terms[:0]
	for _, t := range f.terms {
		if last := len(terms) - 1; last >= 0 && terms[last].node == t.node {
			terms[last].coefficient = g.add(terms[last].coefficient, t.coefficient)
		} else {
			terms = append(terms, t)
		}
	}
	f.terms = slices.DeleteFunc(terms, func(t term) bool { return t.coefficient == zero })
	return f
}

// plus returns f + factor·h, in f's memory.
func (g algebra) plus(f form, factor number, h form) form {
	for _, t := range h.terms {
		f.terms = append(f.terms, term{t.node, g.mul(factor, t.coefficient)})
	}
	f.constant = g.add(f.constant, g.mul(factor, h.constant))
	return f
}

func (g algebra) times(factor number, f form) form { return g.plus(form{}, factor, f) }

// over returns f divided by a sharp number.
func (g algebra) over(f form, divisor number) form {
	f = f.clone()
	for i, t := range f.terms {
		f.terms[i].coefficient = g.quo(t.coefficient, divisor)
	}
	f.constant = g.quo(f.constant, divisor)
	return f
}
