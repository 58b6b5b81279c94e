// Package boxlsq minimizes ‖Ax − b‖² within bounds on x, for A of any shape and rank.
//
// It is an active-set method after Lawson and Hanson, and Stark and Parker: free
// the variables whose bounds hold the objective up, step towards the minimum over
// the free ones, and hold each that meets a bound on the way. Every iterate is
// within the bounds.
//
// A first stage works on a Cholesky factor of AᵀA and frees many variables at a
// time. Its answer is refined against A in doubled precision, and stands only if
// the free columns are well conditioned and every multiplier has the right sign
// beyond doubt. Otherwise a second stage goes on from there, on an updated QR
// factorization of A. No decision depends on the units of b or of a variable.
package boxlsq

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
)

// Problem is the minimization of ‖Ax − B‖² over Lower ≤ x ≤ Upper. A and B are
// finite. A bound may be infinite, and equal bounds fix a variable.
type Problem struct {
	A               dense.Matrix
	B, Lower, Upper []float64
}

// ProblemOf returns a bounded linear system as a Problem, which shares its data.
func ProblemOf(linear core.Linear) Problem {
	system := linear.LinearSystem()
	p := Problem{A: dense.Of(system.Rows, system.Columns, system.A), B: system.B}
	for _, v := range linear.Spec().Variables {
		p.Lower, p.Upper = append(p.Lower, v.Lower), append(p.Upper, v.Upper)
	}
	return p
}

// Options adjusts a solve. The zero value works.
type Options struct {
	// Start is a guess, moved inside the bounds; the variables that it leaves on a
	// bound are held there at first. One far larger than the data is ignored.
	Start []float64
	// Threads limits the cores used; 0 means one. It does not change the answer.
	Threads int
	// MaxPivots limits how often variables are freed or held. The default, 0, sets
	// a limit that only cycling would reach.
	MaxPivots int64
	// SkipGram leaves out the first stage.
	SkipGram bool
	// Dependence is the relative change in the columns of A below which the second
	// stage takes them as dependent. It is never less than [Rounding] gives.
	Dependence float64
	// Observe, if set, is called as the solve goes, with an estimate of the sum of
	// squares. It may call point, before it returns, for a copy of the iterate.
	Observe func(pivots int64, objective float64, point func() []float64)
}

// Solution is the outcome of a solve.
type Solution struct {
	// X is within the bounds. Where the minimizer is not unique, it is one of them.
	X []float64
	// Pivots counts the times that a variable was freed or held.
	Pivots int64
	// QRs counts the QR factorizations; it is 0 if the first stage was enough.
	QRs int64
}

var (
	// ErrPivotLimit means that the solve reached [Options.MaxPivots].
	ErrPivotLimit = errors.New("the limit on pivots was reached")
	// ErrRange means that the minimizer, or a term of Ax − b, is beyond the range of float64.
	ErrRange = errors.New("the solution or its residual is beyond the range of double precision; choose other units")
)

// Rounding returns the relative change in a column of the given length that
// stands for the rounding errors of storing and factoring it.
func Rounding(rows int) float64 { return dense.Epsilon * (8 + math.Sqrt(float64(rows))) }

// Solve returns the minimizer. With ctx's error, [ErrPivotLimit] or [ErrRange] it
// returns its best point so far; any other error says why the problem is invalid.
func Solve(ctx context.Context, problem Problem, options Options) (Solution, error) {
	if err := problem.validate(options.Start); err != nil {
		return Solution{}, err
	}
	s, err := newSolver(ctx, problem, options)
	if err != nil {
		return Solution{}, err
	}
	start := s.point()
	err = s.run()
	solution := Solution{X: s.point(), Pivots: s.pivots, QRs: s.qrs}
	if !finite(solution.X) {
		solution.X, err = start, ErrRange
	} else if err == nil && !s.representable(solution.X) {
		err = ErrRange
	}
	return solution, err
}

func (s *solver) run() error {
	if len(s.movable) == 0 || s.columns.Columns == 0 {
		return nil
	}
	// Beyond this ratio of columns to rows, AᵀA costs more time and memory than it saves.
	const widestGram = 4
	solved := false
	if !s.options.SkipGram && len(s.x) <= widestGram*s.columns.Columns {
		start, objective := slices.Clone(s.x), s.updateResidual()
		var err error
		solved, err = s.solveByGram()
		// AᵀA can mislead; no stage and no caller should inherit the harm.
		if !solved && (!(s.updateResidual() <= objective) || s.outsized()) {
			s.x = start
		}
		if err != nil {
			return err
		}
	}
	if !solved {
		if err := s.solveByQR(); err != nil {
			return err
		}
	}
	s.snap()
	return nil
}

func (p Problem) validate(start []float64) error {
	n := p.A.Columns
	if len(p.B) != p.A.Rows || len(p.Lower) != n || len(p.Upper) != n || (start != nil && len(start) != n) {
		return fmt.Errorf("a %d × %d matrix does not suit %d right-hand sides, %d lower and %d upper bounds and %d starts",
			p.A.Rows, n, len(p.B), len(p.Lower), len(p.Upper), len(start))
	}
	for j, lower := range p.Lower {
		if !(lower <= p.Upper[j]) || math.IsInf(lower, 1) || math.IsInf(p.Upper[j], -1) {
			return fmt.Errorf("no number lies between the bounds %v and %v of variable %d", lower, p.Upper[j], j+1)
		}
	}
	if !finite(p.B) || !finite(start) {
		return errors.New("the right-hand side or the start holds a number that is not finite")
	}
	return nil
}

func finite(x []float64) bool { return dense.MaxAbs(x) <= math.MaxFloat64 }
