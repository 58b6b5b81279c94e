// Package host finds, starts, watches and stops plugins. A running [Plugin] is a
// [core.Method].
//
// A plugin that crashes, hangs or breaks the protocol gives a [Fault], and is
// killed with all that it started. That guards against mistakes, not malice: a
// plugin runs with the user's rights. Results come unchecked; pass them to
// package verify.
package host

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/protocol"
)

// exitTime is how far apart the end of a dying plugin and of its connection may be.
const exitTime = time.Second

var errClosed = errors.New("was closed")

// A Plugin is a method in a process of its own. It serves any number of solves,
// in turn or at once; a fault in one ends them all.
type Plugin struct {
	name    string
	process *process
	client  *plugin.Client
	conn    *grpc.ClientConn
	method  *protocol.Client
	closing sync.Once
}

// Describe implements [core.Method].
func (p *Plugin) Describe() core.Description { return p.method.Describe() }

// Path returns the absolute path of the plugin's file.
func (p *Plugin) Path() string { return p.process.path }

// Alive reports whether the plugin can take another solve.
func (p *Plugin) Alive() bool { return !closed(p.process.exited) && p.process.condemnedFor() == nil }

// Solve implements [core.Method], and fills the result's Method, Stats.Seconds
// and History. With a [*Fault] it also returns the best result that the plugin
// had reported, if any, as [core.StatusStopped].
func (p *Plugin) Solve(ctx context.Context, request core.Request) (*core.Result, error) {
	result, err := p.method.Solve(ctx, request)
	if _, ok := errors.AsType[*protocol.Error](err); !ok {
		return result, err
	}
	fault := p.diagnose(err, "in the middle of a solve")
	if result != nil {
		result.Message = fmt.Sprintf("this is the best result from before plugin %s %s", fault.Plugin, fault.Cause)
	}
	return result, fault
}

// Close kills the plugin and all that it started, and waits for it to end. It
// may be called more than once, and during a solve, which then gives a [Fault].
func (p *Plugin) Close() error {
	p.process.condemn(errClosed)
	ended := await(p.process.exited, reapTime)
	p.closing.Do(func() {
		if p.conn != nil {
			_ = p.conn.Close()
		}
		// This frees go-plugin's goroutines. It has no deadline, so nobody waits for it.
		go p.client.Kill()
	})
	if !ended {
		return fmt.Errorf("plugin %s (process %d) was killed but has not ended", p.name, p.process.cmd.Process.Pid)
	}
	return nil
}

// diagnose ends a plugin with which talking has failed, and says why it did.
func (p *Plugin) diagnose(err error, when string) *Fault {
	failure, ok := errors.AsType[*protocol.Error](err)
	if ok && !failure.Disconnected {
		return p.fault(errors.New(failure.Cause), failure.Detail)
	}
	// A lost connection is a symptom: the cause is the host's verdict, or the plugin's end.
	exited := await(p.process.exited, exitTime)
	if exited {
		await(p.process.drained, reapTime)
	}
	switch verdict := p.process.condemnedFor(); {
	case verdict != nil:
		return p.fault(verdict, "")
	case exited:
		return p.fault(fmt.Errorf("%s %s", p.process.ending(), when), "")
	case ok:
		return p.fault(errors.New(failure.Cause), "")
	}
	return p.fault(errors.New("closed its standard output or refused the connection "+when), "")
}

// fault ends the plugin, and describes that with detail or else its last output.
func (p *Plugin) fault(cause error, detail string) *Fault {
	p.process.condemn(cause)
	_ = p.Close()
	if detail == "" {
		await(p.process.drained, reapTime)
		detail = p.process.output.String()
	}
	return &Fault{Plugin: p.name, Path: p.Path(), Cause: cause.Error(), Output: excerpt(detail)}
}

// hangUpAfterExit ends the waits on a dead plugin whose connection is held open
// by a descendant that escaped being killed.
func (p *Plugin) hangUpAfterExit() {
	<-p.process.exited
	time.AfterFunc(exitTime, func() { _ = p.conn.Close() })
}
