package config

import (
	"path/filepath"
	"testing"
)

const repository = "../../../.."

func TestSharedCasesLoad(t *testing.T) {
	paths, _ := filepath.Glob(repository + "/../shared/cases/*/*.yaml")
	if len(paths) == 0 {
		t.Skip("../shared is absent")
	}
	for _, path := range paths {
		document, err := Open(path, nil)
		if err == nil {
			_, err = document.Load()
		}
		if err != nil {
			t.Error(err)
		}
	}
}
