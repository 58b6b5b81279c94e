package config

import (
	"math"
	"slices"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/yamldoc"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
)

var (
	lossKeys = []string{"name", "scale"}
	// lossNames begins with the name of the plain sum of squares.
	lossNames = []string{"squares", string(core.LossHuber), string(core.LossSoftL1), string(core.LossCauchy)}
)

// A rowRule is a condition that a formula of the data must meet in every row.
type rowRule struct {
	formula  expr.ID
	name     string
	positive bool
}

func (b *builder) readLeastSquares() error {
	if err := b.readLoss(); err != nil {
		return err
	}
	if err := b.openData(); err != nil {
		return err
	}
	items, err := b.requiredItems(b.goal)
	if err != nil {
		return err
	}
	sigmas, err := b.readSigmas(len(items))
	if err != nil {
		return err
	}
	var rules []rowRule
	for i, it := range items {
		rules = append(rules, rowRule{sigmas[i], "sigma", true})
		for _, s := range it.statements {
			if err := b.addResiduals(it, s, sigmas[i]); err != nil {
				return err
			}
		}
	}
	for _, curve := range b.loaded.Curves {
		rules = append(rules, rowRule{curve.Observed, curve.Label, false})
	}
	if err := b.readConstrainedSquares(); err != nil {
		return err
	}
	if b.data != nil {
		if err := b.readColumns(rules); err != nil {
			return err
		}
	}
	return b.finishSymbolic()
}

// readConstrainedSquares reads the constraints, which decide the problem's kind.
func (b *builder) readConstrainedSquares() error {
	err := b.readConstraints()
	if b.spec.Kind = core.KindLeastSquares; len(b.spec.Constraints) > 0 {
		b.spec.Kind = core.KindConstrainedLeastSquares
	}
	return err
}

func (b *builder) addResiduals(it item, s expr.Statement, sigma expr.ID) error {
	if slices.ContainsFunc(s.Relations, func(r expr.Relation) bool { return r != expr.Equal }) {
		return it.node.Errorf(`an inequality goes under "constraints", not %q`, b.goal.Name())
	}
	if b.goal.Name() == "fit" {
		if len(s.Relations) != 1 {
			return it.node.Errorf(`a fit has the form "observed = model", as in "y = a*x + b"`)
		}
		observed, predicted := s.Sides[0], s.Sides[1]
		label, other, _ := strings.Cut(s.Text, "=")
		if b.inputsOf(observed)&onVariables != 0 && b.inputsOf(predicted)&onVariables == 0 {
			observed, predicted, label = predicted, observed, strings.TrimPrefix(other, "=")
		}
		label = strings.Join(strings.Fields(strings.ReplaceAll(label, "`", "")), " ")
		b.loaded.Curves = append(b.loaded.Curves, Curve{label, observed, predicted, sigma})
		s.Sides = []expr.ID{predicted, observed}
	}
	for _, residual := range b.differences(s) {
		if b.data != nil && b.inputsOf(residual)&onData == 0 {
			return it.node.Errorf("this formula uses no data column, so it would count once for each row of the data")
		}
		b.model.Residuals = append(b.model.Residuals, b.graph.Binary(expr.OpDiv, residual, sigma))
	}
	return nil
}

// readSigmas returns the standard deviation of each of count items; 1 if none is given.
func (b *builder) readSigmas(count int) ([]expr.ID, error) {
	node, relative := b.problem.Get("sigma"), false
	if flag := b.problem.Get("relative_sigma"); flag != nil {
		var err error
		if relative, err = flag.Bool(); err != nil {
			return nil, err
		}
		if node == nil {
			b.warnf(flag.Key, `"relative_sigma" has no effect without "sigma"`)
		}
	}
	if node == nil {
		return slices.Repeat([]expr.ID{b.graph.Float(1)}, count), nil
	}
	if b.spec.Sigma = core.SigmaAbsolute; relative {
		b.spec.Sigma = core.SigmaRelative
	}
	if node.Kind != yamldoc.List {
		id, err := b.readSigma(node)
		return slices.Repeat([]expr.ID{id}, count), err
	}
	if len(node.Items) != count {
		return nil, node.Errorf(`"sigma" lists %d values for the %d formula(s) of %q; values for each row go in a data column`, len(node.Items), count, b.goal.Name())
	}
	sigmas := make([]expr.ID, count)
	for i, entry := range node.Items {
		var err error
		if sigmas[i], err = b.readSigma(entry); err != nil {
			return nil, err
		}
	}
	return sigmas, nil
}

func (b *builder) readSigma(node *yamldoc.Node) (expr.ID, error) {
	id, err := b.formula(node)
	switch {
	case err != nil:
		return 0, err
	case b.inputsOf(id)&onVariables != 0:
		return 0, node.Errorf("sigma may depend on the data and on constants, but not on variables")
	case b.inputsOf(id) == 0:
		_, err = b.positive(node, "sigma")
	}
	return id, err
}

func (b *builder) positive(node *yamldoc.Node, what string) (float64, error) {
	n, err := b.number(node)
	if err == nil && n.Value <= 0 {
		err = node.Errorf("%s is %v; it must be positive", what, n.Value)
	}
	return n.Value, err
}

func (b *builder) readLoss() error {
	node, scale := b.problem.Get("loss"), b.problem.Get("loss_scale")
	if node == nil && scale != nil {
		return scale.Key.Errorf(`"loss_scale" needs a "loss": one of %s`, strings.Join(lossNames[1:], ", "))
	} else if node == nil {
		return nil
	}
	node = longForm(node, "name")
	if err := node.CheckKeys(lossKeys...); err != nil {
		return err
	}
	name := node.Get("name")
	if name == nil {
		return node.Errorf(`the loss has no "name"`)
	}
	if !slices.Contains(lossNames, name.Text) {
		return name.Errorf("unknown loss %.40q%s", name.Text, yamldoc.Choose(name.Text, lossNames))
	}
	if inner := node.Get("scale"); inner != nil && scale != nil {
		return scale.Key.Errorf(`the scale is given twice, as "loss_scale" and under "loss"`)
	} else if inner != nil {
		scale = inner
	}
	loss := core.Loss{Name: core.LossName(name.Text), Scale: 1}
	var err error
	if scale != nil {
		loss.Scale, err = b.positive(scale, "the scale of the loss")
	}
	if name.Text != lossNames[0] {
		b.spec.Loss = loss
	}
	return err
}

// checkRows applies the rules that the data alone can break.
func (b *builder) checkRows(rules []rowRule) error {
	for _, rule := range rules {
		if b.inputsOf(rule.formula) != onData {
			continue
		}
		value := b.rowValues(rule.formula)
		for row := range b.model.Rows() {
			switch v := value(row); {
			case math.IsNaN(v) || math.IsInf(v, 0):
				return b.data.Position(row).Errorf("%.40s is undefined in this row, number %d of the data", rule.name, row+1)
			case rule.positive && v <= 0:
				return b.data.Position(row).Errorf("%s is %v in this row, number %d of the data; it must be positive", rule.name, v, row+1)
			}
		}
	}
	return nil
}

// rowValues returns a function that evaluates a formula of the data in one row.
func (b *builder) rowValues(formula expr.ID) func(row int) float64 {
	if n := b.graph.Nodes()[formula]; n.Op == expr.OpColumn {
		column := b.model.Columns[n.A]
		return func(row int) float64 { return column[row] }
	}
	point := b.graph.Compile(formula).NewPoint()
	return func(row int) float64 {
		point.EvalRow(nil, b.model.Columns, row)
		return point.Value(0)
	}
}
