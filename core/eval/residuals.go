package eval

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/internal/vector"
	"github.com/kaiho-opt/kaiho/core/lsq"
)

const (
	blockRows = expr.BlockRows
	// Blocks are summed in chunks whose number depends on the problem alone, so
	// that results do not depend on the threads. A chunk has enough blocks to
	// repay its merging, and all chunks' matrices together hold few numbers.
	maxChunks, leastChunkBlocks, maxChunkNumbers = 64, 8, 1 << 22
	// differenceAccuracy is the relative error of derivatives by differences.
	differenceAccuracy = 0x1p-33
	// outlierCap, times the loss's scale, is the most that a row adds to the length of
	// the residuals. Else one value such as 1e30 would make any step look negligible.
	outlierCap = 100
)

// Residuals evaluates a problem's residuals under its loss, a block of rows at a
// time. For formulas over data it uses every worker, and needs O(n²) memory
// beside the data. Results do not depend on the number of workers.
//
// It belongs to one goroutine. An error is the context's or the problem's own.
type Residuals struct {
	// Loss starts as the problem's own.
	Loss core.Loss

	spec     *core.Spec
	accuracy float64
	// sources has one for each worker.
	sources        []source
	blocks, chunks int
}

// A source evaluates blocks of residuals for one worker. What it returns is valid
// until its next call, and is padded with zeros to a multiple of [vector.Width].
type source interface {
	moveTo(x []float64)
	values(block int) ([]float64, error)
	// jacobian returns the columns of [J r] as rows; a fixed variable's is 0.
	jacobian(block int) (dense.Matrix, error)
	// magnitudes returns the size of the terms that cancel in each residual.
	magnitudes(block int) ([]float64, error)
	// addCurvature adds Σ weights[i]·∇²rᵢ to the upper triangle of sum.
	addCurvature(ctx context.Context, block int, weights []float64, sum dense.Matrix) error
}

// NewResiduals returns an evaluator that keeps at most workers goroutines busy.
func NewResiduals(problem core.Problem, workers int) *Residuals {
	spec := problem.Spec()
	r := &Residuals{Loss: spec.Loss, spec: spec, accuracy: dense.Epsilon, blocks: blocksOf(spec.Residuals)}
	newSource := func() source { return newCodeSource(problem) }
	if symbolic, ok := problem.(core.Symbolic); ok {
		newSource, r.blocks = formulaSources(symbolic)
	} else {
		workers = 1
		if _, ok := problem.(core.Differentiable); !ok {
			r.accuracy = differenceAccuracy
		}
	}
	order := len(spec.Variables) + 1
	r.chunks = max(1, min(maxChunks, r.blocks/leastChunkBlocks, maxChunkNumbers/order/order))
	for range max(1, min(workers, r.chunks)) {
		r.sources = append(r.sources, newSource())
	}
	return r
}

func blocksOf(rows int) int { return (rows + blockRows - 1) / blockRows }

// each visits every block at x. Chunks run at the same time, and the blocks of
// one chunk in order.
func (r *Residuals) each(ctx context.Context, x []float64, visit func(s source, chunk, block int) error) error {
	var next atomic.Int64
	work := func(s source) error {
		s.moveTo(x)
		for chunk := int(next.Add(1)) - 1; chunk < r.chunks; chunk = int(next.Add(1)) - 1 {
			for block := chunk * r.blocks / r.chunks; block < (chunk+1)*r.blocks/r.chunks; block++ {
				if err := ctx.Err(); err != nil {
					return err
				}
				if err := visit(s, chunk, block); err != nil {
					return err
				}
			}
		}
		return nil
	}
	var group sync.WaitGroup
	errs := make([]error, len(r.sources))
	for i := 1; i < len(errs); i++ {
		group.Go(func() { errs[i] = work(r.sources[i]) })
	}
	errs[0] = work(r.sources[0])
	group.Wait()
	return cmp.Or(errs...)
}

// Sum returns the sum of term over all blocks of the residuals at x. Blocks are
// padded with zeros, and term may be called from several goroutines at once.
func (r *Residuals) Sum(ctx context.Context, x []float64, term func(residuals []float64) float64) (float64, error) {
	sums := make([]float64, r.chunks)
	err := r.each(ctx, x, func(s source, chunk, block int) error {
		values, err := s.values(block)
		if err == nil {
			sums[chunk] += term(values)
		}
		return err
	})
	return total(sums), err
}

// Objective returns the objective at x, which is not finite if a residual is not.
func (r *Residuals) Objective(ctx context.Context, x []float64) (float64, error) {
	return r.Sum(ctx, x, r.loss)
}

func (r *Residuals) loss(residuals []float64) (sum float64) {
	if r.Loss.Name == core.LossSquares {
		return vector.Dot(residuals, residuals)
	}
	for _, residual := range residuals {
		value, _, _ := r.Loss.At(residual)
		sum += value
	}
	return sum
}

