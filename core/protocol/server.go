package protocol

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"strings"
	"sync"
	"time"

	"google.golang.org/grpc"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/protocol/internal/pb"
)

// ServerOptions returns the options that the server given to [Register] needs.
func ServerOptions() []grpc.ServerOption {
	return []grpc.ServerOption{
		grpc.MaxRecvMsgSize(math.MaxInt32),
		grpc.StaticStreamWindowSize(windowBytes), grpc.StaticConnWindowSize(windowBytes),
	}
}

// Register offers a method on a gRPC server.
func Register(registrar grpc.ServiceRegistrar, method core.Method) {
	pb.RegisterMethodServer(registrar, &server{method: method})
}

type server struct {
	pb.UnimplementedMethodServer
	method core.Method
}

func (s *server) Describe(context.Context, *pb.DescribeRequest) (*pb.Description, error) {
	return encodeDescription(s.method.Describe())
}

func (s *server) Solve(stream pb.Method_SolveServer) error {
	ctx, cancel := context.WithCancel(stream.Context())
	defer cancel()
	link := &hostLink{stream: stream, evaluations: make(chan *pb.Evaluation, 1)}
	request, err := link.receiveRequest(cancel)
	if err != nil {
		return link.send(encodeFailure(err))
	}
	go link.listen(cancel)
	return link.send(s.run(ctx, request, newReporter(link.send)))
}

// run solves, and returns the stream's last message.
func (s *server) run(ctx context.Context, request core.Request, reporter *reporter) (last *pb.PluginMessage) {
	defer func() {
		if cause := recover(); cause != nil {
			last = failureMessage(&pb.Failure{Kind: pb.Failure_KIND_PANIC, Message: fmt.Sprint(cause), Detail: panicSite()})
		}
		if last.GetResult() == nil {
			reporter.flush()
			reporter.close()
		}
	}()
	request.Progress = reporter.report
	result, err := s.method.Solve(ctx, request)
	seconds := time.Since(reporter.began).Seconds()
	switch {
	case err != nil:
		return encodeFailure(err)
	case result == nil:
		return encodeFailure(errors.New("the method returned neither a result nor an error"))
	}
	m := encodeResult(result)
	m.Stats.Seconds, m.History = seconds, mapped(reporter.close(), encodeSample)
	return &pb.PluginMessage{Message: &pb.PluginMessage_Result{Result: m}}
}

// panicSite lists the innermost calls at a panic. A deferred function calls it.
func panicSite() string {
	var callers [6]uintptr
	const skipped = 4 // runtime.Callers, this, the deferred function and panic
	frames := runtime.CallersFrames(callers[:runtime.Callers(skipped, callers[:])])
	var site strings.Builder
	for more := true; more; {
		var frame runtime.Frame
		if frame, more = frames.Next(); strings.HasSuffix(frame.Function, "protocol.(*server).run") {
			break
		}
		if !strings.HasPrefix(frame.Function, "runtime.") {
			fmt.Fprintf(&site, "%s (%s:%d)\n", frame.Function, frame.File, frame.Line)
		}
	}
	return site.String()
}

func encodeFailure(err error) *pb.PluginMessage {
	if refusal, ok := errors.AsType[*core.Refusal](err); ok {
		return failureMessage(&pb.Failure{Kind: pb.Failure_KIND_REFUSAL, Message: refusal.Reason})
	}
	if option, ok := errors.AsType[*core.OptionError](err); ok {
		return failureMessage(&pb.Failure{Kind: pb.Failure_KIND_OPTION, Option: option.Name, Message: option.Cause})
	}
	return failureMessage(&pb.Failure{Message: err.Error()})
}

func failureMessage(f *pb.Failure) *pb.PluginMessage {
	f.Message, f.Option, f.Detail = encodeText(f.Message), encodeText(f.Option), encodeText(f.Detail)
	return &pb.PluginMessage{Message: &pb.PluginMessage_Failure{Failure: f}}
}

// A hostLink is the plugin's end of one solve's stream.
type hostLink struct {
	stream  pb.Method_SolveServer
	sending sync.Mutex
	// asking is held from an Evaluate until its answer comes on evaluations,
	// which is closed when the host has gone.
	asking      sync.Mutex
	evaluations chan *pb.Evaluation
}

func (l *hostLink) send(m *pb.PluginMessage) error {
	l.sending.Lock()
	defer l.sending.Unlock()
	return l.stream.Send(m)
}

func (l *hostLink) receiveRequest(cancel func()) (core.Request, error) {
	first, err := l.stream.Recv()
	if err != nil {
		return core.Request{}, err
	}
	start := first.GetStart()
	if start.GetProblem() == nil {
		return core.Request{}, errors.New("the host's first message has no problem")
	}
	if start.Cancelled {
		cancel()
	}
	request := core.Request{Options: decodeOptions(start.Options), Start: start.WarmStart, Threads: int(start.Threads)}
	if start.Problem.Functions == nil {
		request.Problem, err = newRemoteProblem(start.Problem, l)
		return request, err
	}
	data, err := l.receiveData(start.Problem)
	if err == nil {
		request.Problem, err = decodeProblem(start.Problem, data)
	}
	return request, err
}

// chunksPerCollection bounds the garbage from receiving data at 16 MB. Left
// alone, the collector would let it grow as large as the data.
const chunksPerCollection = 64

func (l *hostLink) receiveData(problem *pb.Problem) ([]float64, error) {
	length, err := dataLength(problem)
	if err != nil {
		return nil, err
	}
	const collectionNumbers = chunksPerCollection * chunkNumbers
	data := make([]float64, 0, length)
	for collected := 0; len(data) < length; {
		m, err := l.stream.Recv()
		if err != nil {
			return nil, err
		}
		if m.GetData() == nil {
			return nil, fmt.Errorf("the host sent %d of the data's %d numbers", len(data), length)
		}
		if data = append(data, m.GetData().Values...); len(data)-collected >= collectionNumbers {
			runtime.GC()
			collected = len(data)
		}
	}
	return data, nil
}

// listen serves the host's messages until the stream ends.
func (l *hostLink) listen(cancel func()) {
	defer close(l.evaluations)
	defer cancel()
	for {
		m, err := l.stream.Recv()
		switch {
		case err != nil:
			return
		case m.GetCancel() != nil:
			cancel()
		case m.GetEvaluation() != nil:
			l.evaluations <- m.GetEvaluation()
		}
	}
}

// ask has the host evaluate the problem.
func (l *hostLink) ask(question *pb.Evaluate) (*pb.Evaluation, error) {
	l.asking.Lock()
	defer l.asking.Unlock()
	if err := l.send(&pb.PluginMessage{Message: &pb.PluginMessage_Evaluate{Evaluate: question}}); err != nil {
		return nil, err
	}
	answer, ok := <-l.evaluations
	switch {
	case !ok:
		return nil, errors.New("the host has ended the solve")
	case answer.Error != "":
		return nil, errors.New(answer.Error)
	}
	return answer, nil
}
