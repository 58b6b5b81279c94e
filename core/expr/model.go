package expr

import (
	"errors"
	"fmt"
	"slices"
)

// A Model names the nodes of a graph that are a problem's functions.
type Model struct {
	Graph       *Graph
	Objective   ID
	Constraints []ID
	// Residuals are evaluated once for each row of Columns: formula k at row i is
	// residual k·rows + i. They alone may use the columns.
	Residuals []ID
	// Columns are the data, all of one length. There may be none.
	Columns [][]float64
}

// Rows returns the length of the columns, or 1 if there are none.
func (m *Model) Rows() int {
	if len(m.Columns) == 0 {
		return 1
	}
	return len(m.Columns[0])
}

// Validate checks that the model refers to nothing but its own nodes and
// columns and the given number of variables.
func (m *Model) Validate(variables int) error {
	if m.Graph == nil {
		return errors.New("the model has no graph")
	}
	for k, column := range m.Columns {
		if len(column) != m.Rows() {
			return fmt.Errorf("data column %d has %d rows and the first has %d", k+1, len(column), m.Rows())
		}
	}
	usesData := make([]bool, m.Graph.Len())
	for i, n := range m.Graph.nodes {
		switch {
		case n.Op == OpVar && (n.A < 0 || int(n.A) >= variables):
			return fmt.Errorf("a formula uses variable %d of %d", n.A+1, variables)
		case n.Op == OpColumn && (n.A < 0 || int(n.A) >= len(m.Columns)):
			return fmt.Errorf("a formula uses data column %d of %d", n.A+1, len(m.Columns))
		case n.Op.Arity() == 0:
			usesData[i] = n.Op == OpColumn
		default:
			a, b := n.operands()
			usesData[i] = usesData[a] || usesData[b]
		}
	}
	for k, id := range slices.Concat(m.Residuals, m.Constraints, []ID{m.Objective}) {
		if id < 0 || int(id) >= m.Graph.Len() {
			return fmt.Errorf("the model names node %d of %d", id, m.Graph.Len())
		}
		if k >= len(m.Residuals) && usesData[id] {
			return errors.New("only a residual may use a data column")
		}
	}
	return nil
}
