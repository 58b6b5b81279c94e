package sequentialadvance

import (
	"errors"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
	"github.com/kaiho-opt/kaiho/plugins/internal/linear"
)

// negligibleCoefficient, of a normal of length 1, counts as zero.
const negligibleCoefficient = 1e-12

var errMoveLimit = errors.New("the limit on moves was reached")

// A move is the direction d in which xₖ changes by 1 and xₗ by −ratio. Along it the
// sum of squares changes by 2δ·g·d + δ²·curvature, where curvature is ‖Ad‖².
type move struct {
	k, l             int32
	ratio, curvature float64
}

func newMove(k, l int, ratio float64, gram dense.Matrix) move {
	curvature := gram.Row(k)[k] - 2*ratio*gram.Row(k)[l] + ratio*ratio*gram.Row(l)[l]
	return move{int32(k), int32(l), ratio, max(curvature, leastCurvature*(1+ratio*ratio))}
}

// movesOn lists the moves that stay on a plane: ratio = Cₖ/Cₗ. A variable whose
// coefficient is zero moves alone.
func movesOn(normal []float64, gram dense.Matrix) []move {
	var moves []move
	for k, ck := range normal {
		if math.Abs(ck) <= negligibleCoefficient {
			moves = append(moves, newMove(k, k, 0, gram))
			continue
		}
		for l, cl := range normal {
			if l != k && math.Abs(cl) > negligibleCoefficient {
				moves = append(moves, newMove(k, l, ck/cl, gram))
			}
		}
	}
	return moves
}

// freeMoves lists the moves for an advance without a plane: each variable alone,
// and with each other making up for it as well as it can.
func freeMoves(gram dense.Matrix) []move {
	var moves []move
	for k := range gram.Rows {
		moves = append(moves, newMove(k, k, 0, gram))
		for l, product := range gram.Row(k) {
			if l != k && product != 0 {
				moves = append(moves, newMove(k, l, product/gram.Row(l)[l], gram))
			}
		}
	}
	return moves
}

// unlimited moves of each size are the paper's rule.
const unlimited = math.MaxInt64

// advance takes the best move of size δ for as long as one lowers the sum of
// squares, up to a limit, and then divides δ by 10, until δ is within the tolerance.
func (s *solver) advance(moves []move, limit int64) error {
	pace := s.Pace(len(moves))
	var g []float64
	for step := max(1, dense.MaxAbs(s.x)); ; step /= 10 {
		var anchors [][]float64
		for count := range limit {
			if s.options.Extrapolate && count%shortestRun == 0 {
				anchors = s.jump(anchors, count)
				g = s.gradient(s.x)
			}
			if count%pace == 0 {
				if err := s.report(); err != nil {
					return err
				}
				g = s.gradient(s.x) // afresh, so that the rounding of its updates does not add up
			}
			if s.moves >= s.options.MaxIterations {
				return errMoveLimit
			}
			if !s.takeBest(moves, g, step) {
				break
			}
		}
		if step <= s.options.Tolerance {
			return nil
		}
	}
}

// Runs of shortestRun moves of one size, and of runGrowth times as many again and
// again, show the direction of ever flatter valleys along which the moves zigzag.
const (
	shortestRun = 256
	runGrowth   = 4
	runLengths  = 10
)

// jump extrapolates each run that ends after count moves. anchors[k] is where the
// present run of the k-th length began.
func (s *solver) jump(anchors [][]float64, count int64) [][]float64 {
	for k, run := 0, int64(shortestRun); k < runLengths && count%run == 0; k, run = k+1, run*runGrowth {
		if count == 0 {
			anchors = append(anchors, slices.Clone(s.x))
		} else {
			s.extrapolate(anchors[k])
			for _, anchor := range anchors[:k+1] {
				copy(anchor, s.x)
			}
		}
	}
	return anchors
}

// extrapolate goes on in the direction from anchor to x, to the least sum of squares
// within the bounds. Both are on any plane that the moves keep to, and so is the line.
func (s *solver) extrapolate(anchor []float64) {
	d, change := slices.Clone(s.x), make([]float64, len(s.B))
	dense.Axpy(-1, anchor, d)
	for j, v := range d {
		dense.Axpy(v, s.Columns.Row(j), change)
	}
	const longest = 1000 // keeps the rounding in d from carrying x off the plane
	length := min(longest, -dense.Dot(change, s.Residual(s.x))/dense.Dot(change, change))
	for j, v := range d {
		if v != 0 {
			length = min(length, max((s.Lower[j]-s.x[j])/v, (s.Upper[j]-s.x[j])/v))
		}
	}
	if length > 0 {
		for j, v := range d {
			s.x[j] = s.Clamp(j, s.x[j]+length*v)
		}
	}
}

func (s *solver) report() error {
	best := s.result(core.StatusStopped, linear.Interrupted)
	s.request.Report(core.Progress{Iterations: s.moves, Objective: best.Objective, Best: func() *core.Result { return best }})
	return s.ctx.Err()
}

// takeBest makes the move of size ±step, within the bounds, that lowers the sum of
// squares most, and updates its half gradient g. It reports whether there was one.
func (s *solver) takeBest(moves []move, g []float64, step float64) bool {
	// A slope below this could be rounding, and following it need never end.
	noise := dense.Epsilon * (1 + dense.MaxAbs(s.x))
	x, gain := s.x, noise
	var best move
	var bestStep float64
	for _, m := range moves {
		slope := g[m.k] - m.ratio*g[m.l]
		if fall := 2*math.Abs(slope) - step*m.curvature; fall > gain {
			delta := math.Copysign(step, -slope)
			xk, xl := x[m.k]+delta, x[m.l]-m.ratio*delta
			if xk != x[m.k] && s.within(m.k, xk) && s.within(m.l, xl) {
				best, bestStep, gain = m, delta, fall
			}
		}
	}
	s.trials += int64(len(moves))
	if bestStep == 0 {
		return false
	}
	s.shift(int(best.k), bestStep, g)
	s.shift(int(best.l), -best.ratio*bestStep, g)
	s.moves++
	return true
}

func (s *solver) within(j int32, x float64) bool { return s.Lower[j] <= x && x <= s.Upper[j] }

func (s *solver) shift(j int, change float64, g []float64) {
	s.x[j] = s.Clamp(j, s.x[j]+change)
	dense.Axpy(change, s.gram.Row(j), g)
}

// leavePlane tries a short advance without the plane. It keeps the outcome, and
// reports true, only if that saves a noticeable share of the sum of squares.
func (s *solver) leavePlane(moves []move) (bool, error) {
	const (
		noticeable = 0.01
		// closeEnough is the relative residual below which no share of it matters.
		closeEnough = 1e-6
		// movesEach, for each variable and each δ, show most of what is to be gained.
		movesEach = 50
	)
	onPlane, before := slices.Clone(s.x), dense.Norm(s.Residual(s.x))
	if before <= closeEnough {
		return false, nil
	}
	if err := s.advance(moves, movesEach*int64(len(s.x))); err != nil {
		return false, err
	}
	if ratio := dense.Norm(s.Residual(s.x)) / before; ratio*ratio < 1-noticeable {
		return true, nil
	}
	s.x = onPlane
	return false, nil
}
