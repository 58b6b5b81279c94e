package host

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/kaiho-opt/kaiho/core/suggest"
)

// Prefix begins the file name of every plugin; the method's name follows.
const Prefix = "kaiho-method-"

// maxNameLength keeps a plugin's file name well within what file systems allow.
const maxNameLength = 64

// Installed is a plugin's file. Nothing says yet that it works.
type Installed struct {
	Name string
	Path string
}

// SearchPath returns the folders in which plugins are sought, in order: dirs,
// those of KAIHO_PLUGIN_PATH, the program's own, kaiho/plugins in the user's
// config folder, and those of PATH.
//
// Empty and relative entries of the two variables are left out, so that entering
// a folder never changes what is run. One of dirs may be relative, since the
// caller has named it.
func SearchPath(dirs ...string) []string {
	var path []string
	add := func(dirs ...string) {
		for _, dir := range dirs {
			if dir = filepath.Clean(dir); filepath.IsAbs(dir) && !slices.Contains(path, dir) {
				path = append(path, dir)
			}
		}
	}
	for _, dir := range dirs {
		if absolute, err := filepath.Abs(dir); err == nil && dir != "" {
			add(absolute)
		}
	}
	add(filepath.SplitList(os.Getenv("KAIHO_PLUGIN_PATH"))...)
	if program, err := os.Executable(); err == nil {
		if target, err := filepath.EvalSymlinks(program); err == nil {
			program = target
		}
		add(filepath.Dir(program))
	}
	if config, err := os.UserConfigDir(); err == nil {
		add(filepath.Join(config, "kaiho", "plugins"))
	}
	add(filepath.SplitList(os.Getenv("PATH"))...)
	return path
}

// CheckName says why name cannot be a method's. A name is ASCII letters, digits,
// "-" and "_", and starts with a letter or a digit, so that it is never a path.
func CheckName(name string) error {
	const first = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
	if name == "" || len(name) > maxNameLength || !strings.Contains(first, name[:1]) || strings.Trim(name, first+"-_") != "" {
		return fmt.Errorf(`%.80q is not a method's name, which has up to %d letters, digits, "-" and "_", and is never a path`, name, maxNameLength)
	}
	return nil
}

// Find returns the first file on path that is named for the method. If there is
// none its error is a [*Fault] that wraps [fs.ErrNotExist]; its only other error
// is that of [CheckName].
func Find(name string, path []string) (string, error) {
	if err := CheckName(name); err != nil {
		return "", err
	}
	for _, dir := range path {
		for _, extension := range extensions() {
			if file := filepath.Join(dir, Prefix+name+extension); isCandidate(file) {
				return file, nil
			}
		}
	}
	var names []string
	for _, installed := range List(path) {
		names = append(names, installed.Name)
	}
	hint := suggest.Hint(name, names)
	if hint == "" && len(names) > 0 {
		hint = "; the installed methods are " + strings.Join(names, ", ")
	}
	cause := fmt.Sprintf("is not installed: there is no %s in the plugin folders or on PATH%s", Prefix+name, hint)
	return "", &Fault{Plugin: name, Cause: cause, err: fs.ErrNotExist}
}

// List returns the file that [Find] would for each method on path, sorted by name.
func List(path []string) []Installed {
	found := map[string]Installed{}
	for _, dir := range path {
		files := fileNames(dir)
		for _, extension := range extensions() {
			for _, file := range files {
				name, ok := strings.CutSuffix(file[len(Prefix):], extension)
				if _, hidden := found[name]; ok && !hidden && CheckName(name) == nil && isCandidate(filepath.Join(dir, file)) {
					found[name] = Installed{Name: name, Path: filepath.Join(dir, file)}
				}
			}
		}
	}
	return slices.SortedFunc(maps.Values(found), func(a, b Installed) int { return strings.Compare(a.Name, b.Name) })
}

// fileNames returns the names in dir that begin with [Prefix]. A folder that
// cannot be read has none.
func fileNames(dir string) []string {
	entries, _ := os.ReadDir(dir)
	var names []string
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), Prefix) {
			names = append(names, entry.Name())
		}
	}
	return names
}

// isCandidate accepts a file that is not executable, so that starting it says
// what is wrong instead of running another in its place.
func isCandidate(file string) bool {
	info, err := os.Stat(file)
	return err == nil && info.Mode().IsRegular() && filepath.IsAbs(file)
}

func extensions() []string {
	if runtime.GOOS == "windows" {
		return []string{".exe", ".cmd", ".bat"}
	}
	return []string{""}
}

// nameOf returns what to call the plugin in a file until it has described itself.
func nameOf(file string) string {
	name := strings.TrimPrefix(filepath.Base(file), Prefix)
	for _, extension := range extensions() {
		name = strings.TrimSuffix(name, extension)
	}
	return name
}
