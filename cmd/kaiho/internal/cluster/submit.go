package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/experiment"
)

const (
	// quietPeriod is how long the submitter hears nothing before it compares the
	// server with its own list again. That mends whatever a failure has lost.
	quietPeriod = 3 * time.Second
	// outcomeBatch bounds the outcomes that are held in memory at once.
	outcomeBatch = 64
)

// A Submission is a set of runs for workers to do.
type Submission struct {
	Access Access
	// Token is that of the experiment's folder.
	Token string
	Runs  []*experiment.Run
	// Lease, if not 0, sets how long the server waits for a silent worker.
	Lease time.Duration
	Sink  experiment.Sink
	Log   Log
}

type submitter struct {
	Submission
	*queue
	// waiting holds the runs without an outcome, by key.
	waiting map[string]*experiment.Run
	// next is the sequence number from which outcomes are still unread.
	next uint64
}

// A fatal error is not the server's, so trying again would not help.
type fatal struct{ error }

// Submit queues the runs that the server does not have, and passes each outcome to
// the sink, once. It outlasts the loss of workers and of the server. If ctx ends,
// workers go on, and their outcomes wait for the next Submit with this token.
func Submit(ctx context.Context, submission Submission) error {
	conn, q, err := dial(ctx, submission.Access, "kaiho run", submission.Log)
	if err != nil {
		return err
	}
	defer conn.Close()
	s := &submitter{Submission: submission, queue: q, waiting: map[string]*experiment.Run{}}
	for _, run := range s.Runs {
		s.waiting[keyOf(run)] = run
	}
	for trouble := once(s.Log); len(s.waiting) > 0; {
		err := s.round(ctx, conn)
		if stop, ok := errors.AsType[fatal](err); ok {
			return stop.error
		}
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case conn.IsClosed():
			return fmt.Errorf("the NATS server closed the connection: %w", conn.LastError())
		case err != nil:
			trouble("NATS: %v; trying again", err)
			pause(ctx)
		}
	}
	if err := s.tidy(ctx); err != nil {
		s.Log("could not clear this experiment from the NATS server, which will in time: %v", err)
	}
	return nil
}

// keyOf names a run on the server. A run with a new time limit is new work.
func keyOf(run *experiment.Run) string {
	return fmt.Sprintf("%s-%d", run.ID, run.Timeout.Milliseconds())
}

// round brings the server up to date, and then collects until it is quiet.
func (s *submitter) round(ctx context.Context, conn *nats.Conn) error {
	q, err := openQueue(ctx, conn)
	if err != nil {
		return err
	}
	if !q.outcomes.CachedInfo().Created.Equal(s.outcomes.CachedInfo().Created) {
		s.next = 0 // the server has lost its store, and numbers anew
	}
	s.queue = q
	if settings := q.workers.CachedInfo().Config; s.Lease != 0 && settings.AckWait != s.Lease {
		settings.AckWait = s.Lease
		if _, err := q.tasks.UpdateConsumer(ctx, settings); err != nil {
			return err
		}
	}
	if err := s.reconcile(ctx); err != nil {
		return err
	}
	return s.collect(ctx)
}

