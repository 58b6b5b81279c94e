// Package scaffold writes the Go module from which a plugin's author starts.
package scaffold

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/kaiho-opt/kaiho/core/host"
)

const (
	sdkModule = "github.com/kaiho-opt/kaiho"
	// placeholder stands for the method's name in the template.
	placeholder = "METHODNAME"
)

// The template's files end in .tmpl, so that it is not a program of this module.
//
//go:embed template
var template embed.FS

// Write writes the module for a method in dir, and overwrites nothing. It builds
// against the clone at sdk or, if that is empty, one that is found.
func Write(name, dir, sdk string) error {
	if err := host.CheckName(name); err != nil {
		return err
	}
	if rest, ok := strings.CutPrefix(name, host.Prefix); ok {
		return fmt.Errorf("give the method's name alone, %q; its program is named for it", rest)
	}
	files, err := moduleFiles(name, sdk)
	if err != nil {
		return err
	}
	names := slices.Sorted(maps.Keys(files))
	for _, file := range names {
		if _, err := os.Lstat(filepath.Join(dir, file)); err == nil {
			return fmt.Errorf("%s exists, so nothing was written; choose another folder with --dir", filepath.Join(dir, file))
		}
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for _, file := range names {
		if err := os.WriteFile(filepath.Join(dir, file), []byte(files[file]), 0o666); err != nil {
			return err
		}
	}
	return nil
}

// moduleFiles returns the text of each file by name.
func moduleFiles(name, sdk string) (map[string]string, error) {
	clone, err := findClone(sdk)
	if err != nil {
		return nil, err
	}
	mod, modErr := os.ReadFile(filepath.Join(clone, "go.mod"))
	sum, sumErr := os.ReadFile(filepath.Join(clone, "go.sum"))
	files := map[string]string{
		"go.mod":     goMod(host.Prefix+name, clone, string(mod)),
		"go.sum":     string(sum),
		".gitignore": fmt.Sprintf("/%[1]s\n/%[1]s.exe\n", host.Prefix+name),
	}
	err = fs.WalkDir(template, "template", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		text, err := template.ReadFile(path)
		files[strings.TrimSuffix(entry.Name(), ".tmpl")] = strings.ReplaceAll(string(text), placeholder, name)
		return err
	})
	return files, errors.Join(modErr, sumErr, err)
}

// goMod returns a go.mod that requires the clone and all that the clone does.
// With the clone's go.sum it needs no `go mod tidy`, and so no network.
func goMod(module, clone, cloneMod string) string {
	var version, indirect string
	for line := range strings.Lines(cloneMod) {
		switch fields := strings.Fields(strings.TrimPrefix(line, "require ")); {
		case len(fields) < 2 || slices.Contains(fields, "=>"):
		case fields[0] == "go":
			version = fields[1]
		case strings.Contains(fields[0], ".") && strings.HasPrefix(fields[1], "v"):
			indirect += fmt.Sprintf("\t%s %s // indirect\n", fields[0], fields[1])
		}
	}
	return fmt.Sprintf("module %s\n\ngo %s\n\nrequire %s v0.0.0\n\nreplace %[3]s => %q\n\nrequire (\n%s)\n",
		module, version, sdkModule, filepath.ToSlash(clone), indirect)
}

// findClone returns the absolute path of the clone at sdk. If that is empty, it
// looks above this program and above the source that it was compiled from.
func findClone(sdk string) (string, error) {
	if sdk != "" {
		if !isClone(sdk) {
			return "", fmt.Errorf("--sdk: %s is not a clone of Kaiho: it has no go.mod for %s", sdk, sdkModule)
		}
		return filepath.Abs(sdk)
	}
	program, _ := os.Executable()
	_, source, _, _ := runtime.Caller(0)
	for _, dir := range []string{program, source} {
		for ; filepath.IsAbs(dir) && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
			if isClone(dir) {
				return dir, nil
			}
		}
	}
	return "", errors.New("a plugin is built against a clone of Kaiho, and none was found; name one with --sdk PATH")
}

func isClone(dir string) bool {
	mod, _ := os.ReadFile(filepath.Join(dir, "go.mod"))
	for line := range strings.Lines(string(mod)) {
		if strings.TrimSpace(line) == "module "+sdkModule {
			return true
		}
	}
	return false
}
