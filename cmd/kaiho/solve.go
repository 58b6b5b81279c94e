package main

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/spf13/cobra"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/solve"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/summary"
	"github.com/kaiho-opt/kaiho/core"
)

type solveFlags struct {
	inputFlags
	json bool
}

func (a *app) solveCommand() *cobra.Command {
	var f solveFlags
	cmd := &cobra.Command{
		Use:   "solve FILE",
		Short: "Solve the problem in a YAML, Minibex or AMPL file",
		Long: `Solve the problem in a YAML, Minibex (.bch, .mbx) or AMPL (.nl) file, and check the answer.

The exit status is 0 for an answer, 1 for a solve without a full answer, 2 for
bad input, and 3 if the plugin is missing or broke or its answer failed the check.`,
		Example: `  kaiho solve configs/esaki.yaml
  kaiho solve configs/esaki.yaml --method krawczyk --set problem.constants.n=4 --json`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.solve(cmd.Context(), args[0], &f) },
	}
	a.addInputFlags(cmd, &f.inputFlags)
	flags := cmd.Flags()
	flags.BoolVar(&f.json, "json", false, "print the whole result as JSON")
	flags.String(keyTimeout, "", "stop after `D`, such as 30s, and print the best result so far")
	flags.String(keyThreads, "", "use at most `N` cores (default all)")
	return cmd
}

func (a *app) solve(ctx context.Context, path string, f *solveFlags) error {
	runner := &solve.Runner{Path: a.settings.pluginPath}
	defer runner.Close()
	loaded, steps, err := f.load(ctx, runner, path)
	if err != nil {
		return err
	}
	status := newStatusLine(a.stderr)
	result, fault := runner.Solve(ctx, solve.Job{
		Problem: loaded.Problem, Steps: steps,
		Threads: a.settings.threads, Timeout: a.settings.timeout, Progress: status.listener(),
	})
	status.erase()
	if result == nil {
		return fault
	}
	result.Warnings = append(append([]string{}, loaded.Warnings...), result.Warnings...)
	err = errors.Join(fault, a.printResult(result, f.json))
	if err == nil && !result.Status.Answered() {
		return exitUnanswered
	}
	return err
}

// printResult writes the result to standard output and its warnings to standard error.
func (a *app) printResult(result *core.Result, asJSON bool) (err error) {
	if asJSON {
		err = a.printJSON(result)
	} else {
		err = summary.Result(a.stdout, result)
	}
	for _, warning := range result.Warnings {
		a.say("warning: %s", warning)
	}
	return err
}

func (a *app) printJSON(value any) error {
	encoder := json.NewEncoder(a.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
