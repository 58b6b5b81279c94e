package protocol

import (
	"errors"
	"fmt"
	"math"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/core/protocol/internal/pb"
)

// encodeProblem returns a problem's message, and its data as blocks that still
// belong to the problem. The message has no functions if they are Go code, or
// are formulas and withFormulas is false.
func encodeProblem(problem core.Problem, withFormulas bool) (*pb.Problem, [][]float64) {
	m := encodeSpec(problem.Spec())
	_, m.ExactDerivatives = problem.(core.Differentiable)
	if linear, ok := problem.(core.Linear); ok && problem.Spec().Kind == core.KindLinear {
		system := linear.LinearSystem()
		m.Functions = &pb.Problem_Matrix{Matrix: &pb.Matrix{Regularizers: uint64(system.Regularizers)}}
		return m, [][]float64{system.A, system.B}
	}
	if symbolic, ok := problem.(core.Symbolic); ok && withFormulas {
		model := symbolic.Model()
		m.Functions = &pb.Problem_Model{Model: encodeModel(model)}
		return m, model.Columns
	}
	return m, nil
}

// dataLength returns how many numbers go with a problem's message.
func dataLength(m *pb.Problem) (int, error) {
	var blocks, length uint64
	if m.GetMatrix() != nil {
		blocks, length = uint64(len(m.GetVariables().GetNames()))+1, m.Residuals
	} else if model := m.GetModel(); model != nil {
		blocks, length = model.Columns, model.Rows
	}
	if blocks > math.MaxInt32 || length > math.MaxInt32 || blocks > 0 && length == 0 {
		return 0, fmt.Errorf("data cannot be %d by %d numbers", length, blocks)
	}
	return int(blocks * length), nil
}

// decodeProblem returns the problem of a message that has functions. It keeps data.
func decodeProblem(m *pb.Problem, data []float64) (core.Problem, error) {
	spec, err := decodeSpec(m)
	if err != nil {
		return nil, err
	}
	length, err := dataLength(m)
	if err != nil {
		return nil, err
	}
	if len(data) != length {
		return nil, fmt.Errorf("the data has %d numbers, not %d", len(data), length)
	}
	switch functions := m.Functions.(type) {
	case *pb.Problem_Matrix:
		entries := length - spec.Residuals
		return core.NewLinear(spec.Variables, &core.LinearSystem{
			Rows: spec.Residuals, Columns: len(spec.Variables), A: data[:entries:entries], B: data[entries:],
			Regularizers: int(functions.Matrix.Regularizers),
		})
	case *pb.Problem_Model:
		model, err := decodeModel(functions.Model, data)
		if err != nil {
			return nil, err
		}
		return core.NewSymbolic(spec, model)
	}
	return nil, errors.New("the problem has neither a matrix nor formulas")
}

func encodeSpec(spec *core.Spec) *pb.Problem {
	m := &pb.Problem{
		Kind: string(spec.Kind), Residuals: uint64(spec.Residuals), Maximize: spec.Maximize,
		Loss: string(spec.Loss.Name), LossScale: spec.Loss.Scale, Sigma: string(spec.Sigma),
		Variables: &pb.Ranges{}, Constraints: &pb.Ranges{},
	}
	add := func(r *pb.Ranges, name string, lower, upper float64) {
		r.Names, r.Lower, r.Upper = append(r.Names, encodeText(name)), append(r.Lower, lower), append(r.Upper, upper)
	}
	for _, v := range spec.Variables {
		add(m.Variables, v.Name, v.Lower, v.Upper)
		m.Start = append(m.Start, v.Start)
	}
	for _, c := range spec.Constraints {
		add(m.Constraints, c.Name, c.Lower, c.Upper)
	}
	return m
}

