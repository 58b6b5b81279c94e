package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/solve"
	"github.com/kaiho-opt/kaiho/core/host"
)

// An exitStatus ends a command that has already said all there is to say.
type exitStatus int

const (
	exitUnanswered exitStatus = 1
	exitBadInput   exitStatus = 2
	exitPlugin     exitStatus = 3
)

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// unfinished marks the failure of work whose input was sound, as on a full disk.
type unfinished struct{ error }

// exitCode maps an error to the exit status. One that is not a plugin's or
// unfinished work comes from the command line or the files that it names.
func exitCode(err error) int {
	if status, ok := errors.AsType[exitStatus](err); ok || err == nil {
		return int(status)
	}
	switch {
	case is[*host.Fault](err), is[*solve.CheckError](err):
		return int(exitPlugin)
	case is[unfinished](err), errors.Is(err, errInterrupted), errors.Is(err, context.Canceled):
		return int(exitUnanswered)
	}
	return int(exitBadInput)
}

func is[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}
