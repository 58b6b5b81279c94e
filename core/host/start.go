package host

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	pluginrunner "github.com/hashicorp/go-plugin/runner"

	"github.com/kaiho-opt/kaiho/core/protocol"
	"github.com/kaiho-opt/kaiho/core/verify"
)

const (
	// defaultStartTimeout lets an interpreter load its numerical libraries on a busy machine.
	defaultStartTimeout = 8 * time.Second
	// defaultGrace lets a search gather its boxes, and is as long as a person waits after Ctrl-C.
	defaultGrace = 3 * time.Second
)

// Options says how to run a plugin. The zero value works.
type Options struct {
	// SHA256, if set, is the hexadecimal digest that the file must have to be run.
	SHA256 string
	// StartTimeout is how long the plugin has to describe itself. The default is 8 s.
	StartTimeout time.Duration
	// Grace is how long it has to end a solve that is cancelled. The default is 3 s.
	Grace time.Duration
	// Env holds KEY=VALUE pairs to add to the environment that it inherits.
	Env []string
	// Output, if set, gets all that it prints, possibly from several goroutines
	// at once. Otherwise only a [Fault] shows any of that.
	Output io.Writer
}

// Start runs the plugin in a file and asks for its description. The context
// bounds only the start: the plugin runs until [Plugin.Close], a fault, or the
// end of this process. The error is a [*Fault], or the context's own.
func Start(ctx context.Context, executable string, options Options) (*Plugin, error) {
	path, err := checkFile(executable, options.SHA256)
	if err != nil {
		return nil, &Fault{Plugin: nameOf(executable), Path: executable, Cause: err.Error(), err: err}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	timeout := cmp.Or(options.StartTimeout, defaultStartTimeout)
	starting, stop := context.WithTimeout(ctx, timeout)
	defer stop()

	p := &Plugin{name: nameOf(path), process: newProcess(path, options.Output)}
	err = p.connect(starting, options)
	switch {
	case err == nil:
		return p, nil
	case p.process.cmd == nil:
		return nil, &Fault{Plugin: p.name, Path: path, Cause: err.Error(), err: err}
	case ctx.Err() != nil:
		_ = p.Close()
		return nil, ctx.Err()
	case starting.Err() != nil && errors.Is(p.process.condemnedFor(), errAbandoned):
		return nil, p.fault(fmt.Errorf("hung: it had not finished the handshake after %v; is it a Kaiho plugin?", timeout), "")
	}
	return nil, p.diagnose(err, "before it finished the handshake; is it a Kaiho plugin?")
}

var errAbandoned = errors.New("was abandoned while it started")

// connect starts the process and shakes hands with it. If ctx ends first it
// kills the process, which ends every wait.
func (p *Plugin) connect(ctx context.Context, options Options) (err error) {
	socketDir, spare := "", func() bool { return true }
	defer func() {
		// Once there is a connection the socket's file is not needed, and without
		// it no kind of death can leave it behind.
		_ = os.RemoveAll(socketDir)
		if !spare() && err == nil {
			err = ctx.Err()
		}
	}()
	p.client = plugin.NewClient(clientConfig(p.process, func(_ hclog.Logger, cmd *exec.Cmd, dir string) (pluginrunner.Runner, error) {
		socketDir = dir
		if err := p.process.start(slices.Concat(os.Environ(), options.Env, cmd.Env)); err != nil {
			return nil, err
		}
		spare = context.AfterFunc(ctx, func() { p.process.condemn(errAbandoned) })
		return runner{p.process}, nil
	}))
	transport, err := p.client.Client()
	switch {
	case err != nil && socketDir == "":
		return fmt.Errorf("cannot be started without a temporary folder: %w", err)
	case err != nil:
		return err
	}
	p.conn = transport.(*plugin.GRPCClient).Conn
	go p.hangUpAfterExit()
	p.method, err = protocol.NewClient(context.WithoutCancel(ctx), p.conn, cmp.Or(options.Grace, defaultGrace), verify.Check)
	return err
}

func clientConfig(output io.Writer, run func(hclog.Logger, *exec.Cmd, string) (pluginrunner.Runner, error)) *plugin.ClientConfig {
	return &plugin.ClientConfig{
		HandshakeConfig: plugin.HandshakeConfig{
			ProtocolVersion: protocol.Version, MagicCookieKey: protocol.CookieKey, MagicCookieValue: protocol.CookieValue,
		},
		Plugins:          plugin.PluginSet{},
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		GRPCDialOptions:  protocol.DialOptions(),
		RunnerFunc:       run,
		SkipHostEnv:      true,
		UnixSocketConfig: &plugin.UnixSocketConfig{TempDir: socketParent()},
		// Windows uses loopback TCP, to which any user of the machine can connect.
		AutoMTLS: runtime.GOOS == "windows",
		// Start keeps the time itself.
		StartTimeout:        24 * time.Hour,
		Logger:              hclog.NewNullLogger(),
		PluginLogBufferSize: 16,
		SyncStdout:          output,
		SyncStderr:          output,
	}
}

// checkFile returns the absolute path of a plugin that may be run.
func checkFile(executable, pin string) (string, error) {
	path, err := filepath.Abs(executable)
	if err != nil {
		return "", fmt.Errorf("cannot be found: %w", err)
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return "", fmt.Errorf("cannot be found: %w", err)
	case !info.Mode().IsRegular():
		return "", fmt.Errorf("is not a plugin: %s is not a file", path)
	case pin == "":
		return path, nil
	}
	digest, err := SHA256(path)
	switch {
	case err != nil:
		return "", fmt.Errorf("cannot be compared with its sha256: %w", err)
	case !strings.EqualFold(digest, pin):
		return "", fmt.Errorf("was not run: it is pinned to the sha256 %s, but %s has %s", printable(pin), path, digest)
	}
	return path, nil
}

// SHA256 returns the digest of a file, as [Options] takes it.
func SHA256(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}
