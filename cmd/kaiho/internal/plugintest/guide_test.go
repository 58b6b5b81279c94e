package plugintest

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/kaihotest"
)

// blocks returns the fenced blocks of one language in a Markdown file.
func blocks(t *testing.T, path, language string) []string {
	var found []string
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(string(must(os.ReadFile(path))), -1) {
		found = append(found, match[1])
	}
	if len(found) == 0 {
		t.Fatalf("%s has no %s block", path, language)
	}
	return found
}

// follow prepares a shell that runs a page's commands with kaiho installed and no network.
func follow(t *testing.T, dir, page string) *process {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh to run the page's commands")
	}
	shell := command(t, dir, "sh", "-exc", strings.Join(blocks(t, page, "sh"), ""))
	shell.Env = append(shell.Env, "GOPROXY=off", "GOWORK=off", "PATH="+kaihotest.Bin(t)+string(filepath.ListSeparator)+os.Getenv("PATH"))
	return shell
}

func TestTheGuideWordForWord(t *testing.T) {
	t.Parallel()
	dir, guide := t.TempDir(), filepath.Join(kaihotest.Root(t), "docs", "plugins.md")
	shell := follow(t, dir, guide)
	shell.expect(t, 0, "max_iterations", "5.419", "553.58")
	if !strings.HasSuffix(shell.stdout.String(), " 0 failed\n") {
		t.Errorf("the guide does not end with a passing test:\n%s", &shell.stdout)
	}
	module := filepath.Join(dir, "kaiho-method-compass")
	code := string(must(os.ReadFile(filepath.Join(module, "main.go")))) + string(must(os.ReadFile(filepath.Join(module, "method.go"))))
	for _, block := range blocks(t, guide, "go") {
		if !strings.Contains(code, block) {
			t.Errorf("the guide quotes code that is not in the module:\n%s", block)
		}
	}
	kaiho(t, dir, "methods", "--plugin-dir", module).expect(t, 0, "Compass search")
	command(t, module, "sh", "-ec", `test -z "$(gofmt -l .)"`).expect(t, 0)
}

func TestNewTakesAnyFolderAndOverwritesNothing(t *testing.T) {
	dir := t.TempDir()
	clone, module := filepath.Join(dir, "my clone"), filepath.Join(dir, "a b", "c")
	if err := os.Symlink(kaihotest.Root(t), clone); err != nil {
		t.Skipf("no symbolic links: %v", err)
	}
	kaiho(t, dir, "plugin", "new", "2-opt", "--dir", module, "--sdk", "my clone").expect(t, 0)
	list := command(t, module, "go", "list", "-deps", "-test", "-f", "{{.Dir}}")
	list.Env = append(list.Env, "GOPROXY=off", "GOWORK=off")
	list.expect(t, 0, filepath.Join("my clone", "sdk"))

	edited := filepath.Join(module, "method.go")
	write(t, edited, "my work", 0o600)
	kaiho(t, dir, "plugin", "new", "other", "--dir", module).expect(t, 2, "nothing was written")
	if text := string(must(os.ReadFile(edited))); text != "my work" {
		t.Errorf("method.go is now %q", text)
	}
}

func TestNewRefusesBadInput(t *testing.T) {
	dir := t.TempDir()
	kaiho(t, dir, "plugin", "new", "../up").expect(t, 2, "not a method's name")
	kaiho(t, dir, "plugin", "new", "kaiho-method-x").expect(t, 2, `"x"`)
	kaiho(t, dir, "plugin", "new", "x", "--sdk", ".").expect(t, 2, "not a clone of Kaiho")
	if left := must(os.ReadDir(dir)); len(left) > 0 {
		t.Errorf("it wrote %v", left)
	}
}
