//go:build unix

package host

import (
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/unix"
)

const errNotAProgram = syscall.ENOEXEC

// A group is a process group, named by its leader. Having its own also keeps a
// plugin from the terminal's Ctrl-C, which the host passes on as a cancel.
type group int

func startGroup(cmd *exec.Cmd, lifeline *os.File) (group, error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	g := group(cmd.Process.Pid)
	g.killOnHangup(lifeline)
	return g, nil
}

func (g group) kill()    { _ = unix.Kill(-int(g), unix.SIGKILL) }
func (g group) release() {}

func writable(dir string) bool { return unix.Access(dir+"/.", unix.W_OK|unix.X_OK) == nil }
