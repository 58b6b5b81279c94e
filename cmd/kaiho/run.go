package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/cluster"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/experiment"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/runstore"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/solve"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/summary"
)

type runFlags struct {
	out, lease string
	dryRun     bool
	nats       natsFlags
}

func (a *app) runCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run EXPERIMENT.yaml --out DIR",
		Short: "Run an experiment: problems x methods x sweep x repeats",
		Long: `Run an experiment, and store each result in DIR with a summary and a report.

Running it again does only what DIR lacks. With --nats the runs go to workers on
any machines. The exit status is 0 when every run has a recorded result.`,
		Example: "  kaiho run configs/experiments/diodes.yaml --out diodes",
		Args:    arguments(1, 1),
		RunE:    func(cmd *cobra.Command, args []string) error { return a.runExperiment(cmd.Context(), args[0], &f) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.out, "out", "", "keep the results in `DIR`")
	flags.BoolVar(&f.dryRun, "dry-run", false, "validate and list the grid, and run nothing")
	flags.String(keyTimeout, "", "limit each run to `D`, in place of the file's timeout")
	flags.StringVar(&f.lease, "lease", "", "with --nats, give a run to another worker once its own is silent for `D` (default 15s)")
	addParallelFlags(cmd)
	f.nats.add(cmd)
	return cmd
}

func addParallelFlags(cmd *cobra.Command) {
	cmd.Flags().StringP(keyJobs, "j", "", "do `N` runs at a time (default: as many as fit the cores)")
	cmd.Flags().String(keyThreads, "", "give each run `N` cores (default: the cores divided by the jobs)")
}

// newExecutors returns one executor for each job, and the function that closes them.
func (a *app) newExecutors() ([]*experiment.Executor, func()) {
	jobs, threads := experiment.ShareCores(a.settings.jobs, a.settings.threads)
	executors := make([]*experiment.Executor, jobs)
	for i := range executors {
		executors[i] = experiment.NewExecutor(a.settings.pluginPath, threads)
	}
	return executors, func() {
		for _, executor := range executors {
			executor.Close()
		}
	}
}

func (a *app) runExperiment(ctx context.Context, path string, f *runFlags) error {
	if f.out == "" && !f.dryRun {
		return errors.New("--out DIR is required: it names the folder for the results")
	}
	submission, err := f.submission()
	if err != nil {
		return err
	}
	file, err := experiment.Read(path)
	if err != nil {
		return err
	}
	if a.settings.timeoutFlag || file.Timeout == 0 {
		file.Timeout = a.settings.timeout
	}
	executors, closeAll := a.newExecutors()
	defer closeAll()
	plan, err := file.Plan(ctx, executors[0])
	if err != nil {
		return err
	}
	if f.dryRun {
		return a.listPlan(plan, f.out)
	}
	folder, err := runstore.Claim(ctx, f.out, func() { a.say("waiting for another kaiho run to finish in %s", f.out) })
	if err != nil {
		return err
	}
	defer folder.Release()
	pending, err := plan.Pending(folder, func(err error) { a.say("warning: %v; running it again", err) })
	if err != nil {
		return err
	}
	if err := folder.SaveManifest(&plan.Manifest); err != nil {
		return unfinished{err}
	}
	bar := newProgressBar(a.stderr, len(plan.Runs)-len(pending), len(plan.Runs))
	sink := func(run *experiment.Run, outcome *experiment.Outcome) error {
		defer bar.advance()
		return folder.Save(run.Record(outcome))
	}
	if submission == nil {
		err = experiment.RunLocally(ctx, pending, executors, sink)
	} else if closeAll(); len(pending) > 0 {
		submission.Token, submission.Runs, submission.Sink, submission.Log = plan.Manifest.Token, pending, sink, bar.say
		err = cluster.Submit(ctx, *submission)
	}
	bar.close()
	closeAll()
	return a.finishExperiment(folder, len(plan.Runs)-len(pending), err)
}

// submission returns what the flags say of a cluster, or nil to run here.
func (f *runFlags) submission() (*cluster.Submission, error) {
	submission := &cluster.Submission{Access: f.nats.access()}
	if f.lease != "" {
		var err error
		if submission.Lease, err = solve.ParseTimeout(f.lease); err != nil || submission.Lease < cluster.MinLease {
			return nil, fmt.Errorf("--lease: %q is not a duration of at least %v", f.lease, cluster.MinLease)
		}
	}
	if submission.Access.URL == "" {
		return nil, nil
	}
	return submission, submission.Access.Validate()
}

// finishExperiment reports on what is recorded, whether or not the runs were cut short.
func (a *app) finishExperiment(folder *runstore.Folder, reused int, cutShort error) error {
	if reused > 0 {
		a.say("%s already had %s", folder.Path, summary.Count(reused, "result"))
	}
	err := a.writeComparison(folder)
	if cutShort != nil {
		err = errors.Join(fmt.Errorf("%w; the same command goes on from here", cutShort), err)
	}
	if err != nil {
		return unfinished{err}
	}
	return nil
}

// listPlan prints the grid, with what the folder, if one is named, already has.
func (a *app) listPlan(plan *experiment.Plan, out string) error {
	pending := plan.Runs
	if out != "" {
		var err error
		if pending, err = plan.Pending(&runstore.Folder{Path: out}, func(error) {}); err != nil {
			return err
		}
	}
	state := map[string]string{}
	for _, run := range plan.Runs {
		state[run.ID] = "done"
	}
	for _, run := range pending {
		state[run.ID] = "to run"
	}
	rows := [][]string{slices.Concat([]string{"id", "problem", "method"}, plan.Manifest.Sweep, []string{"repeat", "state"})}
	for _, cell := range plan.Manifest.Cells {
		rows = append(rows, slices.Concat([]string{cell.ID, cell.Problem, cell.Method}, cell.Values, []string{strconv.Itoa(cell.Repeat), state[cell.ID]}))
	}
	notes := append(skippedLines(plan.Manifest.Skipped), fmt.Sprintf("%s, %d to run", summary.Count(len(plan.Runs), "run"), len(pending)))
	return errors.Join(summary.Table(a.stdout, "", rows), a.printNotes(notes))
}
