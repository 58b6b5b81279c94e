package experiment

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/config"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/runstore"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/solve"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/suggest"
)

// idDigits is the length of a run's id: 96 bits, which no grid will see collide.
const idDigits = 24

// A Plan is an experiment's grid, validated and ready to run.
type Plan struct {
	Manifest runstore.Manifest
	// Runs are the distinct runs, in the grid's order.
	Runs []*Run
}

// A Run is a task with what the submitter knows of it.
type Run struct {
	Task
	instance *instance
	sweep    map[string]string
	repeat   int
}

// PackedProblem returns the run's problem, marshalled.
func (r *Run) PackedProblem() ([]byte, error) { return r.instance.pack() }

type planner struct {
	Plan
	file     *File
	executor *Executor
	// used marks the axes that apply to some run, and known lists the options met.
	used        []bool
	known       []string
	planned     map[string]bool
	fileDigests map[string]runstore.FileDigest
	instances   int
	kept        int
}

// Plan loads every problem of the grid and checks every method and option
// against the plugins that the executor finds.
func (f *File) Plan(ctx context.Context, executor *Executor) (*Plan, error) {
	p := &planner{
		file: f, executor: executor, used: make([]bool, len(f.axes)),
		planned: map[string]bool{}, fileDigests: map[string]runstore.FileDigest{},
	}
	p.Manifest = runstore.Manifest{Title: filepath.Base(f.path), Sweep: []string{}, Skipped: []runstore.Skipped{}}
	for _, a := range f.axes {
		p.Manifest.Sweep = append(p.Manifest.Sweep, a.path())
	}
	for _, problem := range f.problems {
		if err := p.addProblem(ctx, problem); err != nil {
			return nil, err
		}
	}
	if len(p.Runs) == 0 {
		return nil, f.root.Errorf("no method takes any of the problems: %s", p.Manifest.Skipped[0].Reason)
	}
	if i := slices.Index(p.used, false); i >= 0 {
		if name, ok := strings.CutPrefix(f.axes[i].path(), optionPrefix); ok {
			return nil, f.axes[i].key.Errorf("no method that runs has the option %q%s", name, suggest.Hint(name, p.known))
		}
		return nil, f.axes[i].key.Errorf("no problem has %s", f.axes[i].path())
	}
	return &p.Plan, nil
}

func (p *planner) addProblem(ctx context.Context, problem problemFile) error {
	base, err := config.Open(problem.path, nil)
	if err != nil {
		return err
	}
	axes := p.file.axes
	chosen := p.choose(func(a axis) bool { return a.ofProblem() && base.Holds(a.path()) })
	for at := range product(axes, chosen, make(point, len(axes))) {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		document := base
		for _, i := range chosen {
			if document, err = document.Vary(axes[i].path(), at[i]); err != nil {
				return err
			}
		}
		if err := p.addInstance(ctx, problem, document, at); err != nil {
			return err
		}
	}
	return nil
}

// choose returns the axes that apply, and marks them as used.
func (p *planner) choose(applies func(axis) bool) (chosen []int) {
	for i, a := range p.file.axes {
		if applies(a) {
			chosen, p.used[i] = append(chosen, i), true
		}
	}
	return chosen
}

// addInstance adds the runs of every method on one problem at one point of its own axes.
func (p *planner) addInstance(ctx context.Context, file problemFile, document *config.Document, at point) error {
	loaded, err := document.Load()
	if err != nil {
		return withPoint(err, p.sweepOf(at))
	}
	p.instances++
	chains := p.file.methods
	if len(chains) == 0 {
		chains = [][]config.Step{solve.StepsOrDefault(document.Methods(), loaded.Problem, source.Position{File: file.path})}
	}
	forms := map[core.Kind]*instance{}
	for _, chain := range chains {
		methods, err := p.executor.describe(ctx, chain)
		if err != nil {
			return err
		}
		problem, err := solve.ProblemFor(loaded, methods[0])
		if err != nil {
			return err
		}
		if refusal := firstRefusal(methods, problem); refusal != nil {
			p.skip(runstore.Skipped{Problem: file.name, Method: label(chain), Reason: refusal.Error()})
			continue
		}
		kind := problem.Spec().Kind
		if forms[kind] == nil {
			if forms[kind], err = p.newInstance(file.name, document, loaded, problem); err != nil {
				return err
			}
			forms[kind].taker = methods[0]
		}
		if err := p.addChain(ctx, forms[kind], chain, methods, at); err != nil {
			return err
		}
	}
	return nil
}

