package config

import (
	"slices"
	"strconv"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/yamldoc"
)

// maxPathLength is above the depth of any config that can be read.
const maxPathLength = 100

// override returns the tree after one PATH=VALUE. A key that it adds is checked
// with the rest when the config is read, and the error then names the override.
func override(root *yamldoc.Node, set string) (*yamldoc.Node, error) {
	path, text, ok := strings.Cut(set, "=")
	origin := source.Position{File: "--set " + path}
	keys := pathKeys(path)
	if !ok || slices.Contains(keys, "") || len(keys) > maxPathLength {
		return nil, origin.Errorf("expected PATH=VALUE, as in problem.constants.n=50")
	}
	value, err := yamldoc.ParseValue(origin.File, text)
	if err != nil {
		return nil, err
	}
	if value.Kind == yamldoc.Null {
		return nil, origin.Errorf("the value is empty")
	}
	return replace(root, keys, 0, value)
}

// replace returns node, which keys[:depth] leads to, with value at the rest of the path.
func replace(node *yamldoc.Node, keys []string, depth int, value *yamldoc.Node) (*yamldoc.Node, error) {
	if depth == len(keys) {
		return value, nil
	}
	key, parent := keys[depth], strings.Join(keys[:depth], ".")
	if node.Kind == yamldoc.List {
		i, err := strconv.Atoi(key)
		if err != nil || i < 1 || i > len(node.Items) {
			return nil, value.Errorf("%s is a list, whose items are numbered from 1 to %d", parent, len(node.Items))
		}
		item, err := replace(node.Items[i-1], keys, depth+1, value)
		if err != nil {
			return nil, err
		}
		return node.WithItem(i-1, item), nil
	}
	if short := shortFormKey(keys[:depth]); short != "" {
		node = longForm(node, short)
	}
	if node.Kind == yamldoc.Scalar {
		return nil, value.Errorf("%s is a single value, with no %q inside it", parent, key)
	}
	child := node.Get(key)
	if child == nil && holdsUsersNames(parent) {
		return nil, value.Errorf("%s has no %q%s", parent, key, yamldoc.Choose(key, node.Names()))
	}
	if child == nil {
		child = value.Mapping()
	}
	child, err := replace(child, keys, depth+1, value)
	if err != nil {
		return nil, err
	}
	return node.With(key, child), nil
}

// holdsUsersNames reports that any key would be valid at this path, so that
// only those already in the file can be told from mistakes.
func holdsUsersNames(path string) bool {
	switch strings.TrimPrefix(path, "problem.") {
	case "constants", "functions", "variables", "data.columns":
		return true
	}
	list, _, _ := strings.Cut(strings.TrimPrefix(path, "problem."), ".")
	return list == "constraints" || list == "equations" || list == "residuals" || list == "fit"
}

// shortFormKey returns the key that a scalar at this path stands for, or "".
func shortFormKey(keys []string) string {
	switch strings.Join(keys, ".") {
	case "method", "problem.loss":
		return "name"
	case "problem.data", "problem.linear.matrix", "problem.linear.rhs":
		return "file"
	}
	if len(keys) > 0 && keys[len(keys)-1] == "then" {
		return "name"
	}
	return ""
}
