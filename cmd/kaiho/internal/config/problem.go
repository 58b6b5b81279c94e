package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/yamldoc"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
)

var (
	// goalKeys say what is asked. A problem has exactly one.
	goalKeys = []string{"linear", "fit", "residuals", "minimize", "maximize", "equations"}
	// fitKeys go only with "fit" or "residuals".
	fitKeys     = []string{"data", "sigma", "relative_sigma", "loss", "loss_scale"}
	problemKeys = slices.Concat([]string{"constants", "functions", "variables", "constraints"}, goalKeys, fitKeys)
)

// A builder reads the keys under "problem".
type builder struct {
	path    string
	problem *yamldoc.Node
	// goal is the value of the one key of goalKeys.
	goal  *yamldoc.Node
	graph *expr.Graph
	scope *expr.Scope
	// definitions finds the body of each function and constant by its signature.
	definitions map[string]*yamldoc.Node
	// vectors are the ranges of spec.Variables that were declared with a size.
	vectors [][2]int
	// inputs says what each node of the graph depends on, as far as has been asked.
	inputs []inputs
	// data is nil unless the problem has some.
	data dataSource

	spec   core.Spec
	model  expr.Model
	loaded Loaded
}

func loadProblem(path string, problem *yamldoc.Node) (*Loaded, error) {
	graph := expr.NewGraph()
	b := &builder{
		path: path, problem: problem, graph: graph, scope: expr.NewScope(graph),
		definitions: map[string]*yamldoc.Node{}, model: expr.Model{Graph: graph}, loaded: Loaded{Files: []string{path}},
	}
	for _, stage := range []func() error{b.findGoal, b.readDefinitions, b.readVariables, b.readGoal} {
		if err := stage(); err != nil {
			return nil, err
		}
	}
	if err := b.scope.Check(); err != nil {
		return nil, b.locate(problem, err)
	}
	// A copy, so that the builder and its look-up tables can be collected.
	loaded := b.loaded
	return &loaded, nil
}

func (b *builder) findGoal() error {
	for _, item := range b.problem.Items {
		if !slices.Contains(goalKeys, item.Name()) {
			continue
		}
		if b.goal != nil {
			return item.Key.Errorf("a problem has either %q or %q, not both; further conditions go under \"constraints\"", b.goal.Name(), item.Name())
		}
		b.goal = item
	}
	if b.goal == nil {
		return b.problem.Key.Errorf("the problem asks nothing: it needs one of %s", strings.Join(goalKeys, ", "))
	}
	for _, key := range fitKeys {
		if item := b.problem.Get(key); item != nil && b.goal.Name() != "fit" && b.goal.Name() != "residuals" {
			return item.Key.Errorf(`%q goes with "fit" or "residuals", not with %q`, key, b.goal.Name())
		}
	}
	return nil
}

func (b *builder) seeksRoots() bool { return b.goal.Name() == "equations" }

func (b *builder) readGoal() error {
	switch b.goal.Name() {
	case "linear":
		return b.readLinear()
	case "fit", "residuals":
		return b.readLeastSquares()
	case "equations":
		return b.readEquations()
	}
	return b.readDesign()
}

func (b *builder) readDesign() (err error) {
	b.spec.Kind, b.spec.Maximize = core.KindDesign, b.goal.Name() == "maximize"
	if b.model.Objective, err = b.formula(b.goal); err != nil {
		return err
	}
	if err := b.readConstraints(); err != nil {
		return err
	}
	return b.finishSymbolic()
}

func (b *builder) readEquations() error {
	b.spec.Kind = core.KindEquations
	items, err := b.requiredItems(b.goal)
	if err != nil {
		return err
	}
	for _, it := range items {
		for _, s := range it.statements {
			if slices.ContainsFunc(s.Relations, func(r expr.Relation) bool { return r != expr.Equal }) {
				return it.node.Errorf(`an inequality goes under "constraints", not "equations"`)
			}
			b.model.Residuals = append(b.model.Residuals, b.differences(s)...)
		}
	}
	if err := b.readConstraints(); err != nil {
		return err
	}
	return b.finishSymbolic()
}

// differences returns left − right for each relation, or a lone formula itself.
func (b *builder) differences(s expr.Statement) []expr.ID {
	if len(s.Relations) == 0 {
		return s.Sides
	}
	ids := make([]expr.ID, len(s.Relations))
	for i := range ids {
		ids[i] = b.graph.Binary(expr.OpSub, s.Sides[i], s.Sides[i+1])
	}
	return ids
}

func (b *builder) finishSymbolic() (err error) {
	model := b.model
	model.Graph = b.graph.Clone()
	if b.loaded.Problem, err = core.NewSymbolic(b.spec, &model); err != nil {
		return b.goal.Key.Errorf("%v", err)
	}
	return nil
}

func (b *builder) warnf(at *yamldoc.Node, format string, args ...any) {
	b.loaded.Warnings = append(b.loaded.Warnings, at.Position().String()+": "+fmt.Sprintf(format, args...))
}
