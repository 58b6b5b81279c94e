package expr

import "testing"

func TestAConstantThatUnderflowsIsNotZero(t *testing.T) {
	g := NewGraph()
	for _, sign := range []float64{-1, 1} {
		c, _ := g.Constant(g.Binary(OpMul, g.Float(sign*0x1p-600), g.Float(0x1p-600)))
		if !c.Enclosure.Contains(0) || !c.Enclosure.Contains(sign*0x1p-1074) {
			t.Errorf("%v·2⁻¹²⁰⁰ is enclosed by %v", sign, c.Enclosure)
		}
	}
}
