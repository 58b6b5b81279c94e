package config

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/table"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/yamldoc"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
)

// maxRegularizerEntries keeps the dense rows that "ridge" or "smooth" adds within 1 GiB.
const maxRegularizerEntries = 1 << 27

var linearKeys = []string{"matrix", "rhs", "ridge", "smooth"}

func (b *builder) readLinear() error {
	if err := b.goal.CheckKeys(linearKeys...); err != nil {
		return err
	}
	system, err := b.readSystem()
	if err != nil {
		return err
	}
	if len(b.spec.Variables) == 0 {
		unknowns := b.goal.Mapping().With("x", b.goal.Mapping()).Get("x")
		if err := b.declare(&declaration{node: unknowns, size: system.Columns, isVector: true}); err != nil {
			return err
		}
	}
	if n := len(b.spec.Variables); n != system.Columns {
		return b.goal.Get("matrix").Key.Errorf(`the matrix has %d columns, but "variables" declares %d; check their "size"`, system.Columns, n)
	}
	if err := b.regularize(system); err != nil {
		return err
	}
	if err := b.readConstrainedSquares(); err != nil {
		return err
	}
	if len(b.spec.Constraints) > 0 {
		b.writeAsFormula(system)
		return b.finishSymbolic()
	}
	if b.loaded.Problem, err = core.NewLinear(b.spec.Variables, system); err != nil {
		return b.goal.Key.Errorf("%v", err)
	}
	return nil
}

func (b *builder) readSystem() (*core.LinearSystem, error) {
	matrixNode, rhsNode := b.goal.Get("matrix"), b.goal.Get("rhs")
	if matrixNode == nil || rhsNode == nil {
		return nil, b.goal.Key.Errorf(`"linear" needs both "matrix" and "rhs"`)
	}
	matrix, err := readNumbers(b, matrixNode, b.inlineMatrix, (*table.Table).Matrix)
	if err != nil {
		return nil, err
	}
	if len(matrix.Values) == 0 {
		return nil, matrixNode.Errorf("the matrix is empty")
	}
	rhs, err := readNumbers(b, rhsNode, b.inlineVector, (*table.Table).Vector)
	if err != nil {
		return nil, err
	}
	if len(rhs) != matrix.Rows {
		return nil, rhsNode.Errorf(`"rhs" has %d values, but the matrix has %d rows`, len(rhs), matrix.Rows)
	}
	return &core.LinearSystem{Rows: matrix.Rows, Columns: matrix.Columns, A: matrix.Values, B: rhs}, nil
}

// readNumbers reads a list in the config, or the table file that the node names.
func readNumbers[T any](b *builder, node *yamldoc.Node, inline func(*yamldoc.Node) (T, error), fromTable func(*table.Table) (T, error)) (numbers T, err error) {
	switch node.Kind {
	case yamldoc.List:
		return inline(node)
	case yamldoc.Null:
		return numbers, node.Expected("a list or the path of a table file")
	}
	node = longForm(node, "file")
	if err := node.CheckKeys(tableKeys...); err != nil {
		return numbers, err
	}
	t, err := b.openTable(node, nil)
	if err != nil {
		return numbers, err
	}
	numbers, err = fromTable(t)
	b.loaded.Warnings = append(b.loaded.Warnings, t.Warnings()...)
	return numbers, err
}

func (b *builder) inlineVector(node *yamldoc.Node) (values []float64, err error) {
	if node.Kind != yamldoc.List {
		return nil, node.Expected("a row such as [1, 2, 3]")
	}
	values = make([]float64, len(node.Items))
	for i, entry := range node.Items {
		if values[i], err = b.float(entry); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func (b *builder) inlineMatrix(node *yamldoc.Node) (table.Matrix, error) {
	matrix := table.Matrix{Rows: len(node.Items)}
	for i, row := range node.Items {
		values, err := b.inlineVector(row)
		if err != nil {
			return matrix, err
		}
		if i > 0 && len(values) != matrix.Columns {
			return matrix, raggedRow(row, i, len(values), matrix.Columns)
		}
		matrix.Columns, matrix.Values = len(values), append(matrix.Values, values...)
	}
	return matrix, nil
}

// regularize adds ridge·‖x‖² + smooth·‖D₂x‖² to the objective, as rows. Second
// differences stay within each vector, or run over all the variables if none is one.
func (b *builder) regularize(system *core.LinearSystem) error {
	all := [][2]int{{0, system.Columns}}
	if err := b.addStencil(system, b.goal.Get("ridge"), all, 1); err != nil {
		return err
	}
	if len(b.vectors) > 0 {
		all = b.vectors
	}
	return b.addStencil(system, b.goal.Get("smooth"), all, 1, -2, 1)
}

// addStencil adds the row √weight·stencil at each place where it fits in a range of columns.
func (b *builder) addStencil(system *core.LinearSystem, weight *yamldoc.Node, ranges [][2]int, stencil ...float64) error {
	if weight == nil {
		return nil
	}
	w, err := b.number(weight)
	switch {
	case err != nil || w.Value == 0:
		return err
	case w.Value < 0:
		return weight.Errorf("%q is %v; it cannot be negative", weight.Name(), w.Value)
	}
	var places []int
	for _, columns := range ranges {
		for j := columns[0]; j+len(stencil) <= columns[1]; j++ {
			places = append(places, j)
		}
	}
	if len(places) == 0 {
		b.warnf(weight.Key, "%q has no effect on fewer than %d variables in a row", weight.Name(), len(stencil))
	}
	if len(places) > maxRegularizerEntries/system.Columns {
		return weight.Errorf("%q would add %d rows of %d numbers; the limit is %d numbers", weight.Name(), len(places), system.Columns, maxRegularizerEntries)
	}
	system.A = slices.Concat(system.A, make([]float64, len(places)*system.Columns))
	for _, j := range places {
		for k, coefficient := range stencil {
			system.Row(system.Rows)[j+k] = math.Sqrt(w.Value) * coefficient
		}
		system.B, system.Rows, system.Regularizers = append(system.B, 0), system.Rows+1, system.Regularizers+1
	}
	return nil
}

// writeAsFormula states Ax − b as one residual over the columns of [A b], so
// that it can stand beside general constraints.
func (b *builder) writeAsFormula(system *core.LinearSystem) {
	g, sum := b.graph, expr.Zero
	for j := range system.Columns {
		column := make([]float64, system.Rows)
		for i := range column {
			column[i] = system.Row(i)[j]
		}
		b.model.Columns = append(b.model.Columns, column)
		sum = g.Binary(expr.OpAdd, sum, g.Binary(expr.OpMul, g.Column(j), g.Var(j)))
	}
	b.model.Columns = append(b.model.Columns, system.B)
	b.model.Residuals = []expr.ID{g.Binary(expr.OpSub, sum, g.Column(system.Columns))}
}
