package cluster

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The names on the server. Their 1 is the version of the messages, so that two
// versions can share a server. Subjects go on with a folder's token and a run's key.
const (
	tasksStream     = "KAIHO1_TASKS"
	tasksPrefix     = "kaiho1.tasks."
	outcomesStream  = "KAIHO1_OUTCOMES"
	outcomesPrefix  = "kaiho1.outcomes."
	objectsBucket   = "KAIHO1_OBJECTS"
	attemptsBucket  = "KAIHO1_ATTEMPTS"
	workersConsumer = "workers"
	// objectHeader marks an outcome that is too large for a message and is in the object store.
	objectHeader = "Kaiho-Object"
)

const (
	// DefaultLease is how long a silent worker keeps a run, and MinLease the least
	// that leaves room for a few heartbeats.
	DefaultLease = 15 * time.Second
	MinLease     = 4 * heartbeat
	heartbeat    = 500 * time.Millisecond
	// retention is how long the server keeps what no submitter comes back for.
	retention = 30 * 24 * time.Hour
	// retryWait is the pause after a request to the server has failed.
	retryWait = 500 * time.Millisecond
	// transferLimit bounds the transfer of one object, which a lost server would leave hanging.
	transferLimit = 2 * time.Minute
)

// A queue is the streams and buckets on the server.
type queue struct {
	js              jetstream.JetStream
	tasks, outcomes jetstream.Stream
	workers         jetstream.Consumer
	objects         jetstream.ObjectStore
	attempts        jetstream.KeyValue
}

// openQueue finds what it needs on the server, and creates what is not there. It
// changes nothing that exists, so an administrator may add replicas or limits.
func openQueue(ctx context.Context, conn *nats.Conn) (*queue, error) {
	js, err := jetstream.New(conn)
	if err != nil {
		return nil, err
	}
	q := &queue{js: js}
	if q.tasks, err = openStream(ctx, js, tasksStream, tasksPrefix, jetstream.WorkQueuePolicy); err != nil {
		return nil, err
	}
	if q.outcomes, err = openStream(ctx, js, outcomesStream, outcomesPrefix, jetstream.LimitsPolicy); err != nil {
		return nil, err
	}
	// Workers cap deliveries themselves, so that giving up is recorded like any outcome.
	if q.workers, err = q.tasks.Consumer(ctx, workersConsumer); errors.Is(err, jetstream.ErrConsumerNotFound) {
		q.workers, err = q.tasks.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
			Durable: workersConsumer, AckPolicy: jetstream.AckExplicitPolicy, AckWait: DefaultLease, MaxAckPending: -1, MaxWaiting: 1 << 16,
		})
	}
	if err != nil {
		return nil, err
	}
	if q.objects, err = js.ObjectStore(ctx, objectsBucket); errors.Is(err, jetstream.ErrBucketNotFound) {
		q.objects, err = js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: objectsBucket, TTL: retention})
	}
	if err != nil {
		return nil, err
	}
	if q.attempts, err = js.KeyValue(ctx, attemptsBucket); errors.Is(err, jetstream.ErrBucketNotFound) {
		q.attempts, err = js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: attemptsBucket, TTL: retention})
	}
	return q, err
}

// openStream returns a stream that keeps the first message of each subject and refuses others.
func openStream(ctx context.Context, js jetstream.JetStream, name, prefix string, policy jetstream.RetentionPolicy) (jetstream.Stream, error) {
	stream, err := js.Stream(ctx, name)
	if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return stream, err
	}
	return js.CreateStream(ctx, jetstream.StreamConfig{
		Name: name, Subjects: []string{prefix + ">"}, Retention: policy, MaxAge: retention,
		MaxMsgsPerSubject: 1, Discard: jetstream.DiscardNew, DiscardNewPerSubject: true,
	})
}

// dial connects and opens the queue, with errors that say what to do.
func dial(ctx context.Context, access Access, name string, log Log) (*nats.Conn, *queue, error) {
	conn, err := access.connect(name, log)
	if err != nil {
		return nil, nil, err
	}
	q, err := openQueue(ctx, conn)
	if err == nil {
		return conn, q, nil
	}
	conn.Close()
	if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) {
		return nil, nil, errors.New("the NATS server has no JetStream for this account; start it with nats-server -js")
	}
	return nil, nil, fmt.Errorf("cannot set up the queue on the NATS server: %w", err)
}

// publishOnce publishes a message unless its subject already has one.
func (q *queue) publishOnce(ctx context.Context, message *nats.Msg) error {
	_, err := q.js.PublishMsg(ctx, message)
	if _, refused := errors.AsType[*jetstream.APIError](err); refused {
		for _, stream := range []jetstream.Stream{q.tasks, q.outcomes} {
			if _, missing := stream.GetLastMsgForSubject(ctx, message.Subject); missing == nil {
				return nil
			}
		}
	}
	return err
}

func (q *queue) getObject(ctx context.Context, name string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, transferLimit)
	defer cancel()
	return q.objects.GetBytes(ctx, name)
}

func (q *queue) putObject(ctx context.Context, name string, data []byte) error {
	ctx, cancel := context.WithTimeout(ctx, transferLimit)
	defer cancel()
	_, err := q.objects.PutBytes(ctx, name, data)
	return err
}

// pause waits before a retry, and reports whether ctx is still alive.
func pause(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(retryWait):
		return true
	}
}

// once returns a Log that drops a message which repeats the one before.
func once(log Log) Log {
	var last string
	return func(format string, args ...any) {
		if message := fmt.Sprintf(format, args...); message != last {
			last = message
			log("%s", message)
		}
	}
}
