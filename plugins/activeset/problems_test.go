package activeset_test

import (
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
	"go.yaml.in/yaml/v3"
)

// A trial is a problem of testdata, with its known answer.
type trial struct {
	Start, Lower, Upper []float64
	Minimize, Maximize  string
	// Residuals make the problem a fit.
	Residuals, Constraints []string
	Best                   *float64
	Status                 []core.Status
	// Local marks a problem whose start may lead to another local optimum.
	Local bool
}

func readTrials(t testing.TB, name string) (trials map[string]trial) {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name + ".yaml")
	if err == nil {
		err = yaml.Unmarshal(text, &trials)
	}
	if err != nil {
		t.Fatal(err)
	}
	return trials
}

// units says how a trial is restated: unit gives the factor for each variable,
// each constraint and then the objective, and offset is added to the objective first.
type units struct {
	unit   func() float64
	offset float64
}

var asWritten = units{unit: func() float64 { return 1 }}

// build returns the problem, and the factor on its objective.
func (p trial) build(t testing.TB, u units) (core.Symbolic, float64) {
	t.Helper()
	g := expr.NewGraph()
	scope, model := expr.NewScope(g), &expr.Model{Graph: g}
	spec := core.Spec{Kind: core.KindDesign, Maximize: p.Maximize != ""}
	var x []expr.ID
	for j, start := range p.Start {
		name, unit := fmt.Sprintf("x%d", j+1), u.unit()
		spec.Variables = append(spec.Variables, core.Variable{
			Name: name, Start: unit * start, Lower: unit * item(p.Lower, j, -1), Upper: unit * item(p.Upper, j, 1),
		})
		x = append(x, g.Binary(expr.OpDiv, g.Var(j), g.Float(unit)))
		must(t, scope.Define(name, x[j]))
	}
	must(t, scope.DefineArray("x", x))
	for _, text := range p.Constraints {
		for _, statement := range statements(t, scope, text) {
			for k, relation := range statement.Relations {
				c := core.Constraint{Name: statement.Text}
				switch relation {
				case "<=":
					c.Lower = math.Inf(-1)
				case ">=":
					c.Upper = math.Inf(1)
				}
				difference := g.Binary(expr.OpSub, statement.Sides[k], statement.Sides[k+1])
				spec.Constraints = append(spec.Constraints, c)
				model.Constraints = append(model.Constraints, g.Binary(expr.OpMul, difference, g.Float(u.unit())))
			}
		}
	}
	unit := u.unit()
	for _, text := range p.Residuals {
		if spec.Kind = core.KindLeastSquares; len(spec.Constraints) > 0 {
			spec.Kind = core.KindConstrainedLeastSquares
		}
		for _, statement := range statements(t, scope, text) {
			model.Residuals = append(model.Residuals, g.Binary(expr.OpMul, statement.Sides[0], g.Float(math.Sqrt(unit))))
		}
	}
	if len(p.Residuals) == 0 {
		objective := statements(t, scope, p.Minimize+p.Maximize)[0].Sides[0]
		model.Objective = g.Binary(expr.OpMul, g.Binary(expr.OpAdd, objective, g.Float(u.offset)), g.Float(unit))
	}
	problem, err := core.NewSymbolic(spec, model)
	must(t, err)
	return problem, unit
}

func statements(t testing.TB, scope *expr.Scope, text string) []expr.Statement {
	t.Helper()
	list, err := scope.ParseStatements(text)
	must(t, err)
	return list
}

// item returns bounds[j], or the last bound, or the infinity of the given sign.
func item(bounds []float64, j, sign int) float64 {
	if len(bounds) == 0 {
		return math.Inf(sign)
	}
	return bounds[min(j, len(bounds)-1)]
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
