package system

import (
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
)

// New rewrites a problem that has as many equations as free variables.
func New(problem core.Symbolic) *System {
	spec, model := problem.Spec(), problem.Model()
	var domains []interval.Interval
	variables := make([]form, len(spec.Variables))
	for j, v := range spec.Variables {
		if v.Fixed() {
			variables[j].constant.scale = v.Lower
			continue
		}
		variables[j] = single(int32(len(domains)), one)
		domains = append(domains, interval.Interval{Lo: v.Lower, Hi: v.Upper})
	}
	b := newBuilder(domains)
	for k, f := range b.flatten(model.Graph, slices.Concat(model.Residuals, model.Constraints), variables) {
		if k < len(model.Residuals) {
			b.equations = append(b.equations, relation{form: b.moderated(f)})
			continue
		}
		c := spec.Constraints[k-len(model.Residuals)]
		b.inequalities = append(b.inequalities, relation{f, interval.Interval{Lo: c.Lower, Hi: c.Upper}})
	}
	b.shareSums()
	b.eliminate()
	b.factorEquations()
	b.eachForm(b.gather)
	return b.emit()
}

// partial reports whether an operation is undefined for some operands.
func partial(n expr.Node) bool {
	return n.Op != expr.OpAdd && n.Op.Arity() > 0 && n.Regularity(interval.Entire(), interval.Entire()) == expr.Undefined
}
