package ampl

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/nl"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/summary"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
)

// The solve codes. Callers go by the hundreds: solved, infeasible, unbounded,
// limit and failure. The 100s, "solved?", are not used, because Pyomo and JuMP
// report them as optimal.
const (
	codeOptimal      = 0
	codeSatisfied    = 1
	codeProvedRoot   = 2
	codeInfeasible   = 200
	codeProvedNoRoot = 201
	codeUnbounded    = 300
	codeStopped      = 400
	codeOnlyFeasible = 401
	codeFailed       = 500
	codeUndecided    = 501
)

// A Solution is the content of a .sol file.
type Solution struct {
	// Message has a line for the outcome and one for each warning.
	Message string
	header  nl.Header
	code    int
	// duals and primals are complete, or empty.
	duals, primals []float64
	// lowerDuals and upperDuals are those of the variables' bounds.
	lowerDuals, upperDuals []entry
}

type entry struct {
	index int
	value float64
}

// NewSolution reports a checked result for a problem that was made from a model with this header.
func NewSolution(header nl.Header, problem core.Symbolic, result *core.Result) *Solution {
	s := &Solution{Message: message(result), header: header, code: solveCode(problem, result), primals: result.X}
	if len(result.Roots) > 0 {
		s.primals = result.Roots[0].X
	}
	if problem.Spec().Kind == core.KindDesign && result.Status == core.StatusOptimal {
		// A multiplier is the objective's rate of change with its bound, as AMPL's dual is.
		for _, c := range result.Constraints {
			s.duals = append(s.duals, float64(c.Multiplier))
		}
		s.findBoundDuals(problem, result.ActiveBounds)
	}
	return s
}

func solveCode(problem core.Symbolic, result *core.Result) int {
	_, constant := problem.Model().Graph.Constant(problem.Model().Objective)
	switch status := result.Status; {
	case status == core.StatusOptimal:
		return codeOptimal
	case status == core.StatusFeasible && constant:
		return codeSatisfied
	case status == core.StatusFeasible:
		return codeOnlyFeasible
	case (status == core.StatusComplete || status == core.StatusIncomplete) && len(result.Roots) > 0:
		return codeProvedRoot
	case status == core.StatusComplete:
		return codeProvedNoRoot
	case status == core.StatusIncomplete:
		return codeUndecided
	case status == core.StatusInfeasible:
		return codeInfeasible
	case status == core.StatusUnbounded:
		return codeUnbounded
	case status == core.StatusStopped:
		return codeStopped
	}
	return codeFailed
}

// message never has a blank line, or one that begins with "Options": either would
// end it for a reader. It avoids colons, which Pyomo shows as \x3a.
func message(result *core.Result) string {
	lines := []string{fmt.Sprintf("Kaiho %s with %s, status %s; %s", core.Version, result.Method.Name, result.Status, result.Message)}
	if result.Objective != nil && result.Kind == core.KindDesign {
		lines[0] += fmt.Sprintf("; objective %.15g", float64(*result.Objective))
	}
	if len(result.Roots) > 1 {
		lines[0] += fmt.Sprintf("; this is the first of %d roots", len(result.Roots))
	}
	for _, warning := range result.Warnings {
		lines = append(lines, "Warning - "+warning)
	}
	for i, line := range lines {
		lines[i] = summary.Plain(strings.Join(strings.Fields(line), " "))
	}
	return strings.Join(lines, "\n")
}

// findBoundDuals gives each active bound its variable's reduced cost, ∂(f − Σ λᵢcᵢ)/∂xⱼ.
func (s *Solution) findBoundDuals(problem core.Symbolic, active []core.ActiveBound) {
	spec, model := problem.Spec(), problem.Model()
	g, lagrangian := model.Graph.Clone(), model.Objective
	for i, dual := range s.duals {
		if dual != 0 && isFinite(dual) {
			lagrangian = g.Binary(expr.OpSub, lagrangian, g.Binary(expr.OpMul, g.Float(dual), model.Constraints[i]))
		}
	}
	point, costs := g.Compile(lagrangian).NewPoint(), make([]float64, len(s.primals))
	point.Eval(s.primals)
	point.Gradient(0, costs)
	onBound := map[string]bool{}
	for _, bound := range active {
		onBound[bound.Variable] = true
	}
	for j, v := range spec.Variables {
		switch cost := costs[j]; {
		case !onBound[v.Name] || cost == 0 || !isFinite(cost):
		case cost > 0 != spec.Maximize:
			s.lowerDuals = append(s.lowerDuals, entry{j, cost})
		default:
			s.upperDuals = append(s.upperDuals, entry{j, cost})
		}
	}
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// Text returns the .sol file, in the layout of the AMPL Solver Library.
func (s *Solution) Text() []byte {
	var file bytes.Buffer
	lines := func(values ...any) {
		for _, v := range values {
			fmt.Fprintln(&file, v)
		}
	}
	options, count := s.echoedOptions()
	lines(s.Message, "", "Options", count)
	for _, option := range options {
		lines(option)
	}
	lines(s.header.Constraints, len(s.duals), s.header.Variables, len(s.primals))
	if count > len(options) {
		lines(s.header.BoundTolerance)
	}
	for _, v := range slices.Concat(s.duals, s.primals) {
		lines(v)
	}
	lines(fmt.Sprint("objno 0 ", s.code))
	writeSuffix(&file, "lower_bound_duals", s.lowerDuals)
	writeSuffix(&file, "upper_bound_duals", s.upperDuals)
	return file.Bytes()
}

// echoedOptions returns the header's options and their count, which is 2 more
// if a tolerance follows. Readers insist on at least three.
func (s *Solution) echoedOptions() (options []int, count int) {
	options = s.header.Options
	if len(options) < 3 || options[1] == 3 && s.header.BoundTolerance == "" {
		return []int{1, 1, 0}, 3
	}
	if s.header.BoundTolerance != "" {
		return options, len(options) + 2
	}
	return options, len(options)
}

func writeSuffix(file *bytes.Buffer, name string, entries []entry) {
	const realOnVariables = 4
	if len(entries) > 0 {
		fmt.Fprintf(file, "suffix %d %d %d 0 0\n%s\n", realOnVariables, len(entries), len(name)+1, name)
	}
	for _, e := range entries {
		fmt.Fprintln(file, e.index, e.value)
	}
}
