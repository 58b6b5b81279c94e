// Package search finds every root of a square system in a box, with proof.
//
// A search is contractors, a splitter and a pool. A worker takes a box, shrinks
// it with the contractors of a [Recipe], and then discards it, proves its one
// root, splits it, or gives it up as undecided. The pool works in rounds whose
// content does not depend on timing, so a result is the same, bit for bit, with
// any number of threads.
package search

import (
	"context"
	"sync/atomic"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/interval"
	"github.com/kaiho-opt/kaiho/core/verify"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/contract"
	"github.com/kaiho-opt/kaiho/plugins/internal/search/system"
)

// A Recipe lists the contractors that follow propagation, in order.
type Recipe []func(*contract.Toolkit) contract.Contractor

// Settings are the limits of a search.
type Settings struct {
	// Tolerance is the relative width below which a box is not split.
	Tolerance float64
	// MaxBoxes and MaxRoots stop the search once they are reached; 0 means no limit.
	MaxBoxes, MaxRoots int64
}

// Defaults are the settings that the methods offer.
var Defaults = Settings{Tolerance: 1e-12, MaxRoots: 100_000}

// A search is the state that the workers share. They change none of it during a round.
type search struct {
	Settings
	spec    *core.Spec
	free    []int
	network *contract.Network
	prover  *verify.Prover
	metric  metric
	stop    atomic.Bool

	recipe  Recipe
	workers []*worker
	pool    pool
	// pending is a stack of the boxes still to be searched.
	pending []*box
	tasks   []task
	// flooding is set while many of the boxes searched are given up.
	flooding bool
	// outer has the boxes that wait while inner is searched; searched is inner once it has been.
	outer           []*box
	inner, searched []interval.Interval

	findings
}

// findings are what a task, or the whole search, has settled.
type findings struct {
	boxes, refuted int64
	// done is the share of the search tree that is finished.
	done      float64
	roots     []core.Root
	undecided regions
}

// Solve searches the request's problem, which must be [core.Symbolic].
func Solve(ctx context.Context, request core.Request, recipe Recipe, settings Settings) (*core.Result, error) {
	s, err := newSearch(request.Problem.(core.Symbolic), recipe, settings)
	if err != nil {
		return nil, err
	}
	s.stop.Store(ctx.Err() != nil)
	defer context.AfterFunc(ctx, func() { s.stop.Store(true) })()
	best := func() *core.Result { return s.result(cancelled) }
	for len(s.pending) > 0 {
		if why := s.reasonToStop(); why != "" {
			return s.result(why), nil
		}
		if s.round(request.Workers()); s.boxes == 1 {
			s.searchInnerFirst()
		}
		s.resumeOuter()
		request.Report(core.Progress{Iterations: s.boxes, Boxes: s.boxes, Roots: int64(len(s.roots)), Fraction: min(s.done, 1), Best: best})
	}
	return s.result(""), nil
}

// NewProver returns the prover of a problem's roots, or a refusal if it is not square.
func NewProver(problem core.Symbolic) (*verify.Prover, error) {
	spec := problem.Spec()
	if equations, unknowns := spec.Residuals, len(spec.Free()); equations != unknowns {
		counts := counted(equations, "equation") + " and " + counted(unknowns, "unknown")
		if fixed := len(spec.Variables) - unknowns; fixed > 0 {
			counts += ", not counting " + counted(fixed, "variable") + " fixed or between equal bounds"
		}
		return nil, core.Refuse("the system has %s; roots can be isolated and proved only when there are as many of each", counts)
	}
	prover, err := verify.NewProver(problem)
	if err != nil {
		return nil, core.Refuse("%v", err)
	}
	return prover, nil
}

func newSearch(problem core.Symbolic, recipe Recipe, settings Settings) (*search, error) {
	prover, err := NewProver(problem)
	if err != nil {
		return nil, err
	}
	s := &search{Settings: settings, spec: problem.Spec(), free: problem.Spec().Free(), prover: prover, recipe: recipe}
	s.network = contract.NewNetwork(system.New(problem))
	s.metric = newMetric(s.network.System.Domain[:len(s.free)], settings.Tolerance)
	s.pool.slots = len(s.network.System.Slots)
	if s.network.Domain != nil {
		s.pending = append(s.pending, s.wholeBox())
	}
	return s, nil
}

func (s *search) wholeBox() *box {
	b := s.pool.get()
	copy(b.slots, s.network.Domain)
	b.history = newHistory()
	return b
}

const cancelled = "the search was stopped"

func (s *search) reasonToStop() string {
	switch {
	case s.stop.Load():
		return cancelled
	case s.MaxBoxes > 0 && s.boxes >= s.MaxBoxes:
		return "the search reached max_boxes"
	case s.MaxRoots > 0 && int64(len(s.roots)) >= s.MaxRoots:
		return "the search reached max_roots"
	}
	return ""
}
