package main

import (
	"github.com/spf13/cobra"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/config"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/solve"
	"github.com/kaiho-opt/kaiho/core"
)

func (a *app) schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "schema",
		Short:   "Print a JSON Schema for configs, with the installed methods' options",
		Example: "  kaiho schema > kaiho.schema.json",
		Args:    arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			var methods []core.Description
			for _, entry := range solve.Catalog(cmd.Context(), a.settings.pluginPath) {
				if entry.Err != nil {
					a.say("warning: %s is left out: %v", entry.Name, entry.Err)
					continue
				}
				methods = append(methods, entry.Description)
			}
			schema, err := config.Schema(methods)
			if err == nil {
				_, err = a.stdout.Write(schema)
			}
			return err
		},
	}
}
