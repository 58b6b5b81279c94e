// Package experiment turns an experiment's file into a grid of runs, and does
// those that its folder lacks.
package experiment

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/config"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/solve"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/yamldoc"
)

const (
	// fileFormat is the version of the experiment language.
	fileFormat = 1
	// maxRuns bounds a grid, so that a slip in a sweep is refused at once.
	maxRuns = 1_000_000
)

// A File is an experiment as its YAML states it.
type File struct {
	path     string
	root     *yamldoc.Node
	problems []problemFile
	// methods is empty where each problem uses its own.
	methods [][]config.Step
	axes    []axis
	repeats int
	// Timeout limits each run; 0 is no limit.
	Timeout time.Duration
}

// A problemFile has a name, which is relative to the experiment, and a path.
type problemFile struct{ name, path string }

// Read reads an experiment's file and finds the problems that it names.
func Read(path string) (*File, error) {
	root, err := yamldoc.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if problem := root.Get("problem"); problem != nil {
		return nil, problem.Key.Errorf(`this file is a problem, which "kaiho solve" takes; an experiment has the key "experiment"`)
	}
	if err := root.CheckKeys("format", "experiment"); err != nil {
		return nil, err
	}
	if version := root.Get("format"); version != nil {
		if _, err := version.Int(fileFormat, fileFormat); err != nil {
			return nil, version.Errorf("format %.40q is unknown; this version of Kaiho reads format %d", version.Text, fileFormat)
		}
	}
	f := &File{path: path, root: root.Get("experiment"), repeats: 1}
	if f.root == nil {
		return nil, root.Errorf(`the key "experiment" is missing`)
	}
	if err := f.root.CheckKeys("problems", "methods", "sweep", "repeats", "timeout"); err != nil {
		return nil, err
	}
	for _, read := range []func() error{f.readProblems, f.readMethods, f.readSweep, f.readLimits} {
		if err := read(); err != nil {
			return nil, err
		}
	}
	return f, nil
}

func (f *File) readProblems() error {
	items := f.root.Get("problems").AsList()
	if len(items) == 0 {
		return f.root.Errorf(`the experiment has no "problems"`)
	}
	for _, item := range items {
		pattern, err := item.Value("a problem's file, or a pattern such as systems/*.bch")
		if err != nil {
			return err
		}
		found, err := expand(filepath.Dir(f.path), pattern)
		if err != nil {
			return item.Errorf("%q: %v", pattern, err)
		}
		found = slices.DeleteFunc(found, func(p problemFile) bool { return p.path == filepath.Clean(f.path) })
		if len(found) == 0 {
			return item.Errorf("no problem's file matches %q in %s", pattern, filepath.Dir(f.path))
		}
		for _, problem := range found {
			if !slices.Contains(f.problems, problem) {
				f.problems = append(f.problems, problem)
			}
		}
	}
	return nil
}

// expand returns the file with this name or else, sorted, those that match it as a pattern.
func expand(folder, pattern string) ([]problemFile, error) {
	locate := func(folder string) string {
		if filepath.IsAbs(pattern) {
			return filepath.Clean(pattern)
		}
		return filepath.Join(folder, pattern)
	}
	paths := []string{locate(folder)}
	if _, err := os.Stat(paths[0]); err != nil {
		// The folder's own name is no pattern.
		if paths, err = filepath.Glob(locate(strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]").Replace(folder))); err != nil {
			return nil, err
		}
	}
	var found []problemFile
	for _, path := range paths {
		name, err := filepath.Rel(folder, path)
		if err != nil || filepath.IsAbs(pattern) {
			name = path
		}
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			found = append(found, problemFile{filepath.ToSlash(name), path})
		}
	}
	return found, nil
}

func (f *File) readMethods() error {
	for _, item := range f.root.Get("methods").AsList() {
		steps, err := config.ParseMethod(item)
		if err != nil {
			return err
		}
		if len(steps) == 0 {
			return item.Expected("a method's name or mapping")
		}
		f.methods = append(f.methods, steps)
	}
	return nil
}

func (f *File) readLimits() error {
	if node := f.root.Get("repeats"); node != nil {
		repeats, err := node.Int(1, maxRuns)
		if err != nil {
			return err
		}
		f.repeats = int(repeats)
	}
	if node := f.root.Get("timeout"); node != nil {
		var err error
		if f.Timeout, err = solve.ParseTimeout(node.Text); err != nil {
			return node.Expected("a duration such as 500ms, 30s or 2h")
		}
	}
	runs := float64(len(f.problems)) * float64(max(len(f.methods), 1)) * float64(f.repeats)
	for _, axis := range f.axes {
		runs *= float64(len(axis.values))
	}
	if runs > maxRuns {
		return f.root.Errorf("the grid has %.3g runs, and the limit is %d", runs, maxRuns)
	}
	return nil
}
