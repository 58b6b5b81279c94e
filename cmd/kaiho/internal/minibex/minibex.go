// Package minibex reads Minibex, the modelling language of IBEX.
//
// A file is parsed to a tree, and the tree is then run: loops are unrolled,
// functions inlined and matrices expanded into one graph of scalars.
package minibex

import (
	"fmt"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
	"github.com/kaiho-opt/kaiho/core"
)

// The limits lie well above real models, and keep any file to a few seconds
// and some hundreds of megabytes.
const (
	maxFileBytes = 64 << 20
	maxTokens    = 5_000_000
	maxNesting   = 1000
	// maxEntries bounds one vector or matrix, the variables and the constraints.
	maxEntries = 1_000_000
	maxNodes   = 3_000_000
	// maxSteps bounds the scalar operations done in expanding a model.
	maxSteps = 30_000_000
	// projectionMargin allows for loops whose early turns are the longest.
	projectionMargin = 4
)

// Read returns the problem in a Minibex file, and warnings about it. The problem
// is a design if the file has a minimize section, and equations otherwise.
func Read(path string) (core.Problem, []string, error) {
	data, err := source.ReadFile(path, maxFileBytes)
	if err != nil {
		return nil, nil, err
	}
	text, err := source.Decode(path, data, "")
	if err != nil {
		return nil, nil, err
	}
	return parse(path, text, maxSteps)
}

func parse(path, text string, stepLimit int) (problem core.Problem, warnings []string, err error) {
	notes := &diagnostics{path: path, given: map[string]bool{}}
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case bailout:
			err = cause.err
		default:
			panic(cause)
		}
	}()
	problem = build(notes, parseFile(notes, text), stepLimit)
	return problem, notes.warnings, nil
}

// A place is a line and a column, from 1.
type place struct{ line, column int32 }

// bailout carries the first error up to parse, through the recursion.
type bailout struct{ err error }

// diagnostics reports on one file.
type diagnostics struct {
	path     string
	warnings []string
	given    map[string]bool
}

func (d *diagnostics) position(at place) source.Position {
	return source.Position{File: d.path, Line: int(at.line), Column: int(at.column)}
}

// fail ends the reading with an error.
func (d *diagnostics) fail(at place, format string, args ...any) {
	panic(bailout{d.position(at).Errorf(format, args...)})
}

// warn records the first warning of each format.
func (d *diagnostics) warn(at place, format string, args ...any) {
	if !d.given[format] {
		d.given[format] = true
		d.warnings = append(d.warnings, d.position(at).String()+": "+fmt.Sprintf(format, args...))
	}
}