func total(terms []float64) (sum float64) {
	for _, term := range terms {
		sum += term
	}
	return sum
}

// Linearize returns Gauss-Newton's model at x. Under a robust loss each row is
// weighted so that the model has the objective's gradient.
func (r *Residuals) Linearize(ctx context.Context, x []float64) (*lsq.Model, error) {
	n := len(x)
	triangles, sums, lengths := r.matrices(n+1), make([]float64, r.chunks), make([]float64, r.chunks)
	err := r.each(ctx, x, func(s source, chunk, block int) error {
		columns, err := s.jacobian(block)
		if err != nil {
			return err
		}
		sums[chunk] += r.loss(columns.Row(n))
		lengths[chunk] = math.Hypot(lengths[chunk], r.weigh(columns))
		return lsq.Fold(ctx, triangles[chunk], columns)
	})
	triangle := triangles[0]
	for _, other := range triangles[1:] {
		err = cmp.Or(err, lsq.FoldMatrix(ctx, triangle, other))
	}
	if err != nil {
		return nil, err
	}
	c := make([]float64, n)
	for i := range c {
		c[i] = triangle.Row(i)[n]
	}
	return &lsq.Model{
		Variables: r.spec.Variables, X: slices.Clone(x), Objective: total(sums), Length: dense.Norm(lengths),
		R: triangle.Slice(0, n, 0, n), C: c, Accuracy: r.accuracy,
	}, nil
}

// matrices returns a square matrix of zeros for each chunk. Spare entries keep
// two workers from writing to one cache line.
func (r *Residuals) matrices(order int) []dense.Matrix {
	const cacheLine = 16
	matrices := make([]dense.Matrix, r.chunks)
	for i := range matrices {
		matrices[i] = dense.Of(order, order, make([]float64, order*order, order*order+cacheLine))
	}
	return matrices
}

// weigh multiplies each row of [J r] by the square root of its weight, and returns
// the block's part of [lsq.Model.Length].
func (r *Residuals) weigh(columns dense.Matrix) float64 {
	residuals := columns.Row(columns.Rows - 1)
	if r.Loss.Name == core.LossSquares {
		return dense.Norm(residuals)
	}
	var roots, scratch [blockRows]float64
	for i, residual := range residuals {
		_, weight, _ := r.Loss.At(residual)
		roots[i] = math.Sqrt(weight)
	}
	for j := range columns.Rows {
		copy(scratch[:], columns.Row(j))
		vector.Mul(columns.Row(j), scratch[:], roots[:])
	}
	for i, weighted := range residuals {
		scratch[i] = min(math.Abs(weighted), outlierCap*r.Loss.Scale)
	}
	return dense.Norm(scratch[:len(residuals)])
}

// Curvature returns what RᵀR of the model at x lacks of half the objective's
// Hessian. For a sum of squares that is Σ rᵢ∇²rᵢ. For a problem without formulas
// it takes differences of the Jacobian.
func (r *Residuals) Curvature(ctx context.Context, x []float64) (dense.Matrix, error) {
	sums := r.matrices(len(x))
	err := r.each(ctx, x, func(s source, chunk, block int) error {
		if err := r.addLossCurvature(s, block, sums[chunk]); err != nil {
			return err
		}
		weights, err := s.values(block)
		if err != nil {
			return err
		}
		if r.Loss.Name != core.LossSquares {
			for i, residual := range weights {
				_, weight, _ := r.Loss.At(residual)
				weights[i] *= weight
			}
		}
		return s.addCurvature(ctx, block, weights, sums[chunk])
	})
	sum := sums[0]
	for _, other := range sums[1:] {
		dense.Axpy(1, other.Data, sum.Data)
	}
	for j, first := range r.spec.Variables {
		for k := j; k < len(x); k++ {
			if first.Fixed() || r.spec.Variables[k].Fixed() {
				sum.Row(j)[k] = 0
			}
			sum.Row(k)[j] = sum.Row(j)[k]
		}
	}
	return sum, err
}

// addLossCurvature adds Σ (cᵢ − wᵢ)·∇rᵢ∇rᵢᵀ, with the loss's curvatures and weights.
func (r *Residuals) addLossCurvature(s source, block int, sum dense.Matrix) error {
	if r.Loss.Name == core.LossSquares {
		return nil
	}
	columns, err := s.jacobian(block)
	if err != nil {
		return err
	}
	var excess, scratch [blockRows]float64
	for i, residual := range columns.Row(sum.Rows) {
		_, weight, curvature := r.Loss.At(residual)
		excess[i] = curvature - weight
	}
	weighted := scratch[:columns.Columns]
	for j := range sum.Rows {
		vector.Mul(weighted, columns.Row(j), excess[:])
		for k := j; k < sum.Rows; k++ {
			sum.Row(j)[k] += vector.Dot(weighted, columns.Row(k))
		}
	}
	return nil
}
