// Kaiho solves constrained numerical problems with methods that are plugins.
// Run "kaiho help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/ampl"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/summary"
	"github.com/kaiho-opt/kaiho/core"
)

func main() {
	os.Exit(run(interruptible(), os.Args[1:], os.Stdout, os.Stderr))
}

var errInterrupted = errors.New("interrupted")

// interruptible returns a context that the first Ctrl-C or SIGTERM ends. A
// second one ends the process.
func interruptible() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		signal.Stop(signals)
		cancel(errInterrupted)
	}()
	return ctx
}

// An app is what the commands share.
type app struct {
	stdout, stderr io.Writer
	settings       settings
}

// run executes a command line and returns the exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	a := &app{stdout: stdout, stderr: stderr}
	root := a.rootCommand()
	root.SetArgs(args)
	var err error
	if ampl.IsCall(args) {
		err = a.solveForAMPL(ctx, args)
	} else {
		err = root.ExecuteContext(ctx)
	}
	if _, silent := errors.AsType[exitStatus](err); err != nil && !silent {
		a.say("%v", err)
	}
	return exitCode(err)
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "kaiho",
		Short:         "Solve fits, designs, linear systems and equations, and check every answer",
		Version:       core.Version,
		SilenceUsage:  true,
		SilenceErrors: true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			return a.settings.load(cmd.Flags())
		},
	}
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.SetVersionTemplate("kaiho {{.Version}}\n")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see '%s --help'", err, cmd.CommandPath())
	})
	root.PersistentFlags().StringArray(keyPluginDir, nil, "look for plugins in `DIR` first; may be repeated")
	root.AddCommand(
		a.solveCommand(),
		a.runCommand(),
		a.reportCommand(),
		a.workerCommand(),
		a.checkCommand(),
		a.methodsCommand(),
		a.pluginCommand(),
		a.schemaCommand(),
		a.versionCommand(),
	)
	return root
}

// say writes a line to standard error, where nothing could be done about a failure.
func (a *app) say(format string, args ...any) {
	_, _ = fmt.Fprintln(a.stderr, summary.Plain(fmt.Sprintf(format, args...)))
}

// arguments accepts from least to most arguments, and else shows the usage.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return fmt.Errorf("got %s; usage: %s", summary.Count(len(args), "argument"), cmd.UseLine())
		}
		return nil
	}
}
