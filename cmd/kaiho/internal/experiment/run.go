package experiment

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/runstore"
)

// Pending returns the runs that the folder has no record of, and those that ran
// out of a shorter time than they now have. It reports each damaged record.
func (p *Plan) Pending(folder *runstore.Folder, damaged func(error)) ([]*Run, error) {
	var pending []*Run
	for _, run := range p.Runs {
		record, err := folder.Load(run.ID)
		switch {
		case errors.Is(err, runstore.ErrDamaged):
			damaged(err)
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return nil, err
		case !record.Run.TimedOut || run.Timeout > 0 && run.Timeout.Seconds() <= record.Run.TimeoutSeconds:
			continue
		}
		pending = append(pending, run)
	}
	return pending, nil
}

// Record joins an outcome with what the submitter knows of the run.
func (r *Run) Record(outcome *Outcome) *runstore.Record {
	record := &runstore.Record{Result: *outcome.Result, Run: runstore.Provenance{
		Format: runstore.Format, ID: r.ID, Problem: r.instance.name, ProblemSHA256: r.Problem,
		Config: r.instance.document.ResolvedProblem() + "method: " + methodJSON(r.Methods) + "\n",
		Files:  r.instance.files, Sweep: r.sweep, Repeat: r.repeat, Execution: outcome.Execution,
	}}
	record.Warnings = append(append([]string{}, r.instance.warnings...), record.Warnings...)
	for k, used := range outcome.Execution.Methods[:min(len(r.Methods), len(outcome.Execution.Methods))] {
		if planned := r.Methods[k]; used.Version != planned.Version {
			record.Warnings = append(record.Warnings, fmt.Sprintf("the worker has %s %s, and the submitter %s", used.Name, used.Version, planned.Version))
		}
	}
	return record
}

// methodJSON writes a chain as a config's "method", in JSON, which is also YAML.
func methodJSON(chain []runstore.Method) string {
	var next map[string]any
	for _, method := range slices.Backward(chain) {
		step := map[string]any{"name": method.Name, "options": method.Options}
		if method.Starts > 0 {
			step["starts"], step["seed"] = method.Starts, method.Seed
		}
		if next != nil {
			step["then"] = next
		}
		next = step
	}
	text, _ := json.Marshal(next) // resolved options are plain, finite values
	return string(text)
}

// A Sink takes the outcome of a run. It may be called from several goroutines.
type Sink func(*Run, *Outcome) error

// RunLocally does the runs on this machine, one at a time on each executor. It
// stops at the first that cannot be recorded, or when ctx ends.
func RunLocally(ctx context.Context, runs []*Run, executors []*Executor, sink Sink) error {
	group, ctx := errgroup.WithContext(ctx)
	var next atomic.Int64
	for _, executor := range executors {
		group.Go(func() error {
			for i := next.Add(1); i <= int64(len(runs)); i = next.Add(1) {
				if err := executor.runAndRecord(ctx, runs[i-1], sink); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

func (e *Executor) runAndRecord(ctx context.Context, run *Run, sink Sink) error {
	outcome, err := e.Execute(ctx, run.Task, run.PackedProblem)
	if unavailable, ok := errors.AsType[*UnavailableError](err); ok {
		// A plugin that was just validated may still crash as it starts. But if its
		// file has changed or gone, that says nothing of the run.
		if outcome, err = run.Failure(unavailable), nil; !e.hasBinaries(run.Methods) {
			return unavailable
		}
	}
	if err != nil {
		return err
	}
	for k, used := range outcome.Execution.Methods {
		if used.SHA256 != run.Methods[k].SHA256 {
			return fmt.Errorf("plugin %s changed during the experiment; run it again", used.Name)
		}
	}
	return sink(run, outcome)
}
