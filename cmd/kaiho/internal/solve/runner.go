// Package solve runs a config's methods on a problem: it starts their plugins,
// chains them, repeats them from several starts, and checks every result.
package solve

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/config"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/host"
)

// A Runner solves one job at a time, and keeps its plugins running between jobs.
type Runner struct {
	// Path lists the folders that are searched for plugins.
	Path    []string
	plugins map[pluginKey]*host.Plugin
}

type pluginKey struct{ name, sha256 string }

// Method returns the step's running plugin, which it starts if need be.
func (r *Runner) Method(ctx context.Context, step config.Step) (core.Method, error) {
	key := pluginKey{step.Name, step.SHA256}
	if plugin := r.plugins[key]; plugin != nil {
		if plugin.Alive() {
			return plugin, nil
		}
		stop(plugin)
		delete(r.plugins, key)
	}
	executable, err := host.Find(step.Name, r.Path)
	if err != nil {
		if step.Position.File != "" {
			err = fmt.Errorf("%s: %w", step.Position, err)
		}
		return nil, err
	}
	plugin, err := host.Start(ctx, executable, host.Options{SHA256: step.SHA256})
	if err != nil {
		return nil, err
	}
	if r.plugins == nil {
		r.plugins = map[pluginKey]*host.Plugin{}
	}
	r.plugins[key] = plugin
	return plugin, nil
}

// Close stops the plugins.
func (r *Runner) Close() {
	var stopping sync.WaitGroup
	for _, plugin := range r.plugins {
		stopping.Go(func() { stop(plugin) })
	}
	stopping.Wait()
	r.plugins = nil
}

// stop ends a plugin whose work is done, so that a failure to do so changes no result.
func stop(plugin *host.Plugin) { _ = plugin.Close() }

// ProblemFor returns the loaded problem in the form that a method takes: an AMPL
// model that is only a system may be solved as equations.
func ProblemFor(loaded *config.Loaded, method core.Description) (core.Problem, error) {
	if loaded.AsEquations != nil && !slices.Contains(method.Kinds, core.KindDesign) && slices.Contains(method.Kinds, core.KindEquations) {
		return loaded.AsEquations()
	}
	return loaded.Problem, nil
}

// Validate checks that each step's method is installed, knows its options and
// takes the problem. Errors name the place in the config.
func (r *Runner) Validate(ctx context.Context, problem core.Problem, steps []config.Step) error {
	for _, step := range steps {
		method, err := r.Method(ctx, step)
		if err != nil {
			return err
		}
		description := method.Describe()
		if err := description.Accepts(problem); err != nil {
			return step.Position.Errorf("%v%s", err, r.alternatives(ctx, problem))
		}
		if _, err := description.Resolve(step.Options); err != nil {
			return Locate(step, err)
		}
	}
	return nil
}

// alternatives ends a refusal with the installed methods that do fit.
func (r *Runner) alternatives(ctx context.Context, problem core.Problem) string {
	var names []string
	for _, entry := range Catalog(ctx, r.Path) {
		if entry.Err == nil && entry.Description.Accepts(problem) == nil {
			names = append(names, entry.Name)
		}
	}
	if len(names) == 0 {
		return "; no installed method does"
	}
	return "; installed methods that fit: " + strings.Join(names, ", ")
}

// Locate turns a method's refusal of its input into an error at the place at fault.
func Locate(step config.Step, err error) error {
	if option, ok := errors.AsType[*core.OptionError](err); ok {
		if position, ok := step.OptionPositions[option.Name]; ok {
			return position.Errorf("%v", option)
		}
		return step.Position.Errorf("%v", option)
	}
	if refusal, ok := errors.AsType[*core.Refusal](err); ok {
		return step.Position.Errorf("%v", refusal)
	}
	return err
}

// StepsOrDefault returns steps or, if there are none, the default method for the
// problem's kind, placed at the given position.
func StepsOrDefault(steps []config.Step, problem core.Problem, at source.Position) []config.Step {
	if len(steps) > 0 {
		return steps
	}
	return []config.Step{{Name: DefaultMethod(problem.Spec().Kind), Position: at}}
}

// DefaultMethod names the method for a problem whose config names none.
func DefaultMethod(kind core.Kind) string {
	switch kind {
	case core.KindLinear:
		return "bvls"
	case core.KindLeastSquares:
		return "gauss-newton"
	case core.KindEquations:
		return "lp-pruning"
	}
	return "active-set"
}
