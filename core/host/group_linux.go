package host

import (
	"bytes"
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// killOnHangup has the kernel send SIGKILL to the whole group when the host's
// end of the lifeline closes, as it does however the host dies. Pdeathsig would
// reach only the leader, and fires when the thread that started it ends.
// Should this fail, a plugin still sees the end of its input.
func (g group) killOnHangup(lifeline *os.File) {
	for _, setting := range [...][2]int{{unix.F_SETOWN, -int(g)}, {unix.F_SETSIG, int(unix.SIGKILL)}, {unix.F_SETFL, unix.O_ASYNC}} {
		if _, err := unix.FcntlInt(lifeline.Fd(), setting[0], setting[1]); err != nil {
			return
		}
	}
}

// suspended reports whether a signal, not a debugger, has stopped the leader.
func (g group) suspended() bool {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", g))
	// The state follows the program's name, which is in parentheses and may hold any.
	return bytes.HasPrefix(stat[bytes.LastIndexByte(stat, ')')+1:], []byte(" T"))
}
