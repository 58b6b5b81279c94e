// Package linear holds what the methods for bounded linear systems share.
package linear

import (
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
)

// Interrupted is the message of a solve whose context ended.
const Interrupted = "the solve was interrupted"

// Result returns the result at x, with its sum of squares.
func Result(problem core.Problem, status core.Status, message string, x []float64) *core.Result {
	system := problem.(core.Linear).LinearSystem()
	sum := 0.0
	for i, b := range system.B {
		r := dense.PreciseDot(-b, system.Row(i), x)
		sum += r * r
	}
	return &core.Result{Status: status, Message: message, X: x, Objective: new(core.Number(sum))}
}

// System is a linear system without its units, and without the variables that are
// fixed or that no equation uses. Its columns have length 1, and its unknown k is
// the problem's variable Variables[k] divided by Units[k].
type System struct {
	// Columns is Aᵀ.
	Columns         dense.Matrix
	B, Lower, Upper []float64
	// Start is the request's start point.
	Start     []float64
	Variables []int
	Units     []float64
	// Unit is that of B and of the residuals.
	Unit float64

	problem core.Problem
	start   []float64
}

// Reduce returns the System of a request whose problem is [core.Linear]. Its
// error is a [core.Refusal].
func Reduce(request core.Request) (*System, error) {
	system := request.Problem.(core.Linear).LinearSystem()
	columns := dense.Of(system.Rows, system.Columns, system.A).Transpose(request.Workers())
	s := &System{B: slices.Clone(system.B), problem: request.Problem, start: request.StartPoint()}
	variables := request.Problem.Spec().Variables
	var norms []float64
	for j, v := range variables {
		norm := dense.Norm(columns.Row(j))
		if v.Fixed() || norm == 0 {
			dense.Axpy(-s.start[j], columns.Row(j), s.B)
			continue
		}
		for i, a := range columns.Row(j) {
			columns.Row(len(norms))[i] = a / norm
		}
		s.Variables, norms = append(s.Variables, j), append(norms, norm)
		s.Unit = max(s.Unit, norm*math.Abs(v.Clamp(0)))
	}
	s.Columns = columns.Slice(0, len(norms), 0, system.Rows)
	if s.Unit = max(s.Unit, dense.Norm(s.B)); s.Unit == 0 {
		s.Unit = 1
	}
	for i := range s.B {
		s.B[i] /= s.Unit
	}
	for k, j := range s.Variables {
		unit, v := s.Unit/norms[k], variables[j]
		if !(unit > 0 && unit <= math.MaxFloat64) || math.IsInf(s.start[j]/unit, 0) {
			return nil, core.Refuse("the sizes of %s, its column and the right-hand side span more than double precision holds; choose other units", v.Name)
		}
		s.Units, s.Start = append(s.Units, unit), append(s.Start, s.start[j]/unit)
		s.Lower, s.Upper = append(s.Lower, v.Lower/unit), append(s.Upper, v.Upper/unit)
	}
	return s, nil
}

// UseOneUnit gives every unknown the same unit, so that lengths and angles are
// those of the problem's own variables. The longest column keeps its length.
func (s *System) UseOneUnit() {
	if len(s.Units) == 0 {
		return
	}
	common := slices.Min(s.Units)
	for k, unit := range s.Units {
		dense.Scale(common/unit, s.Columns.Row(k))
		v := s.problem.Spec().Variables[s.Variables[k]]
		s.Units[k], s.Lower[k], s.Upper[k], s.Start[k] = common, v.Lower/common, v.Upper/common, s.start[s.Variables[k]]/common
	}
}

// Clamp returns the value within the bounds of unknown k that is nearest to z.
func (s *System) Clamp(k int, z float64) float64 { return min(max(z, s.Lower[k]), s.Upper[k]) }

// Snap puts each entry of z that is within distance of a bound on that bound.
func (s *System) Snap(z []float64, distance float64) {
	for k, v := range z {
		// A box that is itself so narrow has no edge to speak of.
		near := min(distance, (s.Upper[k]-s.Lower[k])*distance)
		if math.Abs(v-s.Lower[k]) <= near {
			z[k] = s.Lower[k]
		} else if math.Abs(v-s.Upper[k]) <= near {
			z[k] = s.Upper[k]
		}
	}
}

// Residual returns Az − b.
func (s *System) Residual(z []float64) []float64 {
	r := slices.Clone(s.B)
	dense.Scale(-1, r)
	for k, v := range z {
		dense.Axpy(v, s.Columns.Row(k), r)
	}
	return r
}

// Result returns the result at the point within the bounds that is nearest to z.
func (s *System) Result(status core.Status, message string, z []float64) *core.Result {
	x := slices.Clone(s.start)
	for k, j := range s.Variables {
		switch v := s.problem.Spec().Variables[j]; {
		case z[k] <= s.Lower[k]:
			x[j] = v.Lower
		case z[k] >= s.Upper[k]:
			x[j] = v.Upper
		default:
			x[j] = v.Clamp(z[k] * s.Units[k])
		}
		if !(math.Abs(x[j]) <= math.MaxFloat64) {
			return Result(s.problem, core.StatusFailed, "the solution is too large for double precision", slices.Clone(s.start))
		}
	}
	return Result(s.problem, status, message, x)
}

// Pace returns how many steps, of the given number of operations each, may pass
// between looks at the context and reports of progress.
func (s *System) Pace(operations int) int64 {
	// A report evaluates the system, which must stay a small part of the work.
	budget := max(1<<16, 8*s.Columns.Rows*s.Columns.Columns)
	return int64(max(1, budget/max(1, operations)))
}
