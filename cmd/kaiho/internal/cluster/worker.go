package cluster

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/experiment"
)

const (
	// maxRetries is how often a run that was lost with its worker is started again.
	maxRetries = 2
	// maxPasses is how many deliveries a run gets to find a worker that has its
	// plugins, passWait apart.
	maxPasses = 12
	passWait  = 500 * time.Millisecond
	// fetchWait bounds a request for work, which a restarted server forgets.
	fetchWait = 2 * time.Second
	// headerRoom is the part of the largest message that is left for its headers.
	headerRoom = 4096
)

// A Worker takes runs from the queue.
type Worker struct {
	Access Access
	// Executors has one for each run that goes at once.
	Executors []*experiment.Executor
	// Idle, if not 0, ends the worker once it has had no work for so long.
	Idle time.Duration
	Log  Log

	conn *nats.Conn
	// machine is shared by first deliveries. A redelivered run holds it alone, so
	// that if it kills the worker no other run gets the blame.
	machine  sync.RWMutex
	activity activity
}

// Serve works until ctx ends or the worker has been idle. It hands back the runs
// that are under way.
func (w *Worker) Serve(ctx context.Context) error {
	conn, q, err := dial(ctx, w.Access, "kaiho worker", w.Log)
	if err != nil {
		return err
	}
	defer conn.Close()
	w.conn = conn
	w.activity.change(0)
	w.Log("ready for %d at a time", len(w.Executors))
	group, ctx := errgroup.WithContext(ctx)
	for _, executor := range w.Executors {
		group.Go(func() error { return (&slot{w, q, executor, once(w.Log)}).serve(ctx) })
	}
	err = group.Wait()
	_ = conn.FlushTimeout(fetchWait) // a run that is not handed back is redelivered later
	return err
}

// activity knows how long a worker has been idle.
type activity struct {
	mu    sync.Mutex
	busy  int
	since time.Time
}

func (a *activity) change(by int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.busy, a.since = a.busy+by, time.Now()
}

func (a *activity) idleFor(limit time.Duration) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return limit > 0 && a.busy == 0 && time.Since(a.since) >= limit
}

// A slot does one run at a time, and asks for no more than that.
type slot struct {
	*Worker
	*queue
	executor *experiment.Executor
	trouble  Log
}

func (s *slot) serve(ctx context.Context) error {
	for ctx.Err() == nil && !s.activity.idleFor(s.Idle) {
		wait, cancel := context.WithTimeout(ctx, fetchWait)
		message, err := s.workers.Next(jetstream.FetchContext(wait))
		cancel()
		switch {
		case err == nil:
			s.handle(ctx, message)
		case s.conn.IsClosed():
			return fmt.Errorf("the NATS server closed the connection: %w", s.conn.LastError())
		case errors.Is(err, nats.ErrTimeout), errors.Is(err, context.DeadlineExceeded), ctx.Err() != nil:
		case pause(ctx):
			// The server may have come back without its store.
			if q, err := openQueue(ctx, s.conn); err == nil {
				s.queue = q
			} else if ctx.Err() == nil {
				s.trouble("NATS: %v; trying again", err)
			}
		}
	}
	return nil
}

// handle settles one delivery. A lost acknowledgement only brings the task again.
func (s *slot) handle(ctx context.Context, message jetstream.Msg) {
	s.activity.change(1)
	defer s.activity.change(-1)
	stopBeating := beat(message)
	err := s.complete(ctx, message)
	stopBeating()
	switch {
	case err == nil:
		_ = message.Ack()
	case ctx.Err() != nil:
		_ = message.Nak()
	default:
		s.trouble("passing a run on: %v", err)
		_ = message.NakWithDelay(passWait)
	}
}

// beat tells the server that a message is being worked on, until stop is called.
func beat(message jetstream.Msg) (stop func()) {
	done, ticker := make(chan struct{}), time.NewTicker(heartbeat)
	go func() {
		defer ticker.Stop()
		for {
			select {
			case <-done:
				return
			case <-ticker.C:
				_ = message.InProgress() // the next beat may get through
			}
		}
	}()
	return func() { done <- struct{}{} }
}

