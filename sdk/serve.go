// Package sdk turns a [core.Method] into a plugin. A plugin's whole main is
//
//	func main() { sdk.Serve(mymethod.Method{}) }
//
// [OptionsOf] and [Prepare] give a method typed options, and package methodtest
// checks it. docs/plugins.md is the guide.
package sdk

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/protocol"
)

// Serve offers the method to the host that started this process, and never
// returns: the host kills the process when it is done, so a method must leave
// nothing to clean up between solves. Solves may run at the same time.
//
// Nothing may be printed to standard output before Serve is called, and
// standard input belongs to it.
func Serve(method core.Method) {
	if os.Getenv(protocol.CookieKey) != protocol.CookieValue {
		d := method.Describe()
		fmt.Fprintf(os.Stderr, "This is %s %s, a method for Kaiho, and is not run by itself.\n"+
			"Use it with `kaiho solve FILE --method %[1]s`, or see `kaiho methods %[1]s`.\n", d.Name, d.Version)
		os.Exit(2)
	}
	go exitWithHost()
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: plugin.HandshakeConfig{
			ProtocolVersion: protocol.Version, MagicCookieKey: protocol.CookieKey, MagicCookieValue: protocol.CookieValue,
		},
		Plugins: plugin.PluginSet{"method": service{method: method}},
		GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
			return grpc.NewServer(append(append(options, protocol.ServerOptions()...), keepOutput())...)
		},
		Logger: hclog.New(&hclog.LoggerOptions{Level: hclog.Error, DisableTime: true}),
	})
	os.Exit(1)
}

// exitWithHost ends the process when its input does. The host holds the other
// end, writes nothing, and cannot die without closing it.
func exitWithHost() {
	if _, err := io.Copy(io.Discard, os.Stdin); errors.Is(err, os.ErrClosed) {
		return // The method closed it, which says nothing of the host.
	}
	killOwnGroup()
	os.Exit(1)
}

// keepOutput undoes go-plugin's redirection of standard output and error, at
// the host's first call. Redirected, a crashing plugin's last words are lost.
func keepOutput() grpc.ServerOption {
	stdout, stderr := os.Stdout, os.Stderr
	restore := sync.OnceFunc(func() { os.Stdout, os.Stderr = stdout, stderr })
	return grpc.UnaryInterceptor(func(ctx context.Context, request any, _ *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (any, error) {
		restore()
		return handle(ctx, request)
	})
}

// service registers a method with go-plugin's server.
type service struct {
	plugin.NetRPCUnsupportedPlugin
	method core.Method
}

func (s service) GRPCServer(_ *plugin.GRPCBroker, server *grpc.Server) error {
	protocol.Register(server, s.method)
	return nil
}

func (service) GRPCClient(context.Context, *plugin.GRPCBroker, *grpc.ClientConn) (any, error) {
	return nil, errors.ErrUnsupported
}
