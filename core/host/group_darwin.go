package host

import (
	"os"

	"golang.org/x/sys/unix"
)

// killOnHangup has no means here: a plugin must see the end of its input.
func (g group) killOnHangup(*os.File) {}

// suspended reports whether a signal has stopped the leader.
func (g group) suspended() bool {
	const stopped = 4 // SSTOP in <sys/proc.h>
	info, err := unix.SysctlKinfoProc("kern.proc.pid", int(g))
	return err == nil && info.Proc.P_stat == stopped
}
