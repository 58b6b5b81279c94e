package main

import (
	"context"
	"fmt"
	"maps"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/config"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/solve"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
	"github.com/kaiho-opt/kaiho/core"
)

// inputFlags are the flags that change what a config says.
type inputFlags struct {
	method        string
	options, sets []string
}

func (a *app) addInputFlags(cmd *cobra.Command, f *inputFlags) {
	flags := cmd.Flags()
	flags.StringVarP(&f.method, "method", "m", "", "use method `NAME` in place of the file's method and its options")
	flags.StringArrayVarP(&f.options, "option", "o", nil, "set an option of the (first) method, as `K=V`; may be repeated")
	flags.StringArrayVar(&f.sets, "set", nil, "override one value of the file, as `PATH=V`; may be repeated")
	_ = cmd.RegisterFlagCompletionFunc("method", a.completeMethod) // the flag exists
}

// load reads a problem file and settles its methods. The first method's plugin
// starts while the problem is read.
func (f *inputFlags) load(ctx context.Context, runner *solve.Runner, path string) (*config.Loaded, []config.Step, error) {
	document, err := config.Open(path, f.sets)
	if err != nil {
		return nil, nil, err
	}
	type outcome struct {
		loaded *config.Loaded
		err    error
	}
	loading := make(chan outcome, 1)
	go func() {
		loaded, err := document.Load()
		loading <- outcome{loaded, err}
	}()
	steps := document.Methods()
	if f.method != "" {
		steps = []config.Step{{Name: f.method, Position: source.Position{File: "--method"}}}
	}
	var startErr error
	if len(steps) > 0 {
		_, startErr = runner.Method(ctx, steps[0])
	}
	var read outcome
	select {
	case read = <-loading:
	case <-ctx.Done():
		return nil, nil, context.Cause(ctx)
	}
	if read.err != nil {
		return nil, nil, read.err
	}
	steps = solve.StepsOrDefault(steps, read.loaded.Problem, source.Position{File: path})
	if err := f.applyOptions(&steps[0]); err != nil {
		return nil, nil, err
	}
	if startErr != nil {
		return nil, nil, startErr
	}
	first, err := runner.Method(ctx, steps[0])
	if err != nil {
		return nil, nil, err
	}
	read.loaded.Problem, err = solve.ProblemFor(read.loaded, first.Describe())
	return read.loaded, steps, err
}

func (f *inputFlags) applyOptions(step *config.Step) error {
	options, positions := core.Options{}, map[string]source.Position{}
	maps.Copy(options, step.Options)
	maps.Copy(positions, step.OptionPositions)
	for _, option := range f.options {
		name, value, ok := strings.Cut(option, "=")
		if name = strings.TrimSpace(name); !ok || name == "" {
			return fmt.Errorf("--option: %q is not of the form NAME=VALUE", option)
		}
		options[name], positions[name] = strings.TrimSpace(value), source.Position{File: "--option"}
	}
	step.Options, step.OptionPositions = options, positions
	return nil
}
