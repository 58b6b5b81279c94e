// Package cluster spreads an experiment's runs over machines through NATS JetStream.
//
// The submitter puts problems in an object store and tasks in a work queue.
// A worker takes one task for each free slot, and publishes the outcome before it
// acknowledges the task, so a run is always in the queue or among the outcomes.
// Both streams keep one message for each run, which makes every step safe to repeat.
package cluster

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

// Access says how to reach a server. Only URL is required.
type Access struct {
	// URL may list several servers, and may hold user:password@ or token@.
	URL                   string
	User, Password, Token string
	// The paths of a credentials file, an nkey seed, and PEM files for TLS.
	Creds, NKey   string
	Cert, Key, CA string
}

const reconnectWait = 500 * time.Millisecond

// A Log takes messages for the person who runs the command.
type Log func(format string, args ...any)

// Validate checks the URL and the credentials, without connecting.
func (a Access) Validate() error {
	_, badURL := a.servers()
	_, badCredentials := a.credentials()
	return errors.Join(badURL, badCredentials)
}

// connect fails at once if the server cannot be reached or refuses us. After that
// it reconnects for as long as it takes.
func (a Access) connect(name string, log Log) (*nats.Conn, error) {
	servers, err := a.servers()
	if err != nil {
		return nil, err
	}
	options, err := a.credentials()
	if err != nil {
		return nil, err
	}
	conn, err := nats.Connect(a.URL, append(options,
		nats.Name(name), nats.MaxReconnects(-1), nats.ReconnectWait(reconnectWait), nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(*nats.Conn, error) { log("lost the NATS server; waiting for it") }),
		nats.ReconnectHandler(func(*nats.Conn) { log("the NATS server is back") }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log("NATS: %v", err) }),
	)...)
	if err != nil {
		return nil, fmt.Errorf("cannot connect to NATS at %s: %w", servers, err)
	}
	return conn, nil
}

// servers returns the URL's hosts, without secrets. It refuses a URL that does not
// parse here, since the client's own error would quote it.
func (a Access) servers() (string, error) {
	var hosts []string
	for server := range strings.SplitSeq(a.URL, ",") {
		if server = strings.TrimSpace(server); !strings.Contains(server, "://") {
			server = "nats://" + server
		}
		parsed, err := url.Parse(server)
		// An @ past the host means that a password has broken the URL apart.
		if err != nil || parsed.Host == "" || strings.Contains(parsed.Path+parsed.RawQuery+parsed.Fragment, "@") ||
			parsed.User == nil && len(hosts) == 0 && strings.Contains(a.URL, "@") {
			return "", errors.New("the NATS URL is not of the form nats://[user:password@]host:port; " +
				"percent-encode special characters in a password, or give it in NATS_PASSWORD")
		}
		hosts = append(hosts, parsed.Host)
	}
	return strings.Join(hosts, ", "), nil
}

func (a Access) credentials() ([]nats.Option, error) {
	var options []nats.Option
	switch {
	case a.Password != "":
		options = append(options, nats.UserInfo(a.User, a.Password))
	case a.User != "":
		// NATS's own tools take a user without a password for a token.
		options = append(options, nats.Token(a.User))
	case a.Token != "":
		options = append(options, nats.Token(a.Token))
	}
	if a.Creds != "" {
		options = append(options, nats.UserCredentials(a.Creds))
	}
	if a.NKey != "" {
		option, err := nats.NkeyOptionFromSeed(a.NKey)
		if err != nil {
			return nil, fmt.Errorf("the nkey seed in %s: %w", a.NKey, err)
		}
		options = append(options, option)
	}
	if (a.Cert == "") != (a.Key == "") {
		return nil, errors.New("a TLS certificate and its key go together")
	}
	if a.Cert != "" {
		options = append(options, nats.ClientCert(a.Cert, a.Key))
	}
	if a.CA != "" {
		options = append(options, nats.RootCAs(a.CA))
	}
	return options, nil
}
