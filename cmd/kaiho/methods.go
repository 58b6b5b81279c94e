package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/solve"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/summary"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/host"
)

// methodJSON is one method as 'kaiho methods --json' prints it.
type methodJSON struct {
	Name          string        `json:"name"`
	Path          string        `json:"path"`
	Version       string        `json:"version,omitempty"`
	Summary       string        `json:"summary,omitempty"`
	Kinds         []core.Kind   `json:"kinds"`
	NeedsFormulas bool          `json:"needs_formulas"`
	Options       []core.Option `json:"options"`
	Error         string        `json:"error,omitempty"`
}

func toMethodJSON(entry solve.Entry) methodJSON {
	d := entry.Description
	method := methodJSON{
		Name: entry.Name, Path: entry.Path, Version: d.Version, Summary: d.Summary, NeedsFormulas: d.NeedsFormulas,
		Kinds: append([]core.Kind{}, d.Kinds...), Options: append([]core.Option{}, d.Options...),
	}
	if entry.Err != nil {
		method.Error = entry.Err.Error()
	}
	return method
}

func (a *app) methodsCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:               "methods [NAME]",
		Short:             "List the installed methods, or show one method's options",
		Args:              arguments(0, 1),
		ValidArgsFunction: a.completeMethod,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 {
				return a.showMethod(cmd.Context(), args[0], asJSON)
			}
			return a.listMethods(cmd.Context(), asJSON)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func (a *app) listMethods(ctx context.Context, asJSON bool) error {
	methods, rows := []methodJSON{}, [][]string{{"method", "version", "kinds", "summary"}}
	for _, entry := range solve.Catalog(ctx, a.settings.pluginPath) {
		methods = append(methods, toMethodJSON(entry))
		if d := entry.Description; entry.Err == nil {
			rows = append(rows, []string{entry.Name, d.Version, summary.Kinds(d), d.Summary})
		} else {
			rows = append(rows, []string{entry.Name, "broken"})
			a.say("warning: %v", entry.Err)
		}
	}
	if len(methods) == 0 {
		a.say("warning: there is no kaiho-method-NAME in %s", strings.Join(a.settings.pluginPath, ", "))
	}
	if asJSON {
		return a.printJSON(methods)
	}
	return summary.Table(a.stdout, "", rows)
}

func (a *app) showMethod(ctx context.Context, name string, asJSON bool) error {
	executable, err := host.Find(name, a.settings.pluginPath)
	if err != nil {
		return err
	}
	entry := solve.Describe(ctx, name, executable)
	switch {
	case entry.Err != nil:
		return entry.Err
	case asJSON:
		return a.printJSON(toMethodJSON(entry))
	}
	return summary.Method(a.stdout, entry.Description, entry.Path)
}

// completeMethod offers the installed methods' names to a shell, and starts no plugin.
func (a *app) completeMethod(cmd *cobra.Command, _ []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if a.settings.load(cmd.Flags()) != nil {
		return nil, cobra.ShellCompDirectiveError
	}
	var names []cobra.Completion
	for _, plugin := range host.List(a.settings.pluginPath) {
		names = append(names, plugin.Name)
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
