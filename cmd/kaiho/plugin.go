package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/config"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/scaffold"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/summary"
	"github.com/kaiho-opt/kaiho/core/host"
	"github.com/kaiho-opt/kaiho/sdk/methodtest"
)

func (a *app) pluginCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plugin",
		Short: "Write and test a method of your own",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(a.pluginNewCommand(), a.pluginTestCommand())
	return cmd
}

func (a *app) pluginNewCommand() *cobra.Command {
	var dir, sdk string
	cmd := &cobra.Command{
		Use:     "new NAME",
		Short:   "Write a Go module that holds a working method",
		Example: "  kaiho plugin new compass --sdk ~/src/kaiho",
		Args:    arguments(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			program := host.Prefix + args[0]
			dir = cmp.Or(dir, program)
			if err := scaffold.Write(args[0], dir, sdk); err != nil {
				return err
			}
			_, err := fmt.Fprintf(a.stdout, "Wrote the method %s to %s. In that folder, run\n\n  go build\n  kaiho plugin test ./%s\n\nand then edit method.go.\n",
				args[0], summary.Plain(dir), program)
			return err
		},
	}
	cmd.Flags().StringVar(&dir, "dir", "", "write the module in `DIR` (default kaiho-method-NAME)")
	cmd.Flags().StringVar(&sdk, "sdk", "", "build against the clone of Kaiho at `PATH` (default the one that this program came from)")
	return cmd
}

func (a *app) pluginTestCommand() *cobra.Command {
	var f inputFlags
	cmd := &cobra.Command{
		Use:   "test PATH",
		Short: "Run the conformance suite on a plugin",
		Long: `Run the conformance suite on the plugin at PATH, or on an installed method by its name.

The exit status is 0 if no check fails, and 3 if one does.`,
		Example: "  kaiho plugin test ./kaiho-method-compass",
		Args:    arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			var step config.Step
			if err := f.applyOptions(&step); err != nil {
				return err
			}
			executable, err := a.locatePlugin(args[0])
			if err != nil {
				return err
			}
			return a.testPlugin(cmd.Context(), executable, methodtest.Config{Options: step.Options})
		},
	}
	cmd.Flags().StringArrayVarP(&f.options, "option", "o", nil, "set an option of the method, as `K=V`; may be repeated")
	return cmd
}

// locatePlugin takes an argument as a method's name if it cannot be a plugin's path.
func (a *app) locatePlugin(argument string) (string, error) {
	if info, err := os.Stat(argument); (err != nil || info.IsDir()) && host.CheckName(argument) == nil && !strings.HasPrefix(argument, host.Prefix) {
		return host.Find(argument, a.settings.pluginPath)
	}
	// Windows users leave the extension off, as they do to run a program.
	if _, err := os.Stat(argument + ".exe"); err == nil && filepath.Separator == '\\' {
		return argument + ".exe", nil
	}
	return argument, nil
}

func (a *app) testPlugin(ctx context.Context, executable string, suite methodtest.Config) error {
	labels := map[methodtest.Verdict]string{methodtest.Passed: "ok", methodtest.Skipped: "skip", methodtest.Failed: "FAIL"}
	counts := map[methodtest.Verdict]int{}
	for outcome := range methodtest.CheckPlugin(ctx, executable, suite) {
		counts[outcome.Verdict]++
		detail := strings.ReplaceAll(summary.Plain(outcome.Detail), "\n", "\n      ")
		if _, err := fmt.Fprintf(a.stdout, "%-4s  %s: %s\n", labels[outcome.Verdict], outcome.Name, detail); err != nil {
			return err
		}
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	_, err := fmt.Fprintf(a.stdout, "\n%d passed, %d skipped, %d failed\n", counts[methodtest.Passed], counts[methodtest.Skipped], counts[methodtest.Failed])
	if failed := counts[methodtest.Failed]; failed > 0 {
		a.say("plugin %s failed %s", executable, summary.Count(failed, "check"))
		return exitPlugin
	}
	return err
}
