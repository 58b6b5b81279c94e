package config

import (
	"encoding/hex"
	"math"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/yamldoc"
	"github.com/kaiho-opt/kaiho/core"
)

const (
	// maxStarts is far more solves than a multistart can use.
	maxStarts    = 1_000_000
	sha256Digits = 64
)

var methodKeys = []string{"name", "options", "then", "starts", "seed", "sha256"}

// A Step is one method of a chain.
type Step struct {
	Name string
	// Options holds each value as its text, or as a list of texts, for
	// [core.Description.Resolve] to read.
	Options core.Options
	// SHA256 pins the plugin's executable, in lower-case hexadecimal, or is "".
	SHA256 string
	// Starts is 0 where the config asks for no multistart.
	Starts int
	Seed   int64
	// Position is that of the name, and OptionPositions those of the options' keys.
	Position        source.Position
	OptionPositions map[string]source.Position
}

// ParseMethod reads a method's name or mapping, and those that follow it. A
// missing or empty node gives no steps.
func ParseMethod(node *yamldoc.Node) ([]Step, error) {
	var steps []Step
	for ; node != nil && node.Kind != yamldoc.Null; node = node.Get("then") {
		step, err := parseStep(node)
		if err != nil {
			return nil, err
		}
		steps = append(steps, step)
	}
	return steps, nil
}

func parseStep(node *yamldoc.Node) (step Step, err error) {
	if node.Kind == yamldoc.List {
		return step, node.Expected(`a name or a mapping, with "then" for the next method`)
	}
	node = longForm(node, "name")
	if err := node.CheckKeys(methodKeys...); err != nil {
		return step, err
	}
	name := node.Get("name")
	if name == nil {
		return step, node.Errorf(`the method has no "name"`)
	}
	if step.Name, err = name.Value("a method's name"); err != nil {
		return step, err
	}
	if strings.ContainsAny(step.Name, `/\`) {
		return step, name.Errorf(`%.60q is a path; a config names a method, such as "bvls", never an executable`, step.Name)
	}
	step.Position = name.Position()
	if pin := node.Get("sha256"); pin != nil {
		if _, err := hex.DecodeString(pin.Text); err != nil || len(pin.Text) != sha256Digits {
			return step, pin.Expected("64 hexadecimal digits")
		}
		step.SHA256 = strings.ToLower(pin.Text)
	}
	if err := step.parseMultistart(node); err != nil {
		return step, err
	}
	return step, step.parseOptions(node.Get("options"))
}

func (s *Step) parseMultistart(node *yamldoc.Node) (err error) {
	if starts := node.Get("starts"); starts != nil {
		count, err := starts.Int(1, maxStarts)
		if err != nil {
			return err
		}
		s.Starts = int(count)
	}
	if seed := node.Get("seed"); seed != nil {
		s.Seed, err = seed.Int(math.MinInt64, math.MaxInt64)
	}
	return err
}

func (s *Step) parseOptions(options *yamldoc.Node) error {
	s.Options, s.OptionPositions = core.Options{}, map[string]source.Position{}
	entries, err := entriesOf(options, "a mapping of the method's options")
	if err != nil {
		return err
	}
	for _, option := range entries {
		s.OptionPositions[option.Name()] = option.Key.Position()
		if option.Kind == yamldoc.Scalar {
			s.Options[option.Name()] = option.Text
			continue
		}
		if option.Kind != yamldoc.List {
			return option.Expected("a value or a list of numbers")
		}
		items := make([]any, len(option.Items))
		for i, item := range option.Items {
			if items[i], err = item.Value("a number"); err != nil {
				return err
			}
		}
		s.Options[option.Name()] = items
	}
	return nil
}

// entriesOf returns the values of a mapping that may be empty or missing.
func entriesOf(node *yamldoc.Node, what string) ([]*yamldoc.Node, error) {
	switch {
	case node == nil:
		return nil, nil
	case node.Kind != yamldoc.Mapping && node.Kind != yamldoc.Null:
		return nil, node.Expected(what)
	}
	return node.Items, nil
}

// longForm returns {key: node} for a scalar, which is short for that.
func longForm(node *yamldoc.Node, key string) *yamldoc.Node {
	if node.Kind != yamldoc.Scalar {
		return node
	}
	return node.Mapping().With(key, node)
}
