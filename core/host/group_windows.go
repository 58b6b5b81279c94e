package host

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

const errNotAProgram = windows.ERROR_BAD_EXE_FORMAT

// A group is a job object. Windows kills its processes when the host's handle
// closes, as it does however the host dies.
type group windows.Handle

func startGroup(cmd *exec.Cmd, _ *os.File) (group, error) {
	// A process group of its own keeps the plugin from the console's Ctrl-C.
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP}
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return 0, fmt.Errorf("making a job object: %w", err)
	}
	g := group(job)
	if err := cmd.Start(); err != nil {
		g.release()
		return 0, err
	}
	if err := g.adopt(cmd.Process); err != nil {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
		g.release()
		return 0, fmt.Errorf("putting it in a job object: %w", err)
	}
	return g, nil
}

func (g group) adopt(process *os.Process) error {
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	_, err := windows.SetInformationJobObject(windows.Handle(g), windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	if err != nil {
		return err
	}
	if handleErr := process.WithHandle(func(handle uintptr) {
		err = windows.AssignProcessToJobObject(windows.Handle(g), windows.Handle(handle))
	}); handleErr != nil {
		return handleErr
	}
	return err
}

func (g group) kill()    { _ = windows.TerminateJobObject(windows.Handle(g), 1) }
func (g group) release() { _ = windows.CloseHandle(windows.Handle(g)) }

// suspended is false, since no signal stops a process here.
func (g group) suspended() bool { return false }

func writable(string) bool { return true }
