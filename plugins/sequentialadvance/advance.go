package sequentialadvance

import (
	"errors"
	"math"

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
		for l, cosine := range gram.Row(k) {
			if l != k && cosine != 0 {
				moves = append(moves, newMove(k, l, cosine, gram))
			}
		}
	}
	return moves
}

// advance takes the best move of size δ for as long as one lowers the sum of
// squares, and then divides δ by 10, until δ is within the tolerance.
func (s *solver) advance(moves []move) error {
	pace := s.Pace(len(moves))
	for step := max(1, dense.MaxAbs(s.x)); ; step /= 10 {
		for moved := true; moved; {
			if err := s.report(); err != nil {
				return err
			}
			// A fresh gradient keeps the rounding of its updates from adding up.
			g := s.gradient(s.x)
			for count := int64(0); count < pace && moved; count++ {
				if s.moves >= s.options.MaxIterations {
					return errMoveLimit
				}
				moved = s.takeBest(moves, g, step)
			}
		}
		if step <= s.options.Tolerance {
			return nil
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

// heldBack reports whether the best move of one variable, off the plane, would
// save a noticeable share of the sum of squares.
func (s *solver) heldBack() bool {
	r := s.Residual(s.x)
	// An exact solution is not worth a warning, whatever share of its residual could go.
	const closeEnough = 1e-6
	worthwhile := max(offPlaneShare*dense.Dot(r, r), closeEnough*closeEnough)
	for j, slope := range s.gradient(s.x) {
		if step := s.Clamp(j, s.x[j]-slope) - s.x[j]; -step*(2*slope+step) > worthwhile {
			return true
		}
	}
	return false
}