// complete returns nil once nothing more is to be done about a task.
func (s *slot) complete(ctx context.Context, message jetstream.Msg) error {
	key := strings.TrimPrefix(message.Subject(), tasksPrefix)
	var task experiment.Task
	metadata, err := message.Metadata()
	if err = errors.Join(err, decodeExactly(message.Data(), &task)); err == nil {
		err = task.Validate()
	}
	if err != nil {
		s.Log("dropping a message that is no task: %v", err)
		return nil
	}
	var outcome *experiment.Outcome
	if metadata.NumDelivered == 1 {
		s.machine.RLock()
		outcome, err = s.execute(ctx, key, task)
		s.machine.RUnlock()
	} else if _, missing := s.outcomes.GetLastMsgForSubject(ctx, outcomesPrefix+key); missing == nil {
		return nil
	} else {
		outcome, err = s.retry(ctx, key, task)
	}
	if _, ok := errors.AsType[*experiment.UnavailableError](err); ok && metadata.NumDelivered >= maxPasses {
		outcome, err = task.Failure(fmt.Errorf("no worker could run it: %w", err)), nil
	}
	if errors.Is(err, jetstream.ErrObjectNotFound) {
		return nil // if it is still wanted, its submitter queues it again with its problem
	}
	if err != nil {
		return err
	}
	s.Log("run %s: %s", task.ID, outcome.Result.Status)
	return s.publish(ctx, key, outcome)
}

func (s *slot) execute(ctx context.Context, key string, task experiment.Task) (*experiment.Outcome, error) {
	token, _, _ := strings.Cut(key, ".")
	return s.executor.Execute(ctx, task, func() ([]byte, error) { return s.getObject(ctx, token+"."+task.Problem) })
}

// retry does a redelivered task alone. It counts the attempt on the server first,
// and takes it back if the worker lives.
func (s *slot) retry(ctx context.Context, key string, task experiment.Task) (*experiment.Outcome, error) {
	s.machine.Lock()
	defer s.machine.Unlock()
	lost := 0
	if entry, err := s.attempts.Get(ctx, key); err == nil {
		lost, _ = strconv.Atoi(string(entry.Value()))
	} else if !errors.Is(err, jetstream.ErrKeyNotFound) {
		return nil, err
	}
	if lost >= maxRetries {
		return task.Failure(fmt.Errorf("%d workers in turn died or fell silent during this run", lost+1)), nil
	}
	if _, err := s.attempts.PutString(ctx, key, strconv.Itoa(lost+1)); err != nil {
		return nil, err
	}
	outcome, err := s.execute(ctx, key, task)
	if err != nil {
		_, undone := s.attempts.PutString(context.WithoutCancel(ctx), key, strconv.Itoa(lost))
		err = errors.Join(err, undone)
	}
	return outcome, err
}

// publish delivers an outcome, and waits out a server that is down.
func (s *slot) publish(ctx context.Context, key string, outcome *experiment.Outcome) error {
	data, err := json.Marshal(outcome)
	if err != nil {
		return err
	}
	for {
		// Even a worker that is leaving tries once.
		err := s.publishOutcome(context.WithoutCancel(ctx), key, data)
		if err == nil {
			return nil
		}
		s.trouble("cannot deliver a result: %v; trying again", err)
		if !pause(ctx) || s.conn.IsClosed() {
			return err
		}
		if q, err := openQueue(ctx, s.conn); err == nil {
			s.queue = q
		}
	}
}

func (s *slot) publishOutcome(ctx context.Context, key string, data []byte) error {
	message := &nats.Msg{Subject: outcomesPrefix + key, Data: data}
	if int64(len(data)) > s.conn.MaxPayload()-headerRoom {
		name := key + "." + experiment.Digest(data)
		if err := s.putObject(ctx, name, data); err != nil {
			return err
		}
		message.Data, message.Header = nil, nats.Header{objectHeader: {name}}
	}
	return s.publishOnce(ctx, message)
}

// decodeExactly reads JSON without rounding the integers among a method's options.
func decodeExactly(data []byte, into any) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	return decoder.Decode(into)
}