func decodeSpec(m *pb.Problem) (core.Spec, error) {
	v, c := m.GetVariables(), m.GetConstraints()
	if !haveLength(len(v.GetNames()), v.GetLower(), v.GetUpper(), m.GetStart()) || !haveLength(len(c.GetNames()), c.GetLower(), c.GetUpper()) {
		return core.Spec{}, errors.New("the lists of names, bounds and starts differ in length")
	}
	spec := core.Spec{
		Kind: core.Kind(m.GetKind()), Residuals: int(m.GetResiduals()), Maximize: m.GetMaximize(),
		Loss: core.Loss{Name: core.LossName(m.GetLoss()), Scale: m.GetLossScale()}, Sigma: core.Sigma(m.GetSigma()),
	}
	for j, name := range v.GetNames() {
		spec.Variables = append(spec.Variables, core.Variable{Name: name, Lower: v.Lower[j], Upper: v.Upper[j], Start: m.Start[j]})
	}
	for i, name := range c.GetNames() {
		spec.Constraints = append(spec.Constraints, core.Constraint{Name: name, Lower: c.Lower[i], Upper: c.Upper[i]})
	}
	return spec, spec.Validate()
}

func haveLength[T any](n int, lists ...[]T) bool {
	for _, list := range lists {
		if len(list) != n {
			return false
		}
	}
	return true
}

func encodeModel(model *expr.Model) *pb.Model {
	nodes, constants := model.Graph.Nodes(), model.Graph.Constants()
	return &pb.Model{
		Ops:           mapped(nodes, func(n expr.Node) pb.Op { return pb.Op(n.Op) }),
		A:             mapped(nodes, func(n expr.Node) int32 { return int32(n.A) }),
		B:             mapped(nodes, func(n expr.Node) int32 { return int32(n.B) }),
		Constants:     mapped(constants, func(c expr.Constant) float64 { return c.Value }),
		ConstantLower: mapped(constants, func(c expr.Constant) float64 { return c.Enclosure.Lo }),
		ConstantUpper: mapped(constants, func(c expr.Constant) float64 { return c.Enclosure.Hi }),
		Objective:     int32(model.Objective),
		Constraints:   mapped(model.Constraints, encodeID),
		Residuals:     mapped(model.Residuals, encodeID),
		Columns:       uint64(len(model.Columns)),
		Rows:          uint64(model.Rows()),
	}
}

func encodeID(id expr.ID) int32 { return int32(id) }
func decodeID(id int32) expr.ID { return expr.ID(id) }

func decodeModel(m *pb.Model, data []float64) (*expr.Model, error) {
	if !haveLength(len(m.Ops), m.A, m.B) || !haveLength(len(m.Constants), m.ConstantLower, m.ConstantUpper) {
		return nil, errors.New("the lists of the graph differ in length")
	}
	nodes := make([]expr.Node, len(m.Ops))
	for i, op := range m.Ops {
		if op < 0 || op > math.MaxUint8 {
			return nil, fmt.Errorf("node %d has the unknown operation %d", i, op)
		}
		nodes[i] = expr.Node{Op: expr.Op(op), A: expr.ID(m.A[i]), B: expr.ID(m.B[i])}
	}
	constants := make([]expr.Constant, len(m.Constants))
	for k, value := range m.Constants {
		if !(m.ConstantLower[k] <= m.ConstantUpper[k]) {
			return nil, fmt.Errorf("constant %d has an empty enclosure", k)
		}
		constants[k] = expr.Constant{Value: value, Enclosure: interval.Interval{Lo: m.ConstantLower[k], Hi: m.ConstantUpper[k]}}
	}
	graph, err := expr.FromNodes(nodes, constants)
	if err != nil {
		return nil, err
	}
	model := &expr.Model{
		Graph: graph, Objective: expr.ID(m.Objective),
		Constraints: mapped(m.Constraints, decodeID), Residuals: mapped(m.Residuals, decodeID),
	}
	for k := range m.Columns {
		model.Columns = append(model.Columns, data[k*m.Rows:][:m.Rows:m.Rows])
	}
	return model, nil
}
