package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/cluster"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/solve"
)

// natsFlags name a server and the files that open it. Their names, and those of
// the variables behind them, are the ones that NATS's own tools use.
type natsFlags struct{ cluster.Access }

func (f *natsFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.URL, "nats", "", "use the NATS server at `URL`, such as nats://host:4222 or tls://host:4222")
	flags.StringVar(&f.Creds, "creds", "", "NATS credentials `FILE` (default $NATS_CREDS)")
	flags.StringVar(&f.NKey, "nkey", "", "NATS nkey seed `FILE` (default $NATS_NKEY)")
	flags.StringVar(&f.Cert, "tlscert", "", "TLS client certificate `FILE` (default $NATS_CERT)")
	flags.StringVar(&f.Key, "tlskey", "", "TLS client key `FILE` (default $NATS_KEY)")
	flags.StringVar(&f.CA, "tlsca", "", "TLS authority `FILE` (default $NATS_CA)")
}

// access completes the flags from the environment. It takes the variables out of
// it, so that no plugin inherits a secret that it might print into a result.
func (f *natsFlags) access() cluster.Access {
	a := f.Access
	for name, field := range map[string]*string{
		"NATS_USER": &a.User, "NATS_PASSWORD": &a.Password, "NATS_TOKEN": &a.Token, "NATS_CREDS": &a.Creds,
		"NATS_NKEY": &a.NKey, "NATS_CERT": &a.Cert, "NATS_KEY": &a.Key, "NATS_CA": &a.CA, "NATS_URL": new(string),
	} {
		*field = cmp.Or(*field, os.Getenv(name))
		_ = os.Unsetenv(name) // fails only on a malformed name
	}
	return a
}

func (a *app) workerCommand() *cobra.Command {
	var nats natsFlags
	var idle string
	cmd := &cobra.Command{
		Use:   "worker --nats URL",
		Short: "Do runs of experiments that are sent through a NATS server",
		Long: `Take runs from a NATS JetStream queue and do them with the plugins installed here.

Ctrl-C or SIGTERM hands the runs that are under way back to the queue.`,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			nats.URL = cmp.Or(nats.URL, os.Getenv("NATS_URL"))
			worker := &cluster.Worker{Access: nats.access(), Log: a.say}
			if worker.Access.URL == "" {
				return errors.New("--nats URL is required: it names the server with the queue")
			}
			err := worker.Access.Validate()
			if err != nil {
				return err
			}
			if worker.Idle, err = solve.ParseTimeout(idle); err != nil {
				return fmt.Errorf("--idle: %w", err)
			}
			var closeAll func()
			worker.Executors, closeAll = a.newExecutors()
			defer closeAll()
			if err := worker.Serve(cmd.Context()); err != nil {
				return unfinished{err}
			}
			return nil
		},
	}
	cmd.Flags().StringVar(&idle, "idle", "0", "exit after `D` without work; 0 is never")
	addParallelFlags(cmd)
	nats.add(cmd)
	return cmd
}