func withPoint(err error, sweep map[string]string) error {
	for _, path := range slices.Sorted(maps.Keys(sweep)) {
		err = fmt.Errorf("%w (with %s = %s)", err, path, sweep[path])
	}
	return err
}

func firstRefusal(methods []core.Description, problem core.Problem) error {
	for _, method := range methods {
		if err := method.Accepts(problem); err != nil {
			return err
		}
	}
	return nil
}

func (p *planner) skip(pair runstore.Skipped) {
	if !slices.Contains(p.Manifest.Skipped, pair) {
		p.Manifest.Skipped = append(p.Manifest.Skipped, pair)
	}
}

// addChain adds the runs of one chain of methods, at each point of its own axes.
func (p *planner) addChain(ctx context.Context, in *instance, chain []config.Step, methods []core.Description, base point) error {
	axes := p.file.axes
	chosen := p.choose(func(a axis) bool {
		for k, method := range methods {
			if a.reaches(k, method) {
				return true
			}
		}
		return false
	})
	for _, method := range methods {
		for _, option := range method.Options {
			if !slices.Contains(p.known, option.Name) {
				p.known = append(p.known, option.Name)
			}
		}
	}
	for at := range product(axes, chosen, base) {
		steps := slices.Clone(chain)
		for k := range steps {
			for _, i := range chosen {
				if !axes[i].reaches(k, methods[k]) {
					continue
				}
				var err error
				if steps[k], err = axes[i].apply(steps[k], at[i]); err != nil {
					return err
				}
			}
		}
		task, err := p.executor.newTask(ctx, steps, in.digest, p.file.Timeout)
		if err != nil {
			return err
		}
		if err := p.addRepeats(task, in, label(chain), at); err != nil {
			return err
		}
	}
	return nil
}

func (p *planner) addRepeats(task Task, in *instance, method string, at point) error {
	identity, err := json.Marshal(task.Methods)
	if err != nil {
		return err
	}
	values, sweep := at.texts(), p.sweepOf(at)
	for repeat := 1; repeat <= p.file.repeats; repeat++ {
		task.ID = Digest(fmt.Appendf(nil, "%s\n%s\n%d", in.digest, identity, repeat))[:idDigits]
		p.Manifest.Cells = append(p.Manifest.Cells, runstore.Cell{
			ID: task.ID, Problem: in.name, Instance: p.instances, Method: method, Values: values, Repeat: repeat,
		})
		if !p.planned[task.ID] {
			p.planned[task.ID] = true
			p.Runs = append(p.Runs, &Run{Task: task, instance: in, sweep: sweep, repeat: repeat})
		}
	}
	return nil
}

func (p *planner) sweepOf(at point) map[string]string {
	sweep := map[string]string{}
	for i, text := range at.texts() {
		if text != "" {
			sweep[p.file.axes[i].path()] = text
		}
	}
	return sweep
}

// label names a chain by what its file says of it: "penalty(step=1e-3) then bvls".
func label(chain []config.Step) string {
	var steps []string
	for _, step := range chain {
		var settings []string
		for _, name := range slices.Sorted(maps.Keys(step.Options)) {
			settings = append(settings, fmt.Sprintf("%s=%v", name, step.Options[name]))
		}
		if step.Starts > 0 {
			settings = append(settings, fmt.Sprintf("starts=%d, seed=%d", step.Starts, step.Seed))
		}
		if steps = append(steps, step.Name); len(settings) > 0 {
			steps[len(steps)-1] += "(" + strings.Join(settings, ", ") + ")"
		}
	}
	return strings.Join(steps, " then ")
}
