package host

import (
	"strings"
	"sync"
	"unicode"
)

// A Fault says that a plugin is missing, crashed, hung or broke the protocol.
type Fault struct {
	// Plugin is the method's name, and Path its file if one was found.
	Plugin, Path string
	// Cause completes a sentence that begins with the plugin's name.
	Cause string
	// Output is a stack trace or the end of what the plugin printed: a few lines,
	// without control characters.
	Output string

	err error
}

// Error returns a line with the plugin and the cause, then Output, indented.
func (f *Fault) Error() string {
	message := "plugin " + f.Plugin + " " + f.Cause
	if f.Output != "" {
		message += "\n    " + strings.ReplaceAll(f.Output, "\n", "\n    ")
	}
	return message
}

// Unwrap returns the error behind the fault, if there is one.
func (f *Fault) Unwrap() error { return f.err }

const (
	// tailBytes holds the whole report of most Go crashes, whose cause comes first.
	tailBytes = 32 << 10
	// A fault shows at most excerptLines lines of excerptWidth characters.
	excerptLines = 12
	excerptWidth = 200
)

// A tail is a writer that keeps the end of what it is given.
type tail struct {
	mu   sync.Mutex
	kept []byte
}

func (t *tail) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.kept = append(t.kept, p...); len(t.kept) > 2*tailBytes {
		t.kept = append(t.kept[:0], t.kept[len(t.kept)-tailBytes:]...)
	}
	return len(p), nil
}

func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return string(t.kept)
}

// excerpt returns the lines of a plugin's output that best explain its end: the
// start of a Go crash report, or else the last lines.
func excerpt(output string) string {
	lines := strings.FieldsFunc(output, func(r rune) bool { return r == '\n' || r == '\r' })
	first := max(0, len(lines)-excerptLines)
	for i, line := range lines {
		if strings.HasPrefix(line, "panic: ") || strings.HasPrefix(line, "fatal error: ") {
			first = i
			break
		}
	}
	lines = lines[first:min(len(lines), first+excerptLines)]
	for i, line := range lines {
		lines[i] = printable(line)
	}
	return strings.Join(lines, "\n")
}

// printable returns the start of a line, with nothing that could drive a terminal.
func printable(line string) string {
	var shown []rune
	for _, r := range line {
		switch {
		case len(shown) == excerptWidth:
			return string(shown) + "..."
		case unicode.IsControl(r) && r != '\t':
			r = unicode.ReplacementChar
		}
		shown = append(shown, r)
	}
	return string(shown)
}
