//go:build unix

package scenarios

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
)

// testdata/stored holds what each released format looked like. It is never
// regenerated: users have such folders.
func TestStoredFoldersOpenWhole(t *testing.T) {
	formats, err := filepath.Glob("testdata/stored/*")
	if err != nil || len(formats) == 0 {
		t.Fatalf("no stored folders: %v", err)
	}
	for _, folder := range formats {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			t.Parallel()
			s := newStage(t)
			s.must(os.CopyFS(s.dir, os.DirFS(folder)))
			stored := s.summary("results")
			s.start("report", "results").expect(0)
			rebuilt := s.summary("results")
			if len(rebuilt) != len(stored) || len(stored) == 0 {
				t.Fatalf("%d rows, want %d", len(rebuilt), len(stored))
			}
			for i, row := range stored {
				name := "results/runs/" + row["id"] + ".json"
				s.start("check", row["problem"], name).expect(0, row["status"])
				if !within(s.generic(row), s.generic(rebuilt[i])) {
					t.Errorf("row %v became %v", row, rebuilt[i])
				}
				if !within(s.generic(json.RawMessage(s.read(name))), s.generic(s.record("results", row["id"]))) {
					t.Errorf("reading %s loses part of it", name)
				}
			}
			s.start("run", "grid.yaml", "--out", "results").expect(0)
		})
	}
}

// generic returns a value as the maps and lists of its JSON.
func (s *stage) generic(value any) (tree any) {
	text, err := json.Marshal(value)
	s.must(err)
	s.must(json.Unmarshal(text, &tree))
	return tree
}

// within reports whether now has all that old has; it may have more fields.
func within(old, now any) bool {
	switch old := old.(type) {
	case map[string]any:
		fields, _ := now.(map[string]any)
		for key, value := range old {
			if field, ok := fields[key]; !ok || !within(value, field) {
				return false
			}
		}
		return true
	case []any:
		items, _ := now.([]any)
		return slices.EqualFunc(old, items, within)
	}
	return reflect.DeepEqual(old, now)
}
