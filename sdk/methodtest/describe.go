package methodtest

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/host"
)

func (s *suite) checkDescription() (string, error) {
	if err := guard(func() error { s.description = s.method.Describe(); return nil }); err != nil {
		return "", err
	}
	d := s.description
	faults := []error{host.CheckName(d.Name)}
	require := func(holds bool, format string, args ...any) {
		if !holds {
			faults = append(faults, fmt.Errorf(format, args...))
		}
	}
	if name, ok := strings.CutPrefix(filepath.Base(s.executable), host.Prefix); ok {
		require(strings.TrimSuffix(name, filepath.Ext(name)) == d.Name, "the file is named for the method %q, but describes %q", name, d.Name)
	}
	require(d.Version != "", "it has no version")
	require(d.Summary != "", "it has no summary")
	require(len(d.Kinds) > 0, "it takes no kind of problem")
	for _, kind := range d.Kinds {
		require(slices.Contains(kinds, kind), "the kind %q is none of %v", kind, kinds)
	}
	for i, option := range d.Options {
		require(option.Name != "" && strings.Trim(option.Name, "abcdefghijklmnopqrstuvwxyz0123456789_") == "", "option %q is not named in snake_case", option.Name)
		require(option.Doc != "", "option %q has no documentation", option.Name)
		require(!slices.ContainsFunc(d.Options[:i], func(o core.Option) bool { return o.Name == option.Name }), "option %q is listed twice", option.Name)
	}
	_, err := d.Resolve(s.config.Options)
	return fmt.Sprintf("%s %s", d.Name, d.Version), errors.Join(append(faults, err)...)
}

// A setting is one option's value.
type setting struct {
	name  string
	value any
}

// with returns the suite's options and one more.
func (s *suite) with(extra setting) core.Options {
	options := core.Options{}
	maps.Copy(options, s.config.Options)
	options[extra.name] = extra.value
	return options
}

func badSettings(d core.Description) []setting {
	settings := []setting{{"no_such_option", 1}}
	for _, o := range d.Options {
		if o.Type != core.OptionString || len(o.Choices) > 0 {
			settings = append(settings, setting{o.Name, "not a value"})
		}
		if o.Type == core.OptionString || o.Type == core.OptionBool {
			continue
		}
		if o.Min != nil {
			settings = append(settings, setting{o.Name, *o.Min - 1 - math.Abs(*o.Min)})
		}
		if o.Max != nil {
			settings = append(settings, setting{o.Name, *o.Max + 1 + math.Abs(*o.Max)})
		}
	}
	return settings
}

// allowedSettings returns the values that are least likely to have been tried.
// A greatest value is left out, since it may ask for any amount of memory.
func allowedSettings(d core.Description) []setting {
	var settings []setting
	for _, o := range d.Options {
		for _, choice := range o.Choices {
			settings = append(settings, setting{o.Name, choice})
		}
		switch {
		case o.Type == core.OptionBool:
			settings = append(settings, setting{o.Name, true}, setting{o.Name, false})
		case o.Min != nil && (o.Type == core.OptionInt || o.Type == core.OptionFloat):
			settings = append(settings, setting{o.Name, *o.Min})
		}
	}
	return settings
}

// firstExample returns the simplest problem of the first kind that the method takes.
func (s *suite) firstExample() example { return examples[s.description.Kinds[0]][0] }

func (s *suite) checkBadOptions() (string, error) {
	settings := badSettings(s.description)
	for _, bad := range settings {
		_, err := s.solve(s.ctx, s.firstExample().build(), s.with(bad), briefLimit)
		if option, ok := errors.AsType[*core.OptionError](err); !ok || option.Name != bad.name {
			if err == nil {
				err = errors.New("it was accepted; call sdk.Prepare first")
			}
			return "", fmt.Errorf("%s=%v must give a core.OptionError that names it: %w", bad.name, bad.value, err)
		}
	}
	return s.byHost(fmt.Sprintf("%d refused", len(settings))), nil
}

// byHost says who did the refusing, where that is not the method.
func (s *suite) byHost(detail string) string {
	if s.executable != "" {
		return detail + " by the host, from the description"
	}
	return detail
}

// checkAllowedOptions looks only for crashes, since an extreme value may well
// spoil the answer.
func (s *suite) checkAllowedOptions() (string, error) {
	settings := allowedSettings(s.description)
	if len(settings) == 0 {
		return "", skip("no option has choices or a least value")
	}
	for _, allowed := range settings {
		_, err := s.solve(s.ctx, s.firstExample().build(), s.with(allowed), briefLimit)
		_, refused := errors.AsType[*core.Refusal](err)
		if _, declined := errors.AsType[*core.OptionError](err); err != nil && !refused && !declined {
			return "", fmt.Errorf("with %s=%v: %w", allowed.name, allowed.value, err)
		}
	}
	return fmt.Sprintf("%d tried", len(settings)), nil
}

func (s *suite) checkOtherKinds() (string, error) {
	others := slices.DeleteFunc(slices.Clone(kinds), func(kind core.Kind) bool { return slices.Contains(s.description.Kinds, kind) })
	if len(others) == 0 {
		return "", skip("it takes every kind")
	}
	for _, kind := range others {
		_, err := s.solve(s.ctx, examples[kind][0].build(), s.config.Options, briefLimit)
		if _, refused := errors.AsType[*core.Refusal](err); !refused {
			if err == nil {
				err = errors.New("it was accepted; call sdk.Prepare first")
			}
			return "", fmt.Errorf("a problem of kind %s must give a core.Refusal: %w", kind, err)
		}
	}
	return s.byHost(fmt.Sprintf("%d refused", len(others))), nil
}
