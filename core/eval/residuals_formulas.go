package eval

import (
	"context"
	"math"
	"sync"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/internal/vector"
)

const (
	// Formulas are compiled for blocks if there are rows enough to repay it, and
	// formulas few enough that a program for each is small.
	leastBlockRows, maxBlockFormulas = 64, 64
	// maxHessianTerms keeps the second derivatives of a block within 64 MB.
	maxHessianTerms = 1 << 15
)

// formulaSources returns a maker of sources for the problem, and their count of blocks.
func formulaSources(problem core.Symbolic) (newSource func() source, blocks int) {
	model, spec := problem.Model(), problem.Spec()
	if model.Rows() < leastBlockRows || len(model.Residuals) > maxBlockFormulas {
		tape := model.Graph.Compile(model.Residuals...)
		return func() source { return newPointSource(spec, model, tape) }, blocksOf(spec.Residuals)
	}
	programs := make([]*rowPrograms, len(model.Residuals))
	for k, formula := range model.Residuals {
		programs[k] = newRowPrograms(spec, model.Graph, formula)
	}
	return func() source { return newBlockSource(spec, model, programs) }, len(programs) * blocksOf(model.Rows())
}

// A pointSource evaluates a row at a time. Its residual i is output i mod k at
// row i / k, for a tape of k outputs.
type pointSource struct {
	spec    *core.Spec
	data    [][]float64
	tape    *expr.Tape
	point   *expr.Point
	outputs int
	count   int
	x       []float64
	// row is that at which the point was last evaluated, or −1.
	row                        int
	buffer                     blockBuffer
	gradient, weights, hessian []float64
}

func newPointSource(spec *core.Spec, model *expr.Model, tape *expr.Tape) *pointSource {
	n, outputs := len(spec.Variables), len(tape.Outputs())
	return &pointSource{
		spec: spec, data: model.Columns, tape: tape, point: tape.NewPoint(), outputs: outputs, count: outputs * model.Rows(),
		gradient: make([]float64, n), weights: make([]float64, outputs),
	}
}

func (s *pointSource) moveTo(x []float64) { s.x, s.row = x, -1 }

// seek evaluates residual i, and returns the output that it is.
func (s *pointSource) seek(i int) int {
	if row := i / s.outputs; row != s.row {
		s.point.EvalRow(s.x, s.data, row)
		s.row = row
	}
	return i % s.outputs
}

func (s *pointSource) values(block int) ([]float64, error) {
	first, count := span(block, s.count)
	values := s.buffer.zeros(1, count).Row(0)
	for i := range count {
		values[i] = s.point.Value(s.seek(first + i))
	}
	return values, nil
}

func (s *pointSource) jacobian(block int) (dense.Matrix, error) {
	first, count := span(block, s.count)
	columns := s.buffer.zeros(len(s.x)+1, count)
	for i := range count {
		s.differentiate(first+i, columns, i)
	}
	return columns, nil
}

// differentiate writes a residual and its gradient into place i of the columns.
func (s *pointSource) differentiate(residual int, columns dense.Matrix, i int) {
	k := s.seek(residual)
	s.point.SparseGradient(k, s.gradient)
	for l, j := range s.tape.Variables(k) {
		if !s.spec.Variables[j].Fixed() {
			columns.Row(j)[i] = s.gradient[l]
		}
	}
	columns.Row(len(s.x))[i] = s.point.Value(k)
}

func (s *pointSource) magnitudes(block int) ([]float64, error) {
	first, count := span(block, s.count)
	magnitudes := s.buffer.zeros(1, count).Row(0)
	for i := range count {
		magnitudes[i] = s.point.SparseGradient(s.seek(first+i), s.gradient)
	}
	return magnitudes, nil
}

func (s *pointSource) addCurvature(_ context.Context, block int, weights []float64, sum dense.Matrix) error {
	first, count := span(block, s.count)
	s.addHessians(first, weights[:count], sum)
	return nil
}

// addHessians adds those of the residuals from first on, in one sweep for each row.
func (s *pointSource) addHessians(first int, weights []float64, sum dense.Matrix) {
	if s.hessian == nil {
		s.hessian = make([]float64, len(sum.Data))
	}
	for len(weights) > 0 {
		clear(s.weights)
		taken := copy(s.weights[s.seek(first):], weights)
		s.point.Hessian(s.weights, sum.Rows, s.hessian)
		dense.Axpy(1, s.hessian, sum.Data)
		first, weights = first+taken, weights[taken:]
	}
}

// rowPrograms holds the tapes of one formula, each compiled when first needed.
type rowPrograms struct {
	value, jacobian, magnitude func() *expr.Tape
	// hessian gives nil if the second derivatives are too many. Output l is the
	// derivative by the variables pairs[l].
	hessian func() *expr.Tape
	pairs   [][2]int
}

func newRowPrograms(spec *core.Spec, graph *expr.Graph, formula expr.ID) *rowPrograms {
	derived := func(outputs func(*expr.Derivation) ([]expr.ID, bool)) func() *expr.Tape {
		return sync.OnceValue(func() *expr.Tape {
			g := graph.Clone()
			if ids, ok := outputs(g.Derive(formula)); ok {
				return g.Compile(ids...)
			}
			return nil
		})
	}
	p := &rowPrograms{value: sync.OnceValue(func() *expr.Tape { return graph.Compile(formula) })}
	p.jacobian = derived(func(d *expr.Derivation) ([]expr.ID, bool) {
		slopes := make([]expr.ID, len(spec.Variables))
		for _, j := range spec.Free() {
			slopes[j] = d.Slope(j)
		}
		return append(slopes, formula), true
	})
	p.magnitude = derived(func(d *expr.Derivation) ([]expr.ID, bool) { return []expr.ID{d.Magnitude()}, true })
	p.hessian = derived(func(d *expr.Derivation) (entries []expr.ID, ok bool) {
		entries, p.pairs, ok = d.Hessian(maxHessianTerms)
		return entries, ok
	})
	return p
}

