package experiment

import (
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/config"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/yamldoc"
	"github.com/kaiho-opt/kaiho/core"
)

const optionPrefix = "method.options."

// An axis is one swept path with its values.
type axis struct {
	key    *yamldoc.Node
	values []*yamldoc.Node
}

func (a axis) path() string    { return a.key.Text }
func (a axis) ofProblem() bool { return strings.HasPrefix(a.path(), "problem.") }

func (f *File) readSweep() error {
	sweep := f.root.Get("sweep")
	if sweep == nil || sweep.Kind == yamldoc.Null {
		return nil
	}
	if sweep.Kind != yamldoc.Mapping {
		return sweep.Expected("a mapping from paths to lists, such as {problem.constants.n: [2, 4]}")
	}
	for _, entry := range sweep.Items {
		a := axis{entry.Key, entry.AsList()}
		if path := a.path(); !a.ofProblem() && !strings.HasPrefix(path, optionPrefix) && path != "method.starts" && path != "method.seed" {
			return a.key.Errorf("cannot sweep %q; a path is problem.KEY..., method.options.NAME, method.starts or method.seed", path)
		}
		if len(a.values) == 0 {
			return entry.Errorf("%s has no values", a.path())
		}
		seen := map[string]bool{}
		for _, value := range a.values {
			text := valueText(value)
			if value.Kind == yamldoc.Null || text == "" {
				return value.Errorf("a value of %s is empty", a.path())
			}
			if seen[text] {
				return value.Errorf(`%s lists %.40q twice; "repeats" runs a point more than once`, a.path(), text)
			}
			seen[text] = true
		}
		f.axes = append(f.axes, a)
	}
	return nil
}

// valueText returns a swept value on one line.
func valueText(value *yamldoc.Node) string {
	var items []string
	for _, item := range value.Items {
		if items = append(items, valueText(item)); value.Kind == yamldoc.Mapping {
			items[len(items)-1] = item.Name() + ": " + valueText(item)
		}
	}
	switch value.Kind {
	case yamldoc.List:
		return "[" + strings.Join(items, ", ") + "]"
	case yamldoc.Mapping:
		return "{" + strings.Join(items, ", ") + "}"
	}
	return value.Text
}

// A point holds a value for each axis, or nil for one that is not varied.
type point []*yamldoc.Node

// product yields base with each combination of values on the chosen axes, the
// last axis fastest. The point is reused.
func product(axes []axis, chosen []int, base point) iter.Seq[point] {
	return func(yield func(point) bool) {
		p := slices.Clone(base)
		var fill func(rest []int) bool
		fill = func(rest []int) bool {
			if len(rest) == 0 {
				return yield(p)
			}
			for _, value := range axes[rest[0]].values {
				if p[rest[0]] = value; !fill(rest[1:]) {
					return false
				}
			}
			return true
		}
		fill(chosen)
	}
}

func (p point) texts() []string {
	texts := make([]string, len(p))
	for i, value := range p {
		if value != nil {
			texts[i] = valueText(value)
		}
	}
	return texts
}

// reaches reports whether a method's axis applies to step k of a chain: an option
// to each step that has it, starts and seed to the first.
func (a axis) reaches(k int, method core.Description) bool {
	name, isOption := strings.CutPrefix(a.path(), optionPrefix)
	if !isOption {
		return k == 0 && !a.ofProblem()
	}
	return slices.ContainsFunc(method.Options, func(option core.Option) bool { return option.Name == name })
}

// apply returns the step with a value of a method's axis, read as a config's would be.
func (a axis) apply(step config.Step, value *yamldoc.Node) (config.Step, error) {
	key, setting := strings.TrimPrefix(a.path(), "method."), value
	name, isOption := strings.CutPrefix(a.path(), optionPrefix)
	if isOption {
		key, setting = "options", value.Mapping().With(name, value)
	}
	parsed, err := config.ParseMethod(value.Mapping().With("name", value.Scalar(step.Name)).With(key, setting))
	if err != nil {
		return step, err
	}
	switch key {
	case "starts":
		step.Starts = parsed[0].Starts
	case "seed":
		step.Seed = parsed[0].Seed
	default:
		options, positions := core.Options{}, map[string]source.Position{}
		maps.Copy(options, step.Options)
		maps.Copy(positions, step.OptionPositions)
		options[name], positions[name] = parsed[0].Options[name], value.Position()
		step.Options, step.OptionPositions = options, positions
	}
	return step, nil
}
