package expr

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/kaiho-opt/kaiho/core/interval"
)

const (
	// maxRationalBits bounds the fractions kept exactly, so that folding stays
	// cheap. Past it a constant keeps only its enclosure.
	maxRationalBits = 4096
	// maxDecimalExponent is far enough past the range of float64 that only
	// mistakes exceed it, and near enough that 10ⁿ is cheap to write out.
	maxDecimalExponent = 5000
)

// A Constant is a real number inside Enclosure, with Value the float64 for it.
type Constant struct {
	Value     float64
	Enclosure interval.Interval
}

// Exact reports whether the constant is a float64.
func (c Constant) Exact() bool { return c.Enclosure.Lo == c.Enclosure.Hi }

// Constant returns the value of node id, if it is a constant.
func (g *Graph) Constant(id ID) (Constant, bool) {
	if n := g.nodes[id]; n.Op == OpConst {
		return g.constants[n.A], true
	}
	return Constant{}, false
}

// Float returns the constant that is exactly v, which must be finite.
func (g *Graph) Float(v float64) ID {
	g.buildIndex()
	id, ok := g.floats[v]
	if !ok {
		id = g.Enclosed(Constant{v, interval.Point(v)})
		g.floats[v] = id
	}
	return id
}

// Decimal returns the constant that a literal such as "-1.5e-3" means exactly.
func (g *Graph) Decimal(text string) (ID, error) {
	value, err := strconv.ParseFloat(text, 64)
	if strings.Trim(text, "+-.0123456789eE") != "" || err != nil && value == 0 {
		return 0, fmt.Errorf("%.40q is not a number", text)
	}
	_, exponent, _ := strings.Cut(strings.ToLower(text), "e")
	if power, _ := strconv.Atoi(exponent); err != nil || power < -maxDecimalExponent || power > maxDecimalExponent {
		return 0, fmt.Errorf("%.40s is outside the range of numbers, about 1e-308 to 1e308", text)
	}
	if len(text) > maxDecimalExponent {
		return 0, fmt.Errorf("%.40s... has more than %d digits", text, maxDecimalExponent)
	}
	if math.Abs(value) < 1<<53 && !strings.ContainsAny(text, ".eE") {
		return g.Float(value), nil
	}
	exact, _ := new(big.Rat).SetString(text)
	return g.Rat(exact), nil
}

// Rat returns the constant that is exactly r. The graph keeps r.
func (g *Graph) Rat(r *big.Rat) ID {
	value, _ := r.Float64()
	enclosure := interval.FromRat(r)
	if enclosure.Lo == enclosure.Hi {
		return g.Float(value)
	}
	if r.Num().BitLen()+r.Denom().BitLen() > maxRationalBits {
		return g.Enclosed(Constant{value, enclosure})
	}
	g.buildIndex()
	key := r.RatString()
	id, ok := g.fractions[key]
	if !ok {
		id = g.Enclosed(Constant{value, enclosure})
		g.fractions[key], g.rationals[id] = id, r
	}
	return id
}

// Pi returns the constant π.
func (g *Graph) Pi() ID {
	g.buildIndex()
	key := Node{Op: OpConst, A: -1}
	id, ok := g.index.get(key)
	if !ok {
		id = g.Enclosed(Constant{math.Pi, interval.Pi()})
		g.index.set(key, id)
	}
	return id
}

// Enclosed returns a new constant of which only an enclosure is known.
func (g *Graph) Enclosed(c Constant) ID {
	g.constants = appendDoubling(g.constants, c)
	return g.push(Node{Op: OpConst, A: ID(len(g.constants) - 1)})
}

func (g *Graph) equals(id ID, v float64) bool {
	c, ok := g.Constant(id)
	return ok && c.Exact() && c.Value == v
}

// isRational reports whether the exact value of a node is known.
func (g *Graph) isRational(id ID) bool {
	c, ok := g.Constant(id)
	return ok && (c.Exact() || g.rationals[id] != nil)
}

// rational returns the exact value of a node, or nil. Callers do not change it.
func (g *Graph) rational(id ID) *big.Rat {
	if c, ok := g.Constant(id); ok && c.Exact() {
		return new(big.Rat).SetFloat64(c.Value)
	}
	return g.rationals[id]
}
