package experiment

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/config"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/runstore"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/solve"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/host"
	"github.com/kaiho-opt/kaiho/core/protocol"
)

// A Task is all that a machine needs to do one run, besides the problem itself.
type Task struct {
	ID string `json:"id"`
	// Problem is the digest of the marshalled problem.
	Problem string `json:"problem"`
	// Methods has the versions and digests of the submitter's plugins.
	Methods []runstore.Method `json:"methods"`
	// Pins holds, for each method, the digest that the experiment demands, or "".
	Pins    []string      `json:"pins"`
	Timeout time.Duration `json:"timeout_ns"`
}

// An Outcome is what came of a task.
type Outcome struct {
	Result    *core.Result       `json:"result"`
	Execution runstore.Execution `json:"execution"`
}

// An Executor does one task at a time, and keeps its plugins and its last problem
// between them.
type Executor struct {
	runner  solve.Runner
	threads int
	// binaries holds the digest of each plugin in use. Its process is only ever
	// started from a file with that digest, so provenance cannot be wrong.
	binaries      map[string]string
	problem       core.Problem
	problemDigest string
}

// NewExecutor returns an Executor that finds plugins on path and gives each run
// so many threads.
func NewExecutor(path []string, threads int) *Executor {
	return &Executor{runner: solve.Runner{Path: path}, threads: threads, binaries: map[string]string{}}
}

// Close stops the plugins.
func (e *Executor) Close() { e.runner.Close() }

// ShareCores settles how many runs go at once and the threads of each, where 0
// means not chosen, so that together they fit the cores.
func ShareCores(jobs, threads int) (int, int) {
	cores := runtime.GOMAXPROCS(0)
	if jobs == 0 {
		jobs = max(cores/max(threads, 1), 1)
	}
	if threads == 0 {
		threads = max(cores/jobs, 1)
	}
	return jobs, threads
}

// pinned returns the step held to the binary in use, unless it has a pin of its
// own, with that binary's description.
func (e *Executor) pinned(ctx context.Context, step config.Step) (config.Step, core.Description, error) {
	if e.binaries[step.Name] == "" {
		e.binaries[step.Name] = e.installedDigest(step.Name)
	}
	if step.SHA256 == "" {
		step.SHA256 = e.binaries[step.Name]
	}
	method, err := e.runner.Method(ctx, step)
	if err != nil {
		delete(e.binaries, step.Name)
		return step, core.Description{}, err
	}
	return step, method.Describe(), nil
}

func (e *Executor) describe(ctx context.Context, chain []config.Step) ([]core.Description, error) {
	descriptions := make([]core.Description, len(chain))
	for k, step := range chain {
		var err error
		if _, descriptions[k], err = e.pinned(ctx, step); err != nil {
			return nil, err
		}
	}
	return descriptions, nil
}

// resolve starts each step's plugin, and returns the steps pinned to those
// binaries and the methods as provenance records them.
func (e *Executor) resolve(ctx context.Context, chain []config.Step) ([]config.Step, []runstore.Method, error) {
	steps, methods := make([]config.Step, len(chain)), make([]runstore.Method, len(chain))
	for k, step := range chain {
		step, description, err := e.pinned(ctx, step)
		if err != nil {
			return nil, nil, err
		}
		options, err := description.Resolve(step.Options)
		if err != nil {
			return nil, nil, solve.Locate(step, err)
		}
		steps[k] = step
		methods[k] = runstore.Method{
			Name: step.Name, Version: description.Version, SHA256: step.SHA256, Options: options, Starts: step.Starts, Seed: step.Seed,
		}
	}
	return steps, methods, nil
}

func (e *Executor) newTask(ctx context.Context, chain []config.Step, problem string, timeout time.Duration) (Task, error) {
	_, methods, err := e.resolve(ctx, chain)
	task := Task{Problem: problem, Methods: methods, Timeout: timeout}
	for _, step := range chain {
		task.Pins = append(task.Pins, step.SHA256)
	}
	return task, err
}

// An UnavailableError says that this machine cannot start a task's plugins as asked.
type UnavailableError struct{ error }

func (e *UnavailableError) Unwrap() error { return e.error }

