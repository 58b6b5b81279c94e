package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/summary"
	"github.com/kaiho-opt/kaiho/core"
)

// quietPeriod is how long a solve runs before it shows progress.
const quietPeriod = 400 * time.Millisecond

// A statusLine shows a solve's progress on one line of a terminal.
type statusLine struct {
	terminal *os.File // nil if there is none
	started  time.Time
	mu       sync.Mutex
	shown    int
}

func newStatusLine(w io.Writer) *statusLine {
	return &statusLine{terminal: asTerminal(w), started: time.Now()}
}

// asTerminal returns w's file if it is a terminal, and else nil.
func asTerminal(w io.Writer) *os.File {
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		return file
	}
	return nil
}

// listener returns the function that updates the line, or nil without a terminal.
func (s *statusLine) listener() func(string, core.Progress) {
	if s.terminal == nil {
		return nil
	}
	return func(method string, p core.Progress) {
		if elapsed := time.Since(s.started); elapsed >= quietPeriod {
			s.draw(progressText(method, p, elapsed))
		}
	}
}

func (s *statusLine) erase() {
	if s.terminal != nil {
		s.draw("")
	}
}

// draw overwrites the line with spaces, which every terminal understands.
func (s *statusLine) draw(text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if columns, _, err := term.GetSize(int(s.terminal.Fd())); err == nil && columns > 0 {
		text = text[:min(len(text), columns-1)]
	}
	if text != "" || s.shown > 0 {
		_, _ = fmt.Fprintf(s.terminal, "\r%-*s\r", s.shown, text) // progress is a courtesy
	}
	s.shown = len(text)
}

func progressText(method string, p core.Progress, elapsed time.Duration) string {
	parts := []string{fmt.Sprintf("%s: %.1f s", summary.Plain(method), elapsed.Seconds())}
	if p.Boxes > 0 {
		parts = append(parts, summary.Count(p.Boxes, "box"), summary.Count(p.Roots, "root"))
	} else {
		parts = append(parts, summary.Count(p.Iterations, "iteration"))
	}
	if p.Objective != nil {
		parts = append(parts, fmt.Sprintf("objective %.8g", *p.Objective))
	}
	if p.Fraction > 0 {
		parts = append(parts, fmt.Sprintf("about %.0f%% done", 100*min(p.Fraction, 1)))
	}
	return strings.Join(parts, ", ")
}
