package protocol

import (
	"context"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/protocol/internal/pb"
)

// DialOptions returns the options that the connection given to [NewClient] needs.
func DialOptions() []grpc.DialOption {
	return []grpc.DialOption{
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(maxMessageBytes)),
		grpc.WithStaticStreamWindowSize(windowBytes), grpc.WithStaticConnWindowSize(windowBytes),
		// There is one connection for a plugin's life, and it never leaves the machine.
		grpc.WithIdleTimeout(0), grpc.WithNoProxy(), grpc.WithDisableRetry(),
	}
}

// An Error is a failure of the plugin, as against one of the problem or the options.
type Error struct {
	// Cause completes a sentence that begins with the plugin's name.
	Cause string
	// Detail is a stack trace or the like, as the plugin sent it.
	Detail string
	// Disconnected is set if the connection was lost, as when the plugin has died.
	Disconnected bool
}

func (e *Error) Error() string { return "the plugin " + e.Cause }

func violation(what string) *Error { return &Error{Cause: "broke the protocol: " + what} }

func transportError(err error) *Error {
	s := status.Convert(err)
	switch s.Code() {
	case codes.Unavailable, codes.Canceled:
		return &Error{Cause: "dropped the connection: " + decodeLine(s.Message()), Disconnected: true}
	case codes.Unknown:
		return &Error{Cause: "failed: " + decodeLine(s.Message())}
	}
	return violation(decodeLine(s.Message()))
}

// A Client is the [core.Method] at the other end of a connection.
type Client struct {
	rpc           pb.MethodClient
	description   core.Description
	readsFormulas bool
	grace         time.Duration
	check         Checker
}

// A Checker fills a result's Check, as verify.Check does. Its error is the problem's own.
type Checker func(core.Problem, *core.Result) error

// NewClient asks the plugin on conn for its description. The plugin will have
// the time grace to end a solve that is cancelled, and may ask what check says of
// a result. The error is an [*Error].
func NewClient(ctx context.Context, conn grpc.ClientConnInterface, grace time.Duration, check Checker) (*Client, error) {
	rpc := pb.NewMethodClient(conn)
	m, err := rpc.Describe(ctx, &pb.DescribeRequest{})
	if err != nil {
		return nil, transportError(err)
	}
	description, err := decodeDescription(m)
	if err != nil {
		return nil, &Error{Cause: "has a faulty description: " + err.Error()}
	}
	return &Client{rpc: rpc, description: description, readsFormulas: m.ReadsFormulas || m.NeedsFormulas, grace: grace, check: check}, nil
}

// Describe implements [core.Method].
func (c *Client) Describe() core.Description { return c.description }

// Solve implements [core.Method], and fills the result's Method, Stats.Seconds
// and History. It calls the problem and the listener on the caller's goroutine.
// With an [*Error] it also returns the plugin's best result so far, if it sent one.
func (c *Client) Solve(ctx context.Context, request core.Request) (*core.Result, error) {
	options, err := c.description.Resolve(request.Options)
	if err != nil {
		return nil, err
	}
	if err := c.description.Accepts(request.Problem); err != nil {
		return nil, err
	}
	problem, data := encodeProblem(request.Problem, c.readsFormulas)
	start := &pb.Start{Problem: problem, Options: encodeOptions(options), Threads: uint32(min(max(request.Threads, 0), maxThreads))}
	if len(request.Start) > 0 {
		start.WarmStart = request.StartPoint()
	}
	s := &solve{request: request, grace: c.grace, check: c.check, began: time.Now()}
	m, err := s.run(ctx, c.rpc, start, data)
	if m == nil {
		return nil, err
	}
	result := decodeResult(m)
	result.Method = core.MethodInfo{Name: c.description.Name, Version: c.description.Version, Options: options}
	if wall := time.Since(s.began).Seconds(); !(result.Stats.Seconds > 0 && result.Stats.Seconds <= wall) {
		result.Stats.Seconds = wall
	}
	if len(result.History) == 0 {
		result.History = s.history.samples()
	}
	if err != nil {
		result.Status, result.Message = core.StatusStopped, "this is the best result from before "+err.Error()
	}
	return result, err
}

// maxThreads is more than any machine has, and fits the message.
const maxThreads = 1 << 20
