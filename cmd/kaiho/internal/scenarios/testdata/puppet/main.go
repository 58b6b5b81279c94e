// A plugin for tests, which solves as bvls does and misbehaves when told to.
package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/plugins/bvls"
	"github.com/kaiho-opt/kaiho/sdk"
)

type options struct {
	Act string `option:"act" choices:"solve,crash,lie,stall,kill-host,tell-secrets" doc:"what to do"`
	// Each solve adds its tag to $PUPPET_STAGE/log, and waits while hold-TAG is there.
	Tag int `option:"tag" doc:"names the run"`
}

type puppet struct{}

func (puppet) Describe() core.Description {
	return core.Description{
		Name: "puppet", Version: "1", Summary: "does as it is told",
		Kinds: []core.Kind{core.KindLinear}, Options: sdk.OptionsOf(options{Act: "solve"}),
	}
}

func (p puppet) Solve(ctx context.Context, request core.Request) (*core.Result, error) {
	o, err := sdk.Prepare[options](p, request)
	if err != nil {
		return nil, err
	}
	stage := os.Getenv("PUPPET_STAGE")
	log, err := os.OpenFile(filepath.Join(stage, "log"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o666)
	if err != nil {
		return nil, err
	}
	fmt.Fprintln(log, o.Tag)
	log.Close()
	for ctx.Err() == nil {
		if _, err := os.Stat(filepath.Join(stage, fmt.Sprint("hold-", o.Tag))); err != nil && o.Act != "stall" {
			break
		}
		time.Sleep(5 * time.Millisecond)
	}
	switch {
	case ctx.Err() != nil:
		return &core.Result{Status: core.StatusStopped, X: request.StartPoint()}, nil
	case o.Act == "crash":
		os.Exit(7)
	case o.Act == "lie":
		return &core.Result{Status: core.StatusOptimal, X: request.StartPoint()}, nil
	case o.Act == "tell-secrets":
		return &core.Result{Status: core.StatusFailed, Message: fmt.Sprint(os.Environ())}, nil
	case o.Act == "kill-host":
		if host, err := os.FindProcess(os.Getppid()); err == nil {
			host.Kill()
		}
		os.Exit(0)
	}
	request.Options = nil
	return bvls.Method{}.Solve(ctx, request)
}

func main() { sdk.Serve(puppet{}) }
