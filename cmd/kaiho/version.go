package main

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/protocol"
)

func (a *app) versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the versions of Kaiho, its plugin protocol and its result format",
		Args:  arguments(0, 0),
		RunE: func(*cobra.Command, []string) error {
			_, err := fmt.Fprintf(a.stdout, "kaiho %s (protocol %d, result format %d, %s %s/%s)\n",
				core.Version, protocol.Version, core.ResultFormat, runtime.Version(), runtime.GOOS, runtime.GOARCH)
			return err
		},
	}
}
