package verify

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
)

// A Prover turns approximate roots of a square system of equations into proved
// ones. A proof costs a few evaluations of the equations and a few sparse
// factorizations. A Prover may be used from many goroutines at once.
type Prover struct {
	spec        *core.Spec
	system      *system
	constraints *expr.Tape
	workspaces  sync.Pool
}

// NewProver returns the prover for a problem of kind [core.KindEquations] that has
// as many equations as unknowns. Fixed variables are not unknowns.
func NewProver(problem core.Symbolic) (*Prover, error) {
	spec, model := problem.Spec(), problem.Model()
	if spec.Kind != core.KindEquations || len(model.Columns) > 0 {
		return nil, fmt.Errorf("a proof of roots needs equations without data, and the problem is of kind %s", spec.Kind)
	}
	if equations, unknowns := len(model.Residuals), len(spec.Free()); equations != unknowns {
		return nil, fmt.Errorf("a proof of roots needs as many equations as unknowns (equations: %d, unknowns: %d)", equations, unknowns)
	}
	p := &Prover{spec: spec, system: newSystem(spec, model), constraints: model.Graph.Compile(model.Constraints...)}
	p.workspaces.New = func() any { return newProofSpace(p) }
	return p, nil
}

// Prove refines x by Newton's method, and returns a narrow box that holds exactly
// one root, with the refined point. x has a value for every variable; those of
// the fixed ones are ignored.
//
// The root is the one that Newton's method leads to, which need not be near x or
// within the bounds: see [Prover.Place]. The answer depends on x alone, and [Check]
// proves the same box again if it is reported unchanged. An error says why there
// is no proof, not that there is no root.
func (p *Prover) Prove(x []float64) (core.Root, error) {
	if len(x) != len(p.spec.Variables) {
		return core.Root{}, fmt.Errorf("the point has %d values for %d variables", len(x), len(p.spec.Variables))
	}
	w := p.workspaces.Get().(*proofSpace)
	defer p.workspaces.Put(w)
	found, err := w.proveNear(x)
	if err != nil {
		return core.Root{}, err
	}
	return found.root(), nil
}

// The reasons for which a proof fails.
var (
	errUndefined     = errors.New("the equations are not defined and finite at the point")
	errNotSmooth     = errors.New("the equations are not defined and smooth around the point")
	errSingular      = errors.New("the Jacobian is singular at the point, or too nearly so")
	errNoConvergence = errors.New("the steps of Newton's method do not converge to a simple root")
	errNoRoot        = errors.New("no root near the point could be proved")
)

// A proof says that box holds a root, and that the wider region holds no other.
// Both hold the point x.
type proof struct {
	x           []float64
	box, region []interval.Interval
}

func (p *proof) root() core.Root {
	r := core.Root{X: p.x, Lower: make([]float64, len(p.x)), Upper: make([]float64, len(p.x))}
	for j, a := range p.box {
		r.Lower[j], r.Upper[j] = a.Lo, a.Hi
	}
	return r
}

// Placement says how a root's box lies to the bounds and the constraints.
type Placement int

const (
	// Inside means that the whole box is within the bounds and meets every constraint.
	Inside Placement = iota
	// OnBound means that the box meets every constraint but straddles a bound, so
	// that the root may lie outside by as much as the box is wide.
	OnBound
	// OnConstraint means that the root cannot be placed on one side of a constraint.
	OnConstraint
	// Outside means that the whole box is beyond a bound, or breaks a constraint.
	Outside
)

// Place returns how a box that [Prover.Prove] gave lies to the problem's bounds
// and constraints. Unless it is [Inside], why says so in words that name the
// variable or constraint.
func (p *Prover) Place(root core.Root) (place Placement, why string) {
	if n := len(p.spec.Variables); len(root.Lower) != n || len(root.Upper) != n {
		return Outside, fmt.Sprintf("the box does not have the problem's %d variables", n)
	}
	box := boxOf(root.Lower, root.Upper)
	place, why = placeInBounds(p.spec, box)
	if place == Outside || len(p.spec.Constraints) == 0 {
		return place, why
	}
	w := p.workspaces.Get().(*proofSpace)
	defer p.workspaces.Put(w)
	w.constraintRanges.Eval(box)
	w.constraintBalls.evaluate(func(j int) ball { return ballAround(box[j].Mid(), box[j]) })
	for k, c := range p.spec.Constraints {
		allowed := interval.Interval{Lo: c.Lower, Hi: c.Upper}
		value := w.constraintRanges.Value(k).Intersect(w.constraintBalls.output(k))
		switch defined := w.constraintRanges.Regularity(k) != expr.Undefined; {
		case value.Intersect(allowed).IsEmpty():
			return Outside, fmt.Sprintf("the root breaks the constraint %q", c.Name)
		case place < OnConstraint && (!defined || !value.Subset(allowed)):
			place, why = OnConstraint, fmt.Sprintf("the root cannot be placed on one side of the constraint %q", c.Name)
		}
	}
	return place, why
}

func placeInBounds(spec *core.Spec, box []interval.Interval) (place Placement, why string) {
	for j, v := range spec.Variables {
		switch bounds := (interval.Interval{Lo: v.Lower, Hi: v.Upper}); {
		case box[j].Intersect(bounds).IsEmpty():
			return Outside, fmt.Sprintf("%s is in %v, outside its bounds %v", v.Name, box[j], bounds)
		case place == Inside && !box[j].Subset(bounds):
			place, why = OnBound, fmt.Sprintf("the box straddles a bound of %s", v.Name)
		}
	}
	return place, why
}

func boxOf(lower, upper []float64) []interval.Interval {
	box := make([]interval.Interval, len(lower))
	for j := range box {
		box[j] = interval.Interval{Lo: lower[j], Hi: upper[j]}
	}
	return box
}

// boxWithin reports whether inner ⊆ outer.
func boxWithin(inner, outer []interval.Interval) bool {
	return slices.EqualFunc(inner, outer, interval.Interval.Subset)
}

// boxesMeet reports whether two boxes have a point in common.
func boxesMeet(a, b []interval.Interval) bool {
	return slices.EqualFunc(a, b, func(x, y interval.Interval) bool { return !x.Intersect(y).IsEmpty() })
}

func boxHull(a, b []interval.Interval) []interval.Interval {
	hull := make([]interval.Interval, len(a))
	for j := range hull {
		hull[j] = a[j].Hull(b[j])
	}
	return hull
}

func allFinite(x []float64) bool {
	return !slices.ContainsFunc(x, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}
