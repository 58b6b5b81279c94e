// Package nl reads the text form of AMPL's .nl files, which David Gay's
// "Writing .nl Files" describes.
package nl

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
	"github.com/kaiho-opt/kaiho/core/expr"
)

// maxFileBytes bounds the whole model too, since nothing in a .nl file expands.
const maxFileBytes = 256 << 20

// A Model is the content of a .nl file and of the name files beside it.
type Model struct {
	Header Header
	// Files are the files that were read.
	Files    []string
	Warnings []string

	graph       *expr.Graph
	variables   []variable
	constraints []constraint
	// objective is the first one, or zero if there is none.
	objective expr.ID
	maximize  bool
}

// A span holds two bounds, which are constants of the graph or absent.
type span struct{ lower, upper expr.ID }

const absent expr.ID = -1

type variable struct {
	name string
	span
	start float64
}

type constraint struct {
	name string
	span
	body expr.ID
}

// Open reads a model, with the names in the .col and .row files if they exist.
func Open(path string) (*Model, error) {
	data, err := source.ReadFile(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	if isBinary(data) {
		return nil, source.Position{File: path, Line: 1}.Errorf(
			"binary .nl files are not supported; write text, in AMPL with \"option auxfiles rc; write gNAME;\"")
	}
	text, err := source.Decode(path, data, "")
	if err != nil {
		return nil, err
	}
	m, err := parse(path, text)
	if err != nil {
		return nil, err
	}
	if err := m.readNames(strings.TrimSuffix(path, filepath.Ext(path))); err != nil {
		return nil, err
	}
	return m, nil
}

// isBinary recognises the first letters of AMPL's binary formats.
func isBinary(data []byte) bool {
	return len(data) > 1 && bytes.ContainsAny(data[:1], "bBhHzZ") && bytes.ContainsAny(data[1:2], "0123456789 \t\n")
}

func (m *Model) readNames(stub string) error {
	columns, err := m.nameList(stub+".col", len(m.variables), len(m.variables))
	if err != nil {
		return err
	}
	for j, name := range columns {
		m.variables[j].name = name
	}
	// The objectives' names follow the constraints'.
	rows, err := m.nameList(stub+".row", len(m.constraints), len(m.constraints)+m.Header.Objectives)
	for i, name := range rows {
		m.constraints[i].name = name
	}
	return err
}

// nameList returns the first count lines of a file that should have count or
// total of them, or nothing if the file is absent or belongs to another model.
func (m *Model) nameList(path string, count, total int) ([]string, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	data, err := source.ReadFile(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	text, err := source.Decode(path, data, "")
	if err != nil {
		return nil, err
	}
	m.Files = append(m.Files, path)
	var names []string
	for line := range strings.Lines(text) {
		if name := strings.TrimSpace(line); name != "" {
			names = append(names, name)
		}
	}
	if len(names) != count && len(names) != total {
		m.Warnings = append(m.Warnings, fmt.Sprintf("%s has %d names where the model has %d, so it is not used", path, len(names), total))
		return nil, nil
	}
	return names[:count], nil
}
