package host_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/core/host"
)

func TestSearchPathHasItsOrderAndNeverTheWorkingFolder(t *testing.T) {
	root := t.TempDir()
	t.Chdir(root)
	in := func(name string) string { return filepath.Join(root, name) }
	list := func(entries ...string) string { return strings.Join(entries, string(filepath.ListSeparator)) }
	t.Setenv("KAIHO_PLUGIN_PATH", list("", in("first"), ".", "relative", in("second")))
	t.Setenv("PATH", list(".", in("bin"), "", "bin", in("first")))
	t.Setenv("HOME", in("home"))
	own := filepath.Dir(must(filepath.EvalSymlinks(must(os.Executable()))))
	want := []string{in("flag"), in("first"), in("second"), own, filepath.Join(must(os.UserConfigDir()), "kaiho", "plugins"), in("bin")}
	if got := host.SearchPath("", "flag"); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFindAndListAgree(t *testing.T) {
	first, second := t.TempDir(), t.TempDir()
	install := func(dir, name string) string {
		path := filepath.Join(dir, filepath.Base(program(host.Prefix+name)))
		if err := os.WriteFile(path, nil, 0o700); err != nil {
			t.Fatal(err)
		}
		return path
	}
	want := []host.Installed{{"anneal", install(second, "anneal")}, {"simplex", install(first, "simplex")}}
	install(second, "simplex")
	install(first, "simplex.bak")
	if err := os.Mkdir(filepath.Join(first, host.Prefix+"anneal"), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Chdir(second)
	path := []string{"", ".", filepath.Join(first, "absent"), first, second}
	if got := host.List(path); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	for _, installed := range want {
		if got := must(host.Find(installed.Name, path)); got != installed.Path {
			t.Errorf("got %s, want %s", got, installed.Path)
		}
	}
	_, err := host.Find("simplx", path)
	wantFault(t, err, "simplx", "is not installed", `did you mean "simplex"?`)
	if _, err = host.Find("zz", path); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
	wantFault(t, err, "zz", "anneal, simplex")
}

func TestANameIsNeverAPath(t *testing.T) {
	for _, name := range []string{"", ".", "..", "../sh", "/bin/sh", "a/b", `a\b`, "C:a", "-a", "a b", "a.exe", "a\x00", "é", strings.Repeat("a", 65)} {
		if _, err := host.Find(name, []string{programs}); err == nil || !strings.Contains(err.Error(), "not a method's name") {
			t.Errorf("%q: got %v", name, err)
		}
	}
}
