// Package searchtest builds systems of equations for tests.
package searchtest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
)

// A System is a problem as text. Its variables are x[1] to x[n], and the first
// three are also a, b and c.
type System struct {
	// Bounds has each variable's lower and upper bound.
	Bounds [][2]float64
	// Equations are formulas that equal zero, and Constraints those that are at
	// most zero. Either may end in "for i in 1..n".
	Equations, Constraints []string
}

// Cube returns n equal bounds.
func Cube(n int, lower, upper float64) [][2]float64 {
	bounds := make([][2]float64, n)
	for j := range bounds {
		bounds[j] = [2]float64{lower, upper}
	}
	return bounds
}

// Diodes is the circuit of n Esaki diodes.
func Diodes(n int, lower, upper float64) System {
	equation := fmt.Sprintf("2.5*x[i]^3 - 10.5*x[i]^2 + 11.8*x[i] + sum(x[j] for j in 1..%d) - i for i in 1..%[1]d", n)
	return System{Bounds: Cube(n, lower, upper), Equations: []string{equation}}
}

// Problem parses the system.
func (s System) Problem(t testing.TB) core.Symbolic {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatalf("%v: %v", s, err)
		}
	}
	spec, model := core.Spec{Kind: core.KindEquations}, &expr.Model{Graph: expr.NewGraph()}
	scope := expr.NewScope(model.Graph)
	var x []expr.ID
	for j, bounds := range s.Bounds {
		spec.Variables = append(spec.Variables, core.Variable{Name: fmt.Sprintf("x[%d]", j+1), Lower: bounds[0], Upper: bounds[1]})
		if x = append(x, model.Graph.Var(j)); j < 3 {
			check(scope.Define("abc"[j:j+1], x[j]))
		}
	}
	check(scope.DefineArray("x", x))
	parse := func(texts []string) (formulas []expr.ID) {
		for _, text := range texts {
			statements, err := scope.ParseStatements(text)
			check(err)
			for _, statement := range statements {
				formulas = append(formulas, statement.Sides[0])
			}
		}
		return formulas
	}
	model.Residuals, model.Constraints = parse(s.Equations), parse(s.Constraints)
	for k := range model.Constraints {
		spec.Constraints = append(spec.Constraints, core.Constraint{Name: fmt.Sprintf("limit %d", k+1), Lower: math.Inf(-1)})
	}
	problem, err := core.NewSymbolic(spec, model)
	check(err)
	return problem
}

// Planted returns a random system of n equations and a point that solves it
// exactly. Each equation is f(x) − f(point), over every kind of operation, with
// terms and sums that the equations share.
func Planted(r *rand.Rand, n int) (System, []float64) {
	var s System
	var replacements []string
	point := make([]float64, n)
	for j := range point {
		point[j] = float64(r.IntN(33)-16) / 8
		reach := func() float64 { return []float64{0, 0.25, 1, 2, 3}[r.IntN(5)] }
		s.Bounds = append(s.Bounds, [2]float64{point[j] - reach(), point[j] + 0.125 + reach()})
		replacements = append(replacements, fmt.Sprintf("x[%d]", j+1), fmt.Sprintf("(%v)", point[j]))
	}
	common, sum := randomFormula(r, n, 2), "x[1]"
	for j := 2; j <= n; j++ {
		sum += fmt.Sprintf(" + 0.%d*x[%d]", j, j)
	}
	for i := range n {
		f := fmt.Sprintf("%d*x[%d] + %s", 1+r.IntN(4), i+1, randomFormula(r, n, 3))
		if r.IntN(2) == 0 {
			f += fmt.Sprintf(" - %d*%s", 1+r.IntN(3), common)
		}
		if r.IntN(4) > 0 {
			f += " + " + sum
		}
		s.Equations = append(s.Equations, fmt.Sprintf("%s - (%s)", f, strings.NewReplacer(replacements...).Replace(f)))
	}
	return s, point
}

// patterns are defined for all values of their operands A and B, and of moderate size.
var patterns = []string{
	"A + B", "A - 0.3*B", "A*B", "A*x[1] - x[1]^2*B/3 + x[1]", "-A", "A^2", "A^3/7", "A^4/9", "A^5/30", "A*(1.1 - A)", "A^3 - 2.1*A^2 + A",
	"A/(1 + B^2)", "1/(2 + A^2)", "(1.5 + A^2)^-2", "(1 + A^2)^(B/(9 + B^2))", "(1 + A^2)^0.7", "sqrt(0.1 + A^2)",
	"exp(-A^2)", "exp(A/(1 + abs(A)))", "log(1 + A^2)", "log10(2 + A^2)", "sin(A)", "cos(A)", "A*sin(A)", "tan(sin(A))",
	"asin(cos(A)/2)", "acos(tanh(A)/2)", "atan(A)", "sinh(atan(A))", "cosh(sin(A))", "tanh(A)", "abs(A - 0.01)",
	"min(A, B + 0.01)", "max(A, 0.01 - B)", "(pi - 3.14)*A", "(0.1*pi - pi/10)*A + B",
}

func randomFormula(r *rand.Rand, n, depth int) string {
	if depth == 0 || r.IntN(4) == 0 {
		return fmt.Sprintf("x[%d]", 1+r.IntN(n))
	}
	operands := strings.NewReplacer("A", randomFormula(r, n, depth-1), "B", randomFormula(r, n, depth-1))
	return "(" + operands.Replace(patterns[r.IntN(len(patterns))]) + ")"
}