// Execute does a task; fetch gives its marshalled problem. A crash, a timeout or a
// refusal is an outcome. An error means that the task is still to be done: it is
// an [UnavailableError], fetch's own, or the cause of ctx's end.
func (e *Executor) Execute(ctx context.Context, task Task, fetch func() ([]byte, error)) (*Outcome, error) {
	steps, methods, err := e.resolve(ctx, task.steps())
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if err != nil {
		return nil, &UnavailableError{err}
	}
	if err := e.loadProblem(task.Problem, fetch); err != nil {
		return nil, err
	}
	started := time.Now()
	result, fault := e.runner.Solve(ctx, solve.Job{Problem: e.problem, Steps: steps, Threads: e.threads, Timeout: task.Timeout})
	if ctx.Err() != nil && (fault != nil || !result.Status.Answered()) {
		return nil, context.Cause(ctx)
	}
	elapsed := time.Since(started)
	task.Methods = methods
	outcome := task.outcome(result, fault)
	run := &outcome.Execution
	run.Threads, run.Started, run.WallSeconds = e.threads, started.UTC(), elapsed.Seconds()
	run.TimedOut = task.Timeout > 0 && elapsed >= task.Timeout && outcome.Result.Status == core.StatusStopped
	return outcome, nil
}

func (e *Executor) loadProblem(digest string, fetch func() ([]byte, error)) error {
	if digest == e.problemDigest {
		return nil
	}
	e.problem, e.problemDigest = nil, ""
	packed, err := fetch()
	if err != nil {
		return err
	}
	if Digest(packed) != digest {
		return &UnavailableError{errors.New("the problem does not have the digest that its run names")}
	}
	if e.problem, err = protocol.UnmarshalProblem(packed); err != nil {
		return &UnavailableError{err}
	}
	e.problemDigest = digest
	return nil
}

// Validate checks a task that came from another process.
func (t Task) Validate() error {
	if !runstore.ValidID(t.ID) || !runstore.ValidID(t.Problem) || len(t.Methods) == 0 || len(t.Pins) != len(t.Methods) {
		return errors.New("it lacks an id, a problem or a method")
	}
	return nil
}

func (t Task) steps() []config.Step {
	steps := make([]config.Step, len(t.Methods))
	for k, m := range t.Methods {
		steps[k] = config.Step{Name: m.Name, Options: m.Options, SHA256: t.Pins[k], Starts: m.Starts, Seed: m.Seed}
	}
	return steps
}

// Failure returns the outcome of a task that could not be done.
func (t Task) Failure(cause error) *Outcome {
	outcome := t.outcome(nil, cause)
	outcome.Execution.Started = time.Now().UTC()
	return outcome
}

func (t Task) outcome(result *core.Result, fault error) *Outcome {
	run := runstore.Execution{Methods: slices.Clone(t.Methods), TimeoutSeconds: t.Timeout.Seconds(), Machine: thisMachine()}
	if fault != nil {
		run.Error = fault.Error()
	}
	if result == nil {
		last := t.Methods[len(t.Methods)-1]
		result = &core.Result{
			Format: core.ResultFormat, Status: core.StatusFailed, Message: fmt.Sprint(fault), Variables: []string{}, Warnings: []string{},
			Method: core.MethodInfo{Name: last.Name, Version: last.Version, Options: last.Options},
		}
	}
	return &Outcome{result, run}
}

var thisMachine = sync.OnceValue(func() runstore.Machine {
	name, _ := os.Hostname() // a machine may have none
	return runstore.Machine{Host: name, OS: runtime.GOOS, Arch: runtime.GOARCH, Cores: runtime.NumCPU(), Kaiho: core.Version}
})

// hasBinaries reports whether the installed plugins are still those of the methods.
func (e *Executor) hasBinaries(methods []runstore.Method) bool {
	return !slices.ContainsFunc(methods, func(m runstore.Method) bool { return e.installedDigest(m.Name) != m.SHA256 })
}

// installedDigest returns the digest of a method's file, or "" if that cannot be
// read; starting the plugin then says why.
func (e *Executor) installedDigest(name string) string {
	path, err := host.Find(name, e.runner.Path)
	if err != nil {
		return ""
	}
	digest, _ := host.SHA256(path)
	return digest
}
