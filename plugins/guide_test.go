package plugins_test

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestTheLibraryGuideQuotesTheExamples(t *testing.T) {
	unindented := func(path string) string {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return strings.ReplaceAll(string(text), "\t", "")
	}
	examples := unindented("example_test.go") + unindented("../configs/tenbar/plugin_test.go")
	blocks := regexp.MustCompile("(?s)```go(.*?)```").FindAllStringSubmatch(unindented("../docs/library.md"), -1)
	if len(blocks) == 0 {
		t.Fatal("the guide has no code")
	}
	for _, block := range blocks {
		if !strings.Contains(examples, block[1]) {
			t.Errorf("no example has:%s", block[1])
		}
	}
}
