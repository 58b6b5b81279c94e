package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/config"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/solve"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/summary"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/verify"
)

const (
	maxResultBytes = 1 << 30
	// objectiveAgreement is the relative difference that another machine's rounding
	// may explain between a stored objective and the one recomputed.
	objectiveAgreement = 1e-6
)

func (a *app) checkCommand() *cobra.Command {
	var f inputFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "check FILE [RESULT.json]",
		Short: "Validate a problem file, or check a stored result against it",
		Long: `Validate a problem file, its data, its methods and their options, without solving.

With a result from 'solve --json' or from an experiment, check that result again.
That needs no plugin. The exit status is 0 if it passes and 3 if it does not.`,
		Args: arguments(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 2 {
				return a.checkResult(args[0], f.sets, args[1], asJSON)
			}
			return a.checkConfig(cmd.Context(), args[0], &f, asJSON)
		},
	}
	a.addInputFlags(cmd, &f)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func (a *app) checkConfig(ctx context.Context, path string, f *inputFlags, asJSON bool) error {
	runner := &solve.Runner{Path: a.settings.pluginPath}
	defer runner.Close()
	loaded, steps, err := f.load(ctx, runner, path)
	if err != nil {
		return err
	}
	if err := runner.Validate(ctx, loaded.Problem, steps); err != nil {
		return err
	}
	for _, warning := range loaded.Warnings {
		a.say("warning: %s", warning)
	}
	spec := loaded.Problem.Spec()
	var methods []string
	for _, step := range steps {
		methods = append(methods, step.Name)
	}
	if asJSON {
		return a.printJSON(map[string]any{
			"kind": spec.Kind, "variables": len(spec.Variables), "residuals": spec.Residuals,
			"constraints": len(spec.Constraints), "methods": methods,
		})
	}
	_, err = fmt.Fprintln(a.stdout, summary.Plain(fmt.Sprintf("%s is valid: %s; method %s", path, summary.Shape(spec), strings.Join(methods, ", then "))))
	return err
}

func (a *app) checkResult(path string, sets []string, resultPath string, asJSON bool) error {
	document, err := config.Open(path, sets)
	if err != nil {
		return err
	}
	loaded, err := document.Load()
	if err != nil {
		return err
	}
	result, err := readResult(resultPath)
	if err != nil {
		return err
	}
	if loaded.AsEquations != nil && result.Kind == core.KindEquations {
		if loaded.Problem, err = loaded.AsEquations(); err != nil {
			return err
		}
	}
	if names := loaded.Problem.Spec().Names(); !slices.Equal(result.Variables, names) {
		return fmt.Errorf("%s: its %s are not the %d of %s; repeat any --set that the solve had",
			resultPath, summary.Count(len(result.Variables), "variable"), len(names), path)
	}
	if err := recheck(loaded.Problem, result); err != nil {
		return err
	}
	var failure error
	if !result.Check.Passed {
		failure = &solve.CheckError{Method: result.Method.Name, Claimed: result.Status, Failures: result.Check.Failures}
		result = &core.Result{
			Format: result.Format, Status: core.StatusFailed, Message: "the stored result failed the check",
			Method: result.Method, Variables: result.Variables, Check: result.Check, Stats: result.Stats, Warnings: []string{},
		}
	}
	return errors.Join(a.printResult(result, asJSON), failure)
}

// recheck is the host's check, which also holds a stored objective to its point.
func recheck(problem core.Problem, result *core.Result) error {
	stored := result.Objective
	if err := verify.Check(problem, result); err != nil {
		return err
	}
	if stored == nil || result.Objective == nil {
		return nil
	}
	was, now := float64(*stored), float64(*result.Objective)
	if gap := math.Abs(was - now); gap > objectiveAgreement*math.Abs(now) && gap > objectiveNoise(problem, result.X, now) {
		result.Check.Passed = false
		result.Check.Failures = append(result.Check.Failures, fmt.Sprintf("the objective is %v at the point, not %v", now, was))
	}
	return nil
}

// objectiveNoise estimates the rounding in an objective that is all but zero, from
// how it changes when the point moves by a few hundred units in the last place.
func objectiveNoise(problem core.Problem, x []float64, objective float64) float64 {
	spec := problem.Spec()
	nearby := &core.Result{Status: core.StatusStopped, X: make([]float64, len(x))}
	for j, v := range spec.Variables {
		nearby.X[j] = v.Clamp(x[j] * (1 + 0x1p-44*float64(1+j%3)))
	}
	if verify.Check(problem, nearby) != nil || nearby.Objective == nil {
		return 0
	}
	return math.Abs(float64(*nearby.Objective) - objective)
}

func readResult(path string) (*core.Result, error) {
	data, err := source.ReadFile(path, maxResultBytes)
	if err != nil {
		return nil, err
	}
	text, err := source.Decode(path, data, "utf-8") // or as a byte-order mark says
	if err != nil {
		return nil, err
	}
	var result core.Result
	if err := json.Unmarshal([]byte(text), &result); err != nil {
		return nil, jsonPosition(path, text, err).Errorf("not a result: %v", err)
	}
	switch place := (source.Position{File: path}); {
	case result.Format < 1 || result.Status == "":
		return nil, place.Errorf(`not a result: it has no "format" or no "status"`)
	case result.Format > core.ResultFormat:
		return nil, place.Errorf("the result is of format %d and this kaiho reads up to %d; upgrade kaiho", result.Format, core.ResultFormat)
	case !result.Status.Known():
		return nil, place.Errorf("not a result: the status %.40q is unknown", result.Status)
	}
	return &result, nil
}

// jsonPosition finds the place of a decoding error, where the error gives one.
func jsonPosition(path, text string, err error) source.Position {
	var offset int64
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = syntax.Offset
	} else if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		offset = mismatch.Offset
	}
	if offset <= 0 {
		return source.Position{File: path}
	}
	before := text[:min(int(offset)-1, len(text))]
	return source.Position{File: path, Line: 1 + strings.Count(before, "\n"), Column: len(before) - strings.LastIndex(before, "\n")}
}
