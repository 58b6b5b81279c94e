package yamldoc

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

// unmark removes the § from text and returns where it stood.
func unmark(marked string) (text, place string) {
	before, after, _ := strings.Cut(marked, "§")
	return before + after, fmt.Sprintf("f:%d:%d", strings.Count(before, "\n")+1, utf8.RuneCountInString(before[strings.LastIndex(before, "\n")+1:])+1)
}

func TestPositionInsideAScalar(t *testing.T) {
	for _, marked := range []string{
		"k: a + §Q",
		"k: §Q",
		"k: é×ü + §Q # note",
		"{é: 1, k: a + §Q}",
		"k: a +\n\n    b +   \n  §Q",
		"k: 'it''s + §Q'",
		`k: "a\t\"\u00e9\x20\\ §Q"`,
		`k: "a §\x51"`,
		"k: \"a \\\n   b\n  §Q\"",
		"k: |\n  a\n    b §Q\n",
		"k: >- # a Q in a comment\n\n  a\n  b\n\n  c §Q\n",
		"k: |\n  # §Q",
		"k: &anchor !!str a + §Q",
		"k: &anchor # Q\n  'a + §Q'",
		"first: &f a + §Q\nk: *f",
	} {
		text, want := unmark(marked)
		root, err := Parse("f", text)
		if err != nil {
			t.Fatal(err)
		}
		node := root.Get("k")
		if got := node.PositionAt(strings.Index(node.Text, "Q")).String(); got != want {
			t.Errorf("%q: got %s, want %s", marked, got, want)
		}
	}
}

func TestErrors(t *testing.T) {
	for marked, cause := range map[string]string{
		"a:\n  b: 1\n §c: 2":        "check the indentation",
		"a:\n§\tb: 1":               "not tabs",
		"a: 1\nb: c§: d":            "put quotes around text",
		"a: 1\nb: §'c\nd: 2\n":      "never closed",
		"a:\n  b: §{c: 1\n  d: 2\n": "not closed before line 3",
		"a: 1\n§b\nc: 2":            "followed by a colon",
		"a: 1\nb: §*none":           "unknown anchor",
		"a: 1\nb: c§\x01":           "control characters",
		`a: "C:§\data"`:             "single quotes",
		"§```yaml\na: 1\n```":       "Markdown fence",
		"a: §- x":                   "leading minus sign",
		"a: 1\n§a: 2":               `duplicate key "a"; the first is on line 1`,
		"a: 1\n---\n§b: 2":          "second YAML document",
		"a: §!include b":            "not supported",
		"§[a]: 1":                   "must be a key",
		"a: {<<: §1}":               "a mapping to merge",
		"a: &a [§*a]":               "nested more than 64 deep",
		strings.Repeat("[", 65) + "§[" + strings.Repeat("]", 66): "nested more than 64 deep",
	} {
		text, place := unmark(marked)
		if _, err := Parse("f", text); err == nil || !strings.HasPrefix(err.Error(), place+": ") || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q:\n got %v\nwant %s: %s", marked, err, place, cause)
		}
	}
}

func TestLimits(t *testing.T) {
	laughs := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 12; i++ {
		laughs += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	for text, cause := range map[string]string{
		laughs: "aliases expand past the limit",
		"a: &a " + strings.Repeat("x", 1<<16) + "\nb: [" + strings.Repeat("*a, ", 1000) + "]": "aliases expand past the limit",
		strings.Repeat("[", 100_000):       "nested more than 64 deep",
		strings.Repeat("#", maxFileSize+1): "16 MiB",
	} {
		path := filepath.Join(t.TempDir(), "f")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := ReadFile(path); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.20q: got %v, want %s", text, err, cause)
		}
	}
}

func TestOrderCaseTextAndMerges(t *testing.T) {
	root, err := Parse("f", "---\nbase: &b {Km: 0.10, v: 1}\nm: {z: 'null', <<: *b, KM: ~, v: 1e3}\n---\n")
	if err != nil {
		t.Fatal(err)
	}
	again, err := Parse("f", root.YAML())
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range []*Node{root.Get("m"), again.Get("m")} {
		if !slices.Equal(m.Names(), []string{"Km", "z", "KM", "v"}) || m.Get("Km").Text != "0.10" || m.Get("v").Text != "1e3" ||
			m.Get("z").Kind != Scalar || m.Get("KM").Kind != Null {
			t.Errorf("got %s", m.YAML())
		}
	}
}

func TestUnusualSpacesSeparate(t *testing.T) {
	root, err := Parse("f", "a:\n\u00a0\u00a0-\u00a0{b:\u3000my\u00a0file,\u00a0c: 1}")
	if err != nil {
		t.Fatal(err)
	}
	if item := root.Get("a").Items[0]; item.Get("b").Text != "my\u00a0file" || item.Get("c") == nil {
		t.Errorf("got %s", root.YAML())
	}
}
