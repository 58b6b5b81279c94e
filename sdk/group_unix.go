//go:build unix

package sdk

import (
	"os"
	"syscall"
)

// killOwnGroup kills the process group that this process leads, if it leads
// one, and with it whatever the method has started.
func killOwnGroup() { _ = syscall.Kill(-os.Getpid(), syscall.SIGKILL) }
