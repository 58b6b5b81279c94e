package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/config"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/report"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/solve"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/summary"
	"github.com/kaiho-opt/kaiho/core"
)

type solveFlags struct {
	inputFlags
	json   bool
	report string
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
	flags.StringVar(&f.report, "report", "", "also write a page with plots to `FILE.html`")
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
	if err := checkReportPath(f.report, loaded.Files); err != nil {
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
	err = errors.Join(fault, a.printResult(result, f.json), writeReport(f.report, path, loaded, result))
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

// checkReportPath refuses, before a long solve, a report that has no folder to
// go in or would overwrite one of the inputs.
func checkReportPath(path string, inputs []string) error {
	if path == "" {
		return nil
	}
	if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
		return fmt.Errorf("--report: there is no folder %s", filepath.Dir(path))
	}
	target, err := os.Stat(path)
	if err == nil && target.IsDir() {
		return fmt.Errorf("--report: %s is a folder; name a file such as report.html", path)
	}
	for _, input := range inputs {
		if info, statErr := os.Stat(input); err == nil && statErr == nil && os.SameFile(info, target) {
			return fmt.Errorf("--report: %s is an input of this problem and would be overwritten", path)
		}
	}
	return nil
}

func writeReport(path, input string, loaded *config.Loaded, result *core.Result) error {
	if path == "" {
		return nil
	}
	var page bytes.Buffer
	if err := report.Solve(&page, filepath.Base(input), loaded, result); err != nil {
		return fmt.Errorf("--report: %w", err)
	}
	if err := os.WriteFile(path, page.Bytes(), 0o666); err != nil {
		return fmt.Errorf("--report: %w", err)
	}
	return nil
}
