package protocol

import (
	"bytes"
	"math"
	"reflect"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/protocol/internal/pb"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var testVariables = []core.Variable{
	{Name: "a", Lower: math.Inf(-1), Upper: 3, Start: 1},
	{Name: "速度", Lower: -2, Upper: math.Inf(1), Start: 0.5},
}

func ramp(n int, slope float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = slope * float64(i+1)
	}
	return values
}

func linearProblem(rows int) core.Problem {
	return must(core.NewLinear(testVariables, &core.LinearSystem{Rows: rows, Columns: 2, A: ramp(2*rows, 0.1), B: ramp(rows, -3), Regularizers: 1}))
}

func fitProblem(rows int) core.Problem {
	g := expr.NewGraph()
	curve := g.Binary(expr.OpMul, g.PowInt(g.Var(0), -3), g.Binary(expr.OpAdd, g.Column(0), must(g.Decimal("0.1"))))
	return must(core.NewSymbolic(core.Spec{
		Kind: core.KindConstrainedLeastSquares, Variables: testVariables,
		Constraints: []core.Constraint{{Name: "limit", Lower: -1, Upper: 2}},
		Maximize:    true, Loss: core.Loss{Name: core.LossHuber, Scale: 2}, Sigma: core.SigmaRelative,
	}, &expr.Model{
		Graph: g, Objective: g.Pi(), Constraints: []expr.ID{g.Unary(expr.OpTanh, g.Var(1))},
		Residuals: []expr.ID{g.Binary(expr.OpSub, curve, g.Column(1))},
		Columns:   [][]float64{ramp(rows, 0.5), ramp(rows, 7)},
	}))
}

// contents returns all that defines a problem, in a form that can be compared.
func contents(problem core.Problem) []any {
	if linear, ok := problem.(core.Linear); ok {
		return []any{problem.Spec(), linear.LinearSystem()}
	}
	model := *problem.(core.Symbolic).Model()
	graph := model.Graph
	model.Graph = nil
	return []any{problem.Spec(), model, graph.Nodes(), graph.Constants()}
}

func TestSavedProblemsComeBackWhole(t *testing.T) {
	for _, problem := range []core.Problem{linearProblem(5), fitProblem(5)} {
		saved := must(MarshalProblem(problem))
		loaded := must(UnmarshalProblem(saved))
		if !reflect.DeepEqual(contents(loaded), contents(problem)) {
			t.Errorf("got %+v, want %+v", contents(loaded), contents(problem))
		}
		if !bytes.Equal(must(MarshalProblem(loaded)), saved) {
			t.Error("saving again gives other bytes")
		}
	}
}

// A field that is 0 in the problems above could be dropped on the way unseen.
func TestTheSamplesSetEveryField(t *testing.T) {
	fit := fitProblem(5).(core.Symbolic)
	for _, sample := range []any{*fit.Spec(), fit.Spec().Variables[0], fit.Spec().Constraints[0], *fit.Model(), *linearProblem(5).(core.Linear).LinearSystem()} {
		for field, value := range reflect.ValueOf(sample).Fields() {
			if field.IsExported() && value.IsZero() {
				t.Errorf("%T.%s is not set; does the protocol carry it?", sample, field.Name)
			}
		}
	}
}

func TestOperationsKeepTheirNumbers(t *testing.T) {
	symbols := map[string]string{"add": "+", "sub": "-", "mul": "*", "div": "/", "pow": "^", "pow_int": "^", "neg": "-"}
	for number, name := range pb.Op_name {
		want := strings.ToLower(strings.TrimPrefix(name, "OP_"))
		if symbol, ok := symbols[want]; ok {
			want = symbol
		}
		if got := expr.Op(number).String(); got != want {
			t.Errorf("%s is %s in package expr", name, got)
		}
	}
	if next := expr.Op(len(pb.Op_name)).String(); !strings.HasPrefix(next, "op") {
		t.Errorf("kaiho.proto lacks the operation %s", next)
	}
}

func TestDamagedProblemsAreRefused(t *testing.T) {
	for want, damage := range map[string]func(*pb.SavedProblem){
		"upgrade":            func(m *pb.SavedProblem) { m.Version++ },
		"not a saved":        func(m *pb.SavedProblem) { m.Problem = nil },
		"has 9 numbers":      func(m *pb.SavedProblem) { m.Data = m.Data[1:] },
		"data cannot be":     func(m *pb.SavedProblem) { m.Problem.GetModel().Columns = 1 << 62 },
		"bounds and starts":  func(m *pb.SavedProblem) { m.Problem.Start = nil },
		"lists of the graph": func(m *pb.SavedProblem) { m.Problem.GetModel().B = nil },
		"unknown operation":  func(m *pb.SavedProblem) { m.Problem.GetModel().Ops[1] += 256 },
		"empty enclosure":    func(m *pb.SavedProblem) { m.Problem.GetModel().ConstantLower[1] = 9 },
		"names node":         func(m *pb.SavedProblem) { m.Problem.GetModel().Objective = 99 },
	} {
		var m pb.SavedProblem
		if err := proto.Unmarshal(must(MarshalProblem(fitProblem(5))), &m); err != nil {
			t.Fatal(err)
		}
		damage(&m)
		if _, err := UnmarshalProblem(must(proto.Marshal(&m))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestGoCodeCannotBeSaved(t *testing.T) {
	if _, err := MarshalProblem(valuesOnly{fitProblem(1)}); err == nil {
		t.Error("a problem without formulas was saved")
	}
}

func FuzzUnmarshalProblem(f *testing.F) {
	f.Add(must(MarshalProblem(linearProblem(2))))
	f.Add(must(MarshalProblem(fitProblem(2))))
	f.Fuzz(func(t *testing.T, saved []byte) {
		problem, err := UnmarshalProblem(saved)
		if err != nil {
			return
		}
		if err := problem.Evaluate(core.Request{Problem: problem}.StartPoint(), core.NewValues(problem.Spec())); err != nil {
			t.Fatal(err)
		}
		if _, err := UnmarshalProblem(must(MarshalProblem(problem))); err != nil {
			t.Fatal(err)
		}
	})
}
