package expr

import (
	"math"
	"strings"
	"testing"
)

func mustDecimal(t *testing.T, g *Graph, text string) ID {
	t.Helper()
	id, err := g.Decimal(text)
	if err != nil {
		t.Fatal(err)
	}
	return id
}

func TestEqualSubexpressionsAreOneNode(t *testing.T) {
	g := NewGraph()
	x, y := g.Var(0), g.Var(1)
	if g.Unary(OpSin, g.Binary(OpMul, x, y)) != g.Unary(OpSin, g.Binary(OpMul, y, x)) {
		t.Error("sin(x*y) and sin(y*x) differ")
	}
	if g.Binary(OpSub, x, y) == g.Binary(OpSub, y, x) || g.Binary(OpPow, x, y) == g.Binary(OpPow, y, x) {
		t.Error("an operation that does not commute was reordered")
	}
	if clone := g.Clone(); clone.Binary(OpMul, x, y) != g.Binary(OpMul, x, y) || clone.Float(0) != Zero {
		t.Error("a clone does not find its nodes")
	}
}

func TestDecimalsAreExact(t *testing.T) {
	g := NewGraph()
	sum := g.Binary(OpAdd, mustDecimal(t, g, "0.1"), mustDecimal(t, g, ".2"))
	if got := g.Binary(OpSub, sum, mustDecimal(t, g, "3e-1")); got != Zero {
		t.Errorf("0.1 + 0.2 - 0.3 is node %d", got)
	}
	tenth, _ := g.Constant(mustDecimal(t, g, "0.1"))
	if tenth.Value != 0.1 || tenth.Enclosure.Hi != 0.1 || tenth.Enclosure.Lo != math.Nextafter(0.1, 0) {
		t.Errorf("0.1 is %+v", tenth)
	}
	if mustDecimal(t, g, "0.1") == mustDecimal(t, g, "0.10000000000000000001") {
		t.Error("two numbers with one enclosure were merged")
	}
	if odd, _ := g.Constant(mustDecimal(t, g, "9007199254740993")); odd.Exact() {
		t.Error("2^53 + 1 is taken for a float64")
	}
	three := g.Binary(OpDiv, mustDecimal(t, g, "0.3"), mustDecimal(t, g, "0.1"))
	cube := g.Binary(OpPow, g.Var(0), three)
	if n := g.Nodes()[cube]; n.Op != OpPowInt || n.B != 3 {
		t.Errorf("x^(0.3/0.1) is %+v", n)
	}
}

func TestBadDecimals(t *testing.T) {
	for _, text := range []string{"", "1e", "0x10", "1_000", "inf", "nan", "1e999", "1e-999999999", "1/3", "0." + strings.Repeat("1", 6000)} {
		if _, err := NewGraph().Decimal(text); err == nil {
			t.Errorf("%.20q was taken for a number", text)
		}
	}
}

func TestUndefinedConstantsAreNotFolded(t *testing.T) {
	g := NewGraph()
	for name, id := range map[string]ID{
		"1/0":     g.Binary(OpDiv, g.Float(1), Zero),
		"0^-1":    g.PowInt(Zero, -1),
		"log(-1)": g.Unary(OpLog, g.Float(-1)),
	} {
		if c, ok := g.Constant(id); ok {
			t.Errorf("%s became %+v", name, c)
		}
	}
}

func TestFunctionsAvoidTheTrapsOfMath(t *testing.T) {
	for _, c := range []struct {
		op      Op
		a, want float64
	}{
		{OpExp, 709.7, 1.6549840276802644e308},
		{OpLog, 1e-310, -713.8013788281542},
		{OpLog10, 1000, 3},
		{OpAcos, 1 - 0x1p-40, 1.3486991523487112e-06},
	} {
		if got := (Node{Op: c.op}).Apply(c.a, 0); !(math.Abs(got/c.want-1) < 1e-14) {
			t.Errorf("%v(%v) = %v, want %v", c.op, c.a, got, c.want)
		}
	}
}

func TestFromNodesRefusesWhatIsNotAGraph(t *testing.T) {
	zero := Node{Op: OpConst}
	for name, nodes := range map[string][]Node{
		"no nodes":          nil,
		"no zero first":     {{Op: OpVar}},
		"a cycle":           {zero, {Op: OpNeg, A: 1}},
		"a later operand":   {zero, {Op: OpAdd, B: 2}, zero},
		"a negative place":  {zero, {Op: OpAdd, B: -1}},
		"an unknown op":     {zero, {Op: opCount}},
		"no such constant":  {zero, {Op: OpConst, A: 1}},
		"negative variable": {zero, {Op: OpVar, A: -1}},
	} {
		if _, err := FromNodes(nodes, []Constant{{}}); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
	if _, err := FromNodes([]Node{zero, {Op: OpVar}, {OpPowInt, 1, -7}}, []Constant{{}}); err != nil {
		t.Error(err)
	}
}