// reconcile queues each waiting run that is neither queued nor done, and withdraws
// those that have left the grid. It lists tasks before outcomes: a task that ends
// in between is then seen twice, not missed.
func (s *submitter) reconcile(ctx context.Context) error {
	queued, err := s.keysIn(ctx, s.tasks, tasksPrefix)
	if err != nil {
		return err
	}
	done, err := s.keysIn(ctx, s.outcomes, outcomesPrefix)
	if err != nil {
		return err
	}
	for key := range queued {
		if s.waiting[key] == nil && !done[key] {
			if err := s.tasks.Purge(ctx, jetstream.WithPurgeSubject(s.subject(tasksPrefix, key))); err != nil {
				return err
			}
		}
	}
	stored := map[string]bool{}
	for _, run := range s.Runs {
		switch key := keyOf(run); {
		case s.waiting[key] == nil:
		case done[key]:
			s.next = 0 // in case it was passed over
		case !queued[key]:
			if err := s.enqueue(ctx, run, stored); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *submitter) subject(prefix, key string) string { return prefix + s.Token + "." + key }

func (s *submitter) keysIn(ctx context.Context, stream jetstream.Stream, prefix string) (map[string]bool, error) {
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(s.subject(prefix, "*")))
	if err != nil {
		return nil, err
	}
	keys := make(map[string]bool, len(info.State.Subjects))
	for subject := range info.State.Subjects {
		keys[strings.TrimPrefix(subject, s.subject(prefix, ""))] = true
	}
	return keys, nil
}

func (s *submitter) enqueue(ctx context.Context, run *experiment.Run, stored map[string]bool) error {
	if name := s.Token + "." + run.Problem; !stored[name] {
		_, err := s.objects.GetInfo(ctx, name)
		if errors.Is(err, jetstream.ErrObjectNotFound) {
			packed, packErr := run.PackedProblem()
			if packErr != nil {
				return fatal{packErr}
			}
			err = s.putObject(ctx, name, packed)
		}
		if err != nil {
			return err
		}
		stored[name] = true
	}
	data, err := json.Marshal(run.Task)
	if err != nil {
		return fatal{err}
	}
	return s.publishOnce(ctx, &nats.Msg{Subject: s.subject(tasksPrefix, keyOf(run)), Data: data})
}

// collect reads outcomes until all have come, or none has for the quiet period.
func (s *submitter) collect(ctx context.Context) error {
	reader, err := s.outcomes.CreateConsumer(ctx, jetstream.ConsumerConfig{
		FilterSubject: s.subject(outcomesPrefix, "*"), DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: max(s.next, 1),
		AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, InactiveThreshold: 2 * quietPeriod,
	})
	if err != nil {
		return err
	}
	messages, err := reader.Messages(jetstream.PullMaxMessages(outcomeBatch))
	if err != nil {
		return err
	}
	defer messages.Stop()
	for len(s.waiting) > 0 {
		wait, cancel := context.WithTimeout(ctx, quietPeriod)
		message, err := messages.Next(jetstream.NextContext(wait))
		cancel()
		if errors.Is(err, context.DeadlineExceeded) {
			return nil
		}
		if err == nil {
			err = s.receive(ctx, message)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *submitter) receive(ctx context.Context, message jetstream.Msg) error {
	key := strings.TrimPrefix(message.Subject(), s.subject(outcomesPrefix, ""))
	if run := s.waiting[key]; run != nil {
		outcome, err := s.decode(ctx, run, message)
		if err != nil {
			return err
		}
		if err := s.Sink(run, outcome); err != nil {
			return fatal{err}
		}
		delete(s.waiting, key)
	}
	metadata, err := message.Metadata()
	if err == nil {
		s.next = metadata.Sequence.Stream + 1
	}
	return err
}

func (s *submitter) decode(ctx context.Context, run *experiment.Run, message jetstream.Msg) (*experiment.Outcome, error) {
	data := message.Data()
	if name := message.Headers().Get(objectHeader); name != "" {
		var err error
		if data, err = s.getObject(ctx, name); errors.Is(err, jetstream.ErrObjectNotFound) {
			// Without its message the run is queued again.
			return nil, errors.Join(err, s.outcomes.Purge(ctx, jetstream.WithPurgeSubject(message.Subject())))
		} else if err != nil {
			return nil, err
		}
	}
	var outcome experiment.Outcome
	if err := decodeExactly(data, &outcome); err != nil || outcome.Result == nil || !outcome.Result.Status.Known() {
		return run.Failure(errors.New("the worker's outcome cannot be read")), nil
	}
	return &outcome, nil
}

// tidy removes this folder's work from the server, once all of it is on disk.
func (s *submitter) tidy(ctx context.Context) error {
	// A bucket is a stream whose subjects are its keys.
	attempts, err := s.js.Stream(ctx, "KV_"+attemptsBucket)
	if err != nil {
		return err
	}
	err = errors.Join(
		s.tasks.Purge(ctx, jetstream.WithPurgeSubject(s.subject(tasksPrefix, "*"))),
		s.outcomes.Purge(ctx, jetstream.WithPurgeSubject(s.subject(outcomesPrefix, "*"))),
		attempts.Purge(ctx, jetstream.WithPurgeSubject(s.subject("$KV."+attemptsBucket+".", "*"))),
	)
	objects, listErr := s.objects.List(ctx)
	if !errors.Is(listErr, jetstream.ErrNoObjectsFound) {
		err = errors.Join(err, listErr)
	}
	for _, object := range objects {
		if err == nil && strings.HasPrefix(object.Name, s.Token+".") {
			err = s.objects.Delete(ctx, object.Name)
		}
	}
	return err
}
