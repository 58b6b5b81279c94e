package config

import (
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/yamldoc"
)

// Holds reports whether the document has the part that a path such as
// problem.constants.n points into. An experiment sweeps only those that do.
func (d *Document) Holds(path string) bool {
	keys := pathKeys(path)
	if d.root == nil || len(keys) < 3 {
		return d.root != nil
	}
	section := d.root.Get(keys[0]).Get(keys[1])
	if section == nil || section.Kind != yamldoc.Mapping || !holdsUsersNames(keys[0]+"."+keys[1]) {
		return section != nil
	}
	return section.Get(keys[2]) != nil
}

// Vary returns the document with value at a path that it [Document.Holds].
func (d *Document) Vary(path string, value *yamldoc.Node) (*Document, error) {
	root, err := replace(d.root, pathKeys(path), 0, value)
	if err != nil {
		return nil, err
	}
	return (&Document{path: d.path, root: root}).With(nil)
}

// ResolvedProblem returns the "problem" key alone as YAML; "" for other formats.
func (d *Document) ResolvedProblem() string {
	if d.root == nil {
		return ""
	}
	return d.root.Mapping().With("problem", d.root.Get("problem")).YAML()
}

func pathKeys(path string) []string {
	return strings.Split(strings.NewReplacer("[", ".", "]", "").Replace(strings.TrimSpace(path)), ".")
}
