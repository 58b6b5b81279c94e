// Package yamldoc reads YAML files as trees that keep case, order, the text of
// each value and its exact place. All of its errors are of type *source.Error.
package yamldoc

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/kaiho-opt/kaiho/core/suggest"
)

// Kind is the shape of a [Node].
type Kind uint8

const (
	Null Kind = iota
	Scalar
	List
	Mapping
)

// A Node is a value, with aliases and merge keys already expanded.
type Node struct {
	Kind Kind
	// Text is a scalar's value.
	Text string
	// Items are a list's items, or a mapping's values in the order written.
	Items []*Node
	// Key is the key under which a mapping holds this node, or nil.
	Key *Node

	file         *file
	line, column int
	style        yaml.Style
	// inFlow is set inside [...] and {...}, where a comma ends a plain scalar.
	inFlow bool
}

// Name returns the text of the node's key, or "".
func (n *Node) Name() string {
	if n.Key == nil {
		return ""
	}
	return n.Key.Text
}

// Names returns a mapping's keys in order.
func (n *Node) Names() []string {
	names := make([]string, len(n.Items))
	for i, item := range n.Items {
		names[i] = item.Name()
	}
	return names
}

// Get returns a mapping's value for a key. It returns nil if there is none, or
// if n is nil or no mapping.
func (n *Node) Get(key string) *Node {
	if i := n.index(key); i >= 0 {
		return n.Items[i]
	}
	return nil
}

func (n *Node) index(key string) int {
	if n == nil || n.Kind != Mapping {
		return -1
	}
	return slices.IndexFunc(n.Items, func(item *Node) bool { return item.Name() == key })
}

// Errorf returns an error at the node.
func (n *Node) Errorf(format string, args ...any) error { return n.Position().Errorf(format, args...) }

// Expected returns the error for a node that is not what was wanted, as in
// `size must be a number, not a list`.
func (n *Node) Expected(wanted string) error {
	found := [...]string{Null: "empty", Scalar: fmt.Sprintf("%.40q", n.Text), List: "a list", Mapping: "a mapping"}[n.Kind]
	subject := "this"
	if n.Key != nil {
		subject = fmt.Sprintf("%.40q", n.Name())
	}
	if n.Kind == Scalar && strings.Contains(n.Text, ":") {
		found += " (YAML needs a space after a key's colon)"
	}
	return n.Errorf("%s must be %s, not %s", subject, wanted, found)
}

// CheckKeys returns an error unless n is a mapping of known keys.
func (n *Node) CheckKeys(known ...string) error {
	if n.Kind != Mapping {
		return n.Expected("a mapping with the keys " + strings.Join(known, ", "))
	}
	for _, item := range n.Items {
		if !slices.Contains(known, item.Name()) {
			return item.Key.Errorf("unknown key %.40q%s", item.Name(), keyHint(item, known))
		}
	}
	return nil
}

func keyHint(item *Node, known []string) string {
	if item.Kind == Null && item.inFlow && strings.Contains(item.Name(), ":") {
		return "; YAML needs a space after a key's colon"
	}
	if item.Kind == Null && item.inFlow && strings.ContainsAny(item.Name(), ")0123456789") {
		return "; inside {...} YAML ends a value at a comma, so quote a formula that has one, and write decimals with a point"
	}
	return Choose(item.Name(), known)
}

// Choose ends a message about an unknown word with the nearest known one, or
// else with all of them.
func Choose(word string, known []string) string {
	const most = 20
	if hint := suggest.Hint(word, known); hint != "" || len(known) == 0 || len(known) > most {
		return hint
	}
	return "; choose from " + strings.Join(known, ", ")
}

// Value returns the text of a scalar. what describes it for the error.
func (n *Node) Value(what string) (string, error) {
	if n.Kind != Scalar || n.Text == "" {
		return "", n.Expected(what)
	}
	return n.Text, nil
}

// Bool reads true or false; yes, no, on and off will also do.
func (n *Node) Bool() (bool, error) {
	if n.Kind == Scalar {
		switch strings.ToLower(n.Text) {
		case "true", "yes", "on":
			return true, nil
		case "false", "no", "off":
			return false, nil
		}
	}
	return false, n.Expected("true or false")
}

// Int reads a whole number from least to most, which may be written as 1e3.
func (n *Node) Int(least, most int64) (int64, error) {
	whole, err := strconv.ParseInt(n.Text, 10, 64)
	if value, floatErr := strconv.ParseFloat(n.Text, 64); err != nil && floatErr == nil && value == math.Trunc(value) && math.Abs(value) < 1<<53 {
		whole, err = int64(value), nil
	}
	if n.Kind != Scalar || err != nil || whole < least || whole > most {
		return 0, n.Expected(fmt.Sprintf("a whole number from %d to %d", least, most))
	}
	return whole, nil
}

// AsList returns a list's items, nothing for an empty or missing node, and any
// other node as the only item.
func (n *Node) AsList() []*Node {
	switch {
	case n == nil || n.Kind == Null:
		return nil
	case n.Kind == List:
		return n.Items
	}
	return []*Node{n}
}

// YAML returns the tree as text, without its comments.
func (n *Node) YAML() string {
	var text strings.Builder
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	// Encoding fails only on nodes that Parse does not make, or if the writer does.
	_ = encoder.Encode(n.encodable())
	_ = encoder.Close()
	return text.String()
}

func (n *Node) encodable() *yaml.Node {
	kinds := [...]yaml.Kind{Null: yaml.ScalarNode, Scalar: yaml.ScalarNode, List: yaml.SequenceNode, Mapping: yaml.MappingNode}
	out := &yaml.Node{Kind: kinds[n.Kind], Value: n.Text, Style: n.style & yaml.FlowStyle}
	switch {
	case n.Kind == Null:
		out.Value = "null"
	case n.Kind == Scalar && (out.ShortTag() == nullTag || n.Text == "<<" || strings.Contains(n.Text, "\n")):
		out.Style = yaml.DoubleQuotedStyle
	}
	for _, item := range n.Items {
		if n.Kind == Mapping {
			out.Content = append(out.Content, item.Key.encodable())
		}
		out.Content = append(out.Content, item.encodable())
	}
	return out
}
