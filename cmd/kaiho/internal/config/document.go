// Package config turns a problem's file into a core.Problem and the methods to
// run on it. All of its errors are of type *source.Error.
package config

import (
	"path/filepath"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/minibex"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/nl"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/yamldoc"
	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/expr"
)

// format is the version of the config language.
const format = 1

var documentKeys = []string{"format", "problem", "method"}

// A Document is a problem's file whose formulas and data are not yet read.
type Document struct {
	path    string
	root    *yamldoc.Node
	methods []Step
}

// Loaded is a problem, ready to solve.
type Loaded struct {
	Problem  core.Problem
	Warnings []string
	// Files lists every file that was read, the problem's own first.
	Files []string
	// Columns names the data columns of the problem's model.
	Columns []string
	// Curves describes the formulas under "fit", one for each of the model's residuals.
	Curves []Curve
	// AsEquations is set for an AMPL model that is only a system of equations. It
	// restates Problem for methods that take equations but no design problems.
	AsEquations func() (core.Problem, error)
}

// A Curve is one fitted relation, as nodes of the problem's graph. Its residual
// is (Predicted − Observed)/Sigma.
type Curve struct {
	// Label is the text of the observed side, such as "log(y)".
	Label                      string
	Observed, Predicted, Sigma expr.ID
}

// Open reads a YAML config and applies overrides of the form PATH=VALUE. It
// leaves a Minibex or AMPL model for [Document.Load] to read.
func Open(path string, sets []string) (*Document, error) {
	d := &Document{path: path}
	if ext := d.extension(); ext == ".bch" || ext == ".mbx" || ext == ".nl" {
		return d.With(sets)
	}
	var err error
	if d.root, err = yamldoc.ReadFile(path); err != nil {
		return nil, err
	}
	return d.With(sets)
}

func (d *Document) extension() string { return strings.ToLower(filepath.Ext(d.path)) }

// With returns the document after more overrides, and leaves d as it is.
func (d *Document) With(sets []string) (*Document, error) {
	if d.root == nil {
		if len(sets) > 0 {
			return nil, source.Position{File: d.path}.Errorf("--set changes only YAML configs; give a method's options with --option")
		}
		return d, nil
	}
	root, err := d.root, checkDocument(d.root)
	for i := 0; i < len(sets) && err == nil; i++ {
		root, err = override(root, sets[i])
	}
	if err == nil {
		err = checkDocument(root)
	}
	if err != nil {
		return nil, err
	}
	methods, err := ParseMethod(root.Get("method"))
	if err != nil {
		return nil, err
	}
	return &Document{path: d.path, root: root, methods: methods}, nil
}

func checkDocument(root *yamldoc.Node) error {
	if root.Kind == yamldoc.Null {
		return root.Errorf(`the file is empty; a config has the keys "problem" and "method"`)
	}
	if version := root.Get("format"); version != nil {
		if _, err := version.Int(format, format); err != nil {
			return version.Errorf("format %.40q is unknown; this version of Kaiho reads format %d", version.Text, format)
		}
	}
	if experiment := root.Get("experiment"); experiment != nil {
		return experiment.Key.Errorf(`this file is an experiment, which "kaiho run" takes`)
	}
	for _, key := range problemKeys {
		if misplaced := root.Get(key); misplaced != nil {
			return misplaced.Key.Errorf(`unknown key %q here; it belongs under "problem"`, key)
		}
	}
	if err := root.CheckKeys(documentKeys...); err != nil {
		return err
	}
	problem := root.Get("problem")
	if problem == nil {
		return root.Errorf(`the key "problem" is missing`)
	}
	if misplaced := problem.Get("method"); misplaced != nil {
		return misplaced.Key.Errorf(`unknown key "method" here; it belongs beside "problem", not under it`)
	}
	return problem.CheckKeys(problemKeys...)
}

// Methods returns the chain of methods that the file names, if any.
func (d *Document) Methods() []Step { return d.methods }

// Resolved returns the config as YAML, after its overrides; "" for other formats.
func (d *Document) Resolved() string {
	if d.root == nil {
		return ""
	}
	return d.root.YAML()
}

// Load builds the problem, reading any data that it names.
func (d *Document) Load() (*Loaded, error) {
	if d.root != nil {
		return loadProblem(d.path, d.root.Get("problem"))
	}
	if d.extension() == ".nl" {
		return loadAMPL(d.path)
	}
	problem, warnings, err := minibex.Read(d.path)
	if err != nil {
		return nil, err
	}
	return &Loaded{Problem: problem, Warnings: warnings, Files: []string{d.path}}, nil
}

func loadAMPL(path string) (*Loaded, error) {
	model, err := nl.Open(path)
	if err != nil {
		return nil, err
	}
	return FromAMPL(model)
}

// FromAMPL returns the problem of an AMPL model that has been read.
func FromAMPL(model *nl.Model) (*Loaded, error) {
	problem, err := model.Design()
	if err != nil {
		return nil, err
	}
	loaded := &Loaded{Problem: problem, Warnings: model.Warnings, Files: model.Files}
	if model.IsSystem() {
		loaded.AsEquations = func() (core.Problem, error) { return model.Equations() }
	}
	return loaded, nil
}
