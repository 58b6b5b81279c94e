// Package kaihotest builds Kaiho's programs for tests that run them.
package kaihotest

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/gofrs/flock"
)

// Root returns the folder that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	if rootErr != nil {
		t.Fatal(rootErr)
	}
	return root
}

// The root is found before any test can change the working folder, and the
// environment kept before any can change what `go build` needs.
var (
	root, rootErr   = findRoot()
	cache, cacheErr = os.UserCacheDir()
	environment     = os.Environ()
)

func findRoot() (string, error) {
	dir, err := os.Getwd()
	for err == nil {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir, nil
		}
		if dir == filepath.Dir(dir) {
			return "", errors.New("there is no go.mod above the working folder")
		}
		dir = filepath.Dir(dir)
	}
	return "", err
}

// Bin returns a folder with kaiho and every plugin, up to date. Test packages
// share it, so that each program is linked once; tests must not write to it.
func Bin(t testing.TB) string {
	t.Helper()
	Root(t)
	dir, err := build()
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

// Program returns the path of one program in [Bin], such as "kaiho".
func Program(t testing.TB, name string) string {
	t.Helper()
	if runtime.GOOS == "windows" {
		name += ".exe"
	}
	return filepath.Join(Bin(t), name)
}

var build = sync.OnceValues(func() (string, error) {
	parent := cache
	if cacheErr != nil {
		parent = filepath.Join(root, "bin")
	}
	checkout := sha256.Sum256([]byte(root))
	dir := filepath.Join(parent, "kaiho-test", fmt.Sprintf("%x", checkout[:8]))
	if err := errors.Join(os.MkdirAll(dir, 0o700), touchSources()); err != nil {
		return "", err
	}
	lock := flock.New(dir + ".lock")
	if err := lock.Lock(); err != nil {
		return "", err
	}
	defer func() { _ = lock.Unlock() }()
	// Without a stamp from version control, a commit does not make every program stale.
	cmd := exec.Command("go", "build", "-buildvcs=false", "-o", dir+string(filepath.Separator), "./cmd/...")
	cmd.Dir, cmd.Env = root, environment
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, output)
	}
	return dir, removeStale(dir)
})

// touchSources reads every source folder, which tells `go test` that a cached
// result depends on the files in them.
func touchSources() error {
	var errs []error
	for _, top := range []string{"cmd", "core", "plugins", "sdk"} {
		err := filepath.WalkDir(filepath.Join(root, top), func(_ string, _ fs.DirEntry, err error) error { return err })
		if !errors.Is(err, fs.ErrNotExist) {
			errs = append(errs, err)
		}
	}
	return errors.Join(errs...)
}

// removeStale removes programs whose source has gone, as on another branch.
func removeStale(dir string) error {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if _, missing := os.Stat(filepath.Join(root, "cmd", strings.TrimSuffix(entry.Name(), ".exe"))); missing != nil {
			err = errors.Join(err, os.Remove(filepath.Join(dir, entry.Name())))
		}
	}
	return err
}