// A blockSource evaluates whole blocks of one formula. Rows at which a derived
// formula is not finite are done again singly, where kinks have a slope.
type blockSource struct {
	data     [][]float64
	rows     int
	programs []*rowPrograms
	singly   []*pointSource
	x        []float64
	// blocks holds the workspace of each tape, and current those that are at x.
	blocks          map[*expr.Tape]*expr.Block
	current         map[*expr.Tape]bool
	buffer, seconds blockBuffer
}

func newBlockSource(spec *core.Spec, model *expr.Model, programs []*rowPrograms) *blockSource {
	s := &blockSource{
		data: model.Columns, rows: model.Rows(), programs: programs,
		blocks: map[*expr.Tape]*expr.Block{}, current: map[*expr.Tape]bool{},
	}
	for _, p := range programs {
		s.singly = append(s.singly, newPointSource(spec, model, p.value()))
	}
	return s
}

func (s *blockSource) moveTo(x []float64) {
	s.x = x
	clear(s.current)
	for _, single := range s.singly {
		single.moveTo(x)
	}
}

// locate returns the formula and the rows of a block.
func (s *blockSource) locate(block int) (formula, first, count int) {
	first, count = span(block%blocksOf(s.rows), s.rows)
	return block / blocksOf(s.rows), first, count
}

// run returns the tape's outputs as rows.
func (s *blockSource) run(tape *expr.Tape, first, count int, buffer *blockBuffer) dense.Matrix {
	if s.blocks[tape] == nil {
		s.blocks[tape] = tape.NewBlock()
	}
	if !s.current[tape] {
		s.blocks[tape].Set(s.x)
		s.current[tape] = true
	}
	outputs := buffer.matrix(len(tape.Outputs()), blockRows)
	s.blocks[tape].Eval(s.data, first, count, outputs.Data)
	outputs.Columns = vector.Pad(count)
	return outputs
}

func (s *blockSource) values(block int) ([]float64, error) {
	k, first, count := s.locate(block)
	return s.run(s.programs[k].value(), first, count, &s.buffer).Row(0), nil
}

func (s *blockSource) jacobian(block int) (dense.Matrix, error) {
	k, first, count := s.locate(block)
	columns := s.run(s.programs[k].jacobian(), first, count, &s.buffer)
	values := columns.Row(len(s.x))
	eachIrregular(columns, func(i int) {
		if value := values[i]; math.Abs(value) <= math.MaxFloat64 {
			s.singly[k].differentiate(first+i, columns, i)
			values[i] = value
		}
	})
	return columns, nil
}

func (s *blockSource) magnitudes(block int) ([]float64, error) {
	k, first, count := s.locate(block)
	outputs, single := s.run(s.programs[k].magnitude(), first, count, &s.buffer), s.singly[k]
	eachIrregular(outputs, func(i int) {
		outputs.Row(0)[i] = single.point.SparseGradient(single.seek(first+i), single.gradient)
	})
	return outputs.Row(0), nil
}

func (s *blockSource) addCurvature(_ context.Context, block int, weights []float64, sum dense.Matrix) error {
	k, first, count := s.locate(block)
	tape := s.programs[k].hessian()
	if tape == nil {
		s.singly[k].addHessians(first, weights[:count], sum)
		return nil
	}
	entries := s.run(tape, first, count, &s.seconds)
	eachIrregular(entries, func(i int) {
		s.singly[k].addHessians(first+i, weights[i:i+1], sum)
		for l := range entries.Rows {
			entries.Row(l)[i] = 0
		}
	})
	for l, pair := range s.programs[k].pairs {
		sum.Row(pair[0])[pair[1]] += vector.Dot(weights, entries.Row(l))
	}
	return nil
}

// eachIrregular visits, once each, the places at which some output is not finite.
func eachIrregular(outputs dense.Matrix, visit func(i int)) {
	if outputs.Rows == 0 || vector.Finite(outputs.Data) {
		return
	}
	for i := range outputs.Columns {
		for l := range outputs.Rows {
			if !(math.Abs(outputs.Row(l)[i]) <= math.MaxFloat64) {
				visit(i)
				break
			}
		}
	}
}

// span returns the first of a block's rows, and their count.
func span(block, rows int) (first, count int) {
	return block * blockRows, min(blockRows, rows-block*blockRows)
}

// A blockBuffer is storage that one result after another uses.
type blockBuffer []float64

func (b *blockBuffer) matrix(rows, columns int) dense.Matrix {
	if len(*b) < rows*columns {
		*b = make([]float64, rows*columns)
	}
	return dense.Of(rows, columns, (*b)[:rows*columns])
}

// zeros returns cleared outputs for count residuals and their padding.
func (b *blockBuffer) zeros(outputs, count int) dense.Matrix {
	m := b.matrix(outputs, vector.Pad(count))
	clear(m.Data)
	return m
}
