package core

import (
	"context"
	"fmt"
	"runtime"
	"slices"
)

// A Method is one algorithm, in this process or behind a plugin.
type Method interface {
	Describe() Description
	// Solve works until it has an answer or ctx ends; it then returns its best
	// result so far as [StatusStopped], not ctx's error. An error is a [Refusal],
	// an [OptionError], one from the problem's own code, or a fault.
	Solve(ctx context.Context, request Request) (*Result, error)
}

// Description is what a host knows of a method. Help, validation and the JSON
// Schema are made from it.
type Description struct {
	Name, Version string
	// Summary says in a line what the method does.
	Summary string
	Kinds   []Kind
	// NeedsFormulas is set by a method that takes only [Symbolic] problems.
	NeedsFormulas bool
	Options       []Option
}

// Accepts returns nil if the method can take the problem, and else a [Refusal].
func (d Description) Accepts(problem Problem) error {
	spec := problem.Spec()
	if err := spec.Validate(); err != nil {
		return &Refusal{Reason: err.Error()}
	}
	if !slices.Contains(d.Kinds, spec.Kind) {
		return Refuse("%s does not take problems of kind %s", d.Name, spec.Kind)
	}
	if _, ok := problem.(Linear); spec.Kind == KindLinear && !ok {
		return Refuse("a problem of kind %s must give its matrix by implementing core.Linear", spec.Kind)
	}
	if _, ok := problem.(Symbolic); d.NeedsFormulas && !ok {
		return Refuse("%s needs the problem's formulas, to bound them over whole boxes; this problem gives only values at points", d.Name)
	}
	return nil
}

// A Refusal is a method's answer to a problem that it cannot take.
type Refusal struct{ Reason string }

func (r *Refusal) Error() string { return r.Reason }

// Refuse returns a [Refusal] with a formatted reason.
func Refuse(format string, args ...any) error {
	return &Refusal{Reason: fmt.Sprintf(format, args...)}
}

// Request is the input of one solve. Only Problem is required.
type Request struct {
	Problem Problem
	Options Options
	// Start replaces the variables' own starts, as when one method follows another.
	Start []float64
	// Threads limits the cores used; 0 means all.
	Threads int
	// Progress, if set, hears how the solve goes. Methods call [Request.Report].
	Progress func(Progress)
}

// StartPoint returns a new copy of the start, moved inside the bounds.
func (r Request) StartPoint() []float64 {
	variables := r.Problem.Spec().Variables
	x := make([]float64, len(variables))
	for j, v := range variables {
		x[j] = v.Clamp(v.Start)
		if len(r.Start) == len(x) && allFinite(r.Start[j]) {
			x[j] = v.Clamp(r.Start[j])
		}
	}
	return x
}

// Workers returns how many goroutines the solve may keep busy.
func (r Request) Workers() int {
	if r.Threads > 0 {
		return r.Threads
	}
	return runtime.GOMAXPROCS(0)
}

// Report passes p to the listener, if there is one. It is cheap enough to call
// at every iteration, from one goroutine at a time.
func (r Request) Report(p Progress) {
	if r.Progress != nil {
		r.Progress(p)
	}
}

// Progress is the state of a solve that is under way.
type Progress struct {
	Iterations int64
	// Objective is that of the best point so far, for a method that has one.
	Objective *Number
	// Boxes and Roots count what a search has examined and proved.
	Boxes, Roots int64
	// Fraction estimates the part of the work that is done, from 0 to 1.
	Fraction float64
	// Best builds the result that stopping now would give, or returns nil. It
	// may be nil, is called only now and then, and only before Report returns.
	Best func() *Result
}

// Version is the release of Kaiho that this code belongs to.
const Version = "0.1.0"
