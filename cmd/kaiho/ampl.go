package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/ampl"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/config"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/nl"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/solve"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
	"github.com/kaiho-opt/kaiho/core"
)

// solveForAMPL runs "kaiho STUB -AMPL". It succeeds whenever it has written the
// .sol file, whose code gives the outcome: callers take any other exit for a crash.
func (a *app) solveForAMPL(ctx context.Context, args []string) error {
	call, err := ampl.ParseCall(args, os.Getenv(ampl.OptionsVariable))
	if err != nil {
		return err
	}
	job, err := a.amplJob(call)
	if err != nil {
		return err
	}
	model, err := nl.Open(call.Model)
	if err != nil {
		return err
	}
	runner := &solve.Runner{Path: a.settings.pluginPath}
	defer runner.Close()
	method, err := runner.Method(ctx, job.Steps[0])
	if err != nil {
		return err
	}
	loaded, err := config.FromAMPL(model)
	if err != nil {
		return err
	}
	if job.Problem, err = solve.ProblemFor(loaded, method.Describe()); err != nil {
		return err
	}
	result, fault := runner.Solve(ctx, job)
	if result == nil {
		return fault
	}
	if fault != nil {
		a.say("%v", fault)
	}
	result.Warnings = slices.Concat(loaded.Warnings, result.Warnings)
	solution := ampl.NewSolution(model.Header, job.Problem.(core.Symbolic), result)
	if err := os.WriteFile(call.Solution, solution.Text(), 0o666); err != nil {
		return err
	}
	_, err = fmt.Fprintln(a.stdout, solution.Message)
	return err
}

// amplJob turns a call's options into a job, as yet without its problem.
func (a *app) amplJob(call ampl.Call) (solve.Job, error) {
	if err := a.settings.load(pflag.NewFlagSet("", pflag.ContinueOnError)); err != nil {
		return solve.Job{}, err
	}
	job := solve.Job{Threads: a.settings.threads, Timeout: a.settings.timeout}
	step := config.Step{
		Name: solve.DefaultMethod(core.KindDesign), Position: source.Position{File: call.Model},
		Options: core.Options{}, OptionPositions: map[string]source.Position{},
	}
	for _, option := range call.Options {
		var err error
		switch option.Name {
		case "method":
			step.Name, step.Position = option.Value, option.Origin
		case "starts":
			if step.Starts, err = strconv.Atoi(option.Value); err != nil || step.Starts < 1 {
				err = fmt.Errorf("%q is not a whole number from 1 up", option.Value)
			}
		case "seed":
			if step.Seed, err = strconv.ParseInt(option.Value, 10, 64); err != nil {
				err = fmt.Errorf("%q is not a whole number", option.Value)
			}
		case keyThreads:
			job.Threads, err = parseCount(option.Value)
		case keyTimeout:
			job.Timeout, err = solve.ParseTimeout(option.Value)
		case "wantsol": // asks for the .sol file, which -AMPL always writes
		default:
			step.Options[option.Name], step.OptionPositions[option.Name] = option.Value, option.Origin
		}
		if err != nil {
			return job, option.Origin.Errorf("%s: %v", option.Name, err)
		}
	}
	job.Steps = []config.Step{step}
	return job, nil
}
