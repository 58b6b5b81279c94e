package host

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"sync"
	"time"
)

const (
	// drainTime is the wait for the last output of a dead plugin. It passes only
	// if a descendant that escaped being killed holds the pipes.
	drainTime = 250 * time.Millisecond
	// reapTime is the wait for a killed plugin to end. It passes only if the
	// plugin is stuck in the kernel.
	reapTime = 2 * time.Second
	// A plugin that is seen suspended at suspendedPolls looks in a row has hung.
	// A scheduler that suspends the host too is seen at no more than one.
	pollInterval   = 250 * time.Millisecond
	suspendedPolls = 8
)

// A process is a plugin with all that it starts. It owns the pipes, so that no
// wait depends on the plugin's goodwill.
type process struct {
	path   string
	cmd    *exec.Cmd
	group  group
	output tail
	echo   io.Writer

	// handshake gives go-plugin the first line of stdout, if that is sound.
	handshake *io.PipeReader
	// exited is closed when the plugin has ended, and drained when its output has too.
	exited, drained chan struct{}

	mu sync.Mutex
	// verdict is why the host killed the plugin, if it did so first.
	verdict error
}

func newProcess(path string, echo io.Writer) *process {
	return &process{path: path, echo: echo, exited: make(chan struct{}), drained: make(chan struct{})}
}

// start runs the plugin. Its standard input is a pipe on which nothing is
// written, so that the plugin reads its end just when the host has gone.
func (p *process) start(env []string) error {
	var ours, theirs [3]*os.File
	defer closeAll(theirs[:])
	for i := range ours {
		reader, writer, err := os.Pipe()
		if err != nil {
			closeAll(ours[:])
			return err
		}
		if ours[i], theirs[i] = reader, writer; i == 0 {
			ours[i], theirs[i] = writer, reader
		}
	}
	cmd := &exec.Cmd{Path: p.path, Args: []string{p.path}, Env: env, Stdin: theirs[0], Stdout: theirs[1], Stderr: theirs[2]}
	group, err := startGroup(cmd, theirs[0])
	if err != nil {
		closeAll(ours[:])
		return explainStart(p.path, err)
	}
	reader, writer := io.Pipe()
	p.cmd, p.group, p.handshake = cmd, group, reader
	go p.attend(ours, writer)
	go p.watchForSuspension()
	return nil
}

// attend reads the plugin's output until both have ended, and closes the pipes.
func (p *process) attend(pipes [3]*os.File, handshake *io.PipeWriter) {
	var reading sync.WaitGroup
	reading.Go(func() { p.readStdout(pipes[1], handshake) })
	reading.Go(func() { p.record(pipes[2]) })
	p.reap()
	_ = handshake.Close()
	impatience := time.AfterFunc(drainTime, func() { closeAll(pipes[:]) })
	reading.Wait()
	impatience.Stop()
	closeAll(pipes[:])
	close(p.drained)
}

// watchForSuspension kills a plugin that a signal has stopped. Unlike a
// heartbeat, asking the system cannot mistake a busy plugin for a hung one.
func (p *process) watchForSuspension() {
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for seen := 0; seen < suspendedPolls; {
		select {
		case <-p.exited:
			return
		case <-ticker.C:
			if seen++; !p.group.suspended() {
				seen = 0
			}
		}
	}
	p.condemn(fmt.Errorf("hung: a signal such as SIGSTOP has kept it stopped for %v", suspendedPolls*pollInterval))
}

func closeAll(files []*os.File) {
	for _, file := range files {
		_ = file.Close()
	}
}

func explainStart(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	switch {
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("is not executable: %s: %w; chmod +x may mend that", path, err)
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("cannot be started: the interpreter or loader that %s names is missing", path)
	case errors.Is(err, errNotAProgram):
		return fmt.Errorf("is not a plugin: %s is not a program for this machine (%w)", path, err)
	}
	return fmt.Errorf("cannot be started: %s: %w", path, err)
}

// reap waits for the plugin to end, and then kills what it has started.
func (p *process) reap() {
	_ = p.cmd.Wait() // How it ended is in cmd.ProcessState.
	p.mu.Lock()
	defer p.mu.Unlock()
	p.group.kill()
	p.group.release()
	close(p.exited)
}

func (p *process) readStdout(stdout io.Reader, handshake *io.PipeWriter) {
	reader := bufio.NewReader(stdout)
	line, _ := reader.ReadSlice('\n')
	if len(line) > 0 {
		if err := checkHandshake(string(line)); err != nil {
			p.condemn(err)
		} else {
			_, _ = handshake.Write(line)
		}
	}
	_ = handshake.Close()
	p.record(reader)
}

// record reads output until it ends, so that the plugin never blocks on it.
func (p *process) record(output io.Reader) { _, _ = io.Copy(p, struct{ io.Reader }{output}) }

// Write takes the plugin's output.
func (p *process) Write(output []byte) (int, error) {
	if p.echo != nil {
		_, _ = p.echo.Write(output)
	}
	return p.output.Write(output)
}

// condemn records why the plugin must end, unless a reason is known, and kills it.
func (p *process) condemn(verdict error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.verdict == nil {
		p.verdict = verdict
	}
	if !closed(p.exited) {
		p.group.kill()
		_ = p.cmd.Process.Kill() // It may have left its group.
	}
}

func (p *process) condemnedFor() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.verdict
}

// ending says how a plugin that has exited did so.
func (p *process) ending() string {
	state := p.cmd.ProcessState
	if state == nil || state.Exited() {
		return fmt.Sprintf("exited with status %d", state.ExitCode())
	}
	return "died of a " + state.String()
}

func closed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// await reports whether c was closed within the limit.
func await(c <-chan struct{}, limit time.Duration) bool {
	select {
	case <-c:
		return true
	case <-time.After(limit):
		return false
	}
}
