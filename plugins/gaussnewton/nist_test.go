package gaussnewton

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
)

const nistFolder = "../../../shared/cases/nist"

// A nistCase is a regression of NIST's Statistical Reference Datasets, from one start.
type nistCase struct {
	Name, File string
	Expect     struct{ Certified, Stderr []float64 }
}

func nistCases(t testing.TB) []nistCase {
	text, err := os.ReadFile(filepath.Join(nistFolder, "expected.json"))
	if err != nil {
		t.Skip("NIST's cases are not in ../shared")
	}
	var suite struct{ Cases []nistCase }
	must(t, json.Unmarshal(text, &suite))
	return suite.Cases
}

// problem reads the few keys that these configs have.
func (c nistCase) problem(t testing.TB) core.Symbolic {
	text, err := os.ReadFile(filepath.Join(nistFolder, c.File))
	must(t, err)
	find := func(pattern string) [][]string {
		return regexp.MustCompile(pattern).FindAllStringSubmatch(string(text), -1)
	}
	number := func(text string) float64 {
		value, err := strconv.ParseFloat(text, 64)
		must(t, err)
		return value
	}
	g, spec := expr.NewGraph(), core.Spec{Kind: core.KindLeastSquares}
	scope := expr.NewScope(g)
	for j, match := range find(`(\w+): \{start: (.*)\}`) {
		spec.Variables = append(spec.Variables, core.Variable{Name: match[1], Lower: -inf, Upper: inf, Start: number(match[2])})
		must(t, scope.Define(match[1], g.Var(j)))
	}
	table, err := os.ReadFile(filepath.Join(nistFolder, find(`data: (.*)`)[0][1]))
	must(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(table))).ReadAll()
	must(t, err)
	for k, name := range rows[0] {
		scope.DefineColumn(name, k)
	}
	sides := find(`fit: (.*) = (.*)`)[0]
	residual, err := scope.Parse(sides[2] + " - " + sides[1])
	must(t, err)
	model := &expr.Model{Graph: g, Residuals: []expr.ID{residual}}
	for _, k := range scope.Columns() {
		var column []float64
		for _, row := range rows[1:] {
			column = append(column, number(row[k]))
		}
		model.Columns = append(model.Columns, column)
	}
	problem, err := core.NewSymbolic(spec, model)
	must(t, err)
	return problem
}

// digits returns the fewest that agree, up to the 11 that NIST certifies.
func digits(got, want []float64) float64 {
	worst := 1e-11
	for j := range want {
		worst = max(worst, math.Abs(got[j]/want[j]-1))
	}
	return -math.Log10(worst)
}

func TestNIST(t *testing.T) {
	cases := nistCases(t)
	// Differences give derivatives, and so the answers, fewer digits.
	for form, least := range map[string]float64{"formulas": 10, "derivatives": 10, "values": 6} {
		mean, meanErrors, fewest := 0.0, 0.0, inf
		counted := 0
		for _, c := range cases {
			t.Run(c.Name+"/"+form, func(t *testing.T) {
				result := solve(t, forms(c.problem(t))[form], nil)
				requireStatus(t, result, core.StatusOptimal)
				requireNear(t, result.X, c.Expect.Certified, math.Pow(10, -least))
				mean, fewest = mean+digits(result.X, c.Expect.Certified)/float64(len(cases)), min(fewest, digits(result.X, c.Expect.Certified))
				if c.Expect.Stderr != nil {
					requireNear(t, result.Stderr, c.Expect.Stderr, math.Pow(10, 2-least))
					meanErrors, counted = meanErrors+digits(result.Stderr, c.Expect.Stderr), counted+1
				}
			})
		}
		t.Logf("%s: %.2f digits on average and %.2f at least; standard errors %.2f", form, mean, fewest, meanErrors/float64(counted))
	}
}
