package nlp

import (
	"context"
	"math"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/eval"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/lsq"
)

// Objective stands for the objective where a constraint's index is expected.
const Objective = -1

// MaxVariables is the most for which the dense n × n matrices of a model are built.
const MaxVariables = 4000

const epsilon = 0x1p-52

// A Site is a problem at one point. Callers do not change its fields, and use it
// and its siblings from one goroutine.
type Site struct {
	X           []float64
	Objective   float64
	Constraints []float64

	*source
	point *expr.Point
	// values and derivatives hold what the graph does not give.
	values         *core.Values
	derivatives    *core.Derivatives
	differentiated bool
	// linearized is the Gauss-Newton model of a fit, once it is needed.
	linearized *lsq.Model
	// gradients[i+1] is current while its visit is the site's.
	gradients []*Gradient
	visit     int
	neighbour *Site
}

// source is what sibling sites share.
type source struct {
	spec *core.Spec
	// tape gives the objective and then the constraints of a symbolic problem.
	tape *expr.Tape
	// opaque gives them for a problem written as code, and fit gives a fit's objective.
	opaque core.Problem
	fit    *eval.Residuals
	meter  *meter
	sign   float64
	// free lists the variables that are not fixed.
	free        []int
	differenced bool
}

// NewSite returns a site that has yet to be moved to a point. It evaluates a fit's
// data on the given number of goroutines. Once ctx ends, the problem's own code is
// not called again.
func NewSite(ctx context.Context, problem core.Problem, workers int) *Site {
	spec := problem.Spec()
	s := &source{spec: spec, sign: 1, free: spec.Free(), meter: &meter{ctx: ctx}}
	if spec.Maximize && spec.Kind == core.KindDesign {
		s.sign = -1
	}
	switch p := problem.(type) {
	case core.Symbolic:
		model := p.Model()
		s.tape = model.Graph.Compile(append([]expr.ID{model.Objective}, model.Constraints...)...)
	case core.Linear:
	default:
		_, exact := problem.(core.Differentiable)
		problem, s.differenced = s.meter.watch(problem), !exact
		s.meter.watching = true
	}
	if spec.Residuals > 0 {
		s.fit = eval.NewResiduals(problem, workers)
	}
	if s.tape == nil && (s.fit == nil || len(spec.Constraints) > 0) {
		s.opaque = problem
	}
	return s.newSite()
}

func (s *source) newSite() *Site {
	m := len(s.spec.Constraints)
	site := &Site{source: s, X: make([]float64, len(s.spec.Variables)), Constraints: make([]float64, m), gradients: make([]*Gradient, m+1)}
	if s.tape != nil {
		site.point = s.tape.NewPoint()
	}
	if s.opaque != nil {
		site.values = core.NewValues(s.opaque.Spec())
	}
	return site
}

// Spec returns the problem's shape.
func (s *Site) Spec() *core.Spec { return s.spec }

// Precision returns the relative size at which a combination of gradients cannot be
// told from 0: their rounding, or the error of finite differences, with a margin.
func (s *Site) Precision() float64 {
	if s.differenced {
		return 1e-7
	}
	return 1e-11
}

// Sibling returns another site of the same problem.
func (s *Site) Sibling() *Site { return s.newSite() }

// Err returns the first error of the problem's own code, or that of the context.
// After either, no value that the code gives is defined.
func (s *Site) Err() error { return s.meter.failure() }

// Evaluations counts the points at which the site and its siblings were evaluated.
func (s *Site) Evaluations() int64 { return s.meter.evaluations }

// Move evaluates the problem at the point within the bounds that is nearest to x,
// and reports whether every value is finite.
func (s *Site) Move(x []float64) bool {
	for j, v := range s.spec.Variables {
		s.X[j] = v.Clamp(x[j])
	}
	s.visit++
	s.differentiated, s.linearized = false, nil
	if !s.meter.watching {
		s.meter.evaluations++
	}
	if s.opaque != nil {
		if s.opaque.Evaluate(s.X, s.values) != nil {
			s.Objective = math.NaN()
			return false
		}
		s.Objective = s.sign * s.values.Objective
		copy(s.Constraints, s.values.Constraints)
	}
	if s.point != nil {
		s.point.Eval(s.X)
		s.Objective = s.sign * s.point.Value(0)
		for i := range s.Constraints {
			s.Constraints[i] = s.point.Value(1 + i)
		}
	}
	if s.fit != nil {
		s.Objective = s.loss()
	}
	return finite(s.Objective) && finite(s.Constraints...) && finite(s.X...)
}

// Condition returns the value and the bounds of variable k, or for k ≥ n of
// constraint k − n.
func (s *Site) Condition(k int) (value, lower, upper float64) {
	if n := len(s.X); k >= n {
		return s.Constraints[k-n], s.spec.Constraints[k-n].Lower, s.spec.Constraints[k-n].Upper
	}
	return s.X[k], s.spec.Variables[k].Lower, s.spec.Variables[k].Upper
}

// UserObjective returns the objective in the user's sense.
func (s *Site) UserObjective() float64 { return s.sign * s.Objective }

// inward returns a step of at most h in variable j, towards its farther bound.
func (s *Site) inward(j int, h float64) float64 {
	v, x := s.spec.Variables[j], s.X[j]
	if v.Upper-x < x-v.Lower {
		h = -h
	}
	return v.Clamp(x+h) - x
}

// Unit returns the size that a variable's declaration suggests for it: that of its
// start, else of its bounds but at most 1.
func Unit(v core.Variable) float64 {
	if v.Start = v.Clamp(v.Start); v.Start == 0 && v.Fixed() {
		return 1
	}
	return eval.Typical(v)
}

func finite(values ...float64) bool {
	for _, v := range values {
		if !(math.Abs(v) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}
