package host

import (
	"context"
	"io"
	"strconv"
	"strings"
)

// A runner shows a process that has been started to go-plugin.
type runner struct{ *process }

func (r runner) Start(context.Context) error     { return nil }
func (r runner) Diagnose(context.Context) string { return "" }
func (r runner) Name() string                    { return r.path }
func (r runner) ID() string                      { return strconv.Itoa(r.cmd.Process.Pid) }
func (r runner) Stdout() io.ReadCloser           { return r.handshake }
func (r runner) Stderr() io.ReadCloser           { return io.NopCloser(strings.NewReader("")) }

func (r runner) Wait(context.Context) error {
	<-r.exited
	return nil
}

// Kill leaves the killing to [Plugin], which first finds out what went wrong.
func (r runner) Kill(context.Context) error { return nil }

func (r runner) PluginToHost(network, address string) (string, string, error) {
	return network, address, nil
}

func (r runner) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}
