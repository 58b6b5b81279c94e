package core

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kaiho-opt/kaiho/core/suggest"
)

// OptionType names the Go type of a resolved option.
type OptionType string

const (
	OptionBool   OptionType = "bool"    // bool
	OptionInt    OptionType = "integer" // int64
	OptionFloat  OptionType = "number"  // float64, finite
	OptionString OptionType = "string"  // string
	OptionFloats OptionType = "numbers" // []float64, finite
)

// An Option describes one setting of a method.
type Option struct {
	Name    string     `json:"name"`
	Type    OptionType `json:"type"`
	Default any        `json:"default"`
	Doc     string     `json:"doc"`
	// Choices, if any, are the only values that a string may take.
	Choices []string `json:"choices,omitempty"`
	// Min and Max, if set, are the least and the greatest value of a number.
	Min *float64 `json:"min,omitempty"`
	Max *float64 `json:"max,omitempty"`
}

// Options holds settings by name.
type Options map[string]any

// An OptionError says why an option was refused.
type OptionError struct{ Name, Cause string }

func (e *OptionError) Error() string { return fmt.Sprintf("option %q: %s", e.Name, e.Cause) }

// Resolve checks the given options and returns every option of the method, as
// the Go type that its [OptionType] names. Values may come as text, and numbers
// as any of int, int64 and float64. Its error is an [OptionError].
func (d Description) Resolve(given Options) (Options, error) {
	names := make([]string, len(d.Options))
	for i, option := range d.Options {
		names[i] = option.Name
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if !slices.Contains(names, name) {
			return nil, &OptionError{name, d.Name + " has no such option" + hintOrList(name, names)}
		}
	}
	resolved := make(Options, len(d.Options))
	for _, option := range d.Options {
		value, ok := given[option.Name]
		if !ok {
			value = option.Default
		}
		value, err := option.convert(value)
		if err != nil {
			return nil, &OptionError{option.Name, err.Error()}
		}
		resolved[option.Name] = value
	}
	return resolved, nil
}

func hintOrList(word string, known []string) string {
	if hint := suggest.Hint(word, known); hint != "" || len(known) == 0 {
		return hint
	}
	return "; choose from " + strings.Join(known, ", ")
}

func (o Option) convert(value any) (any, error) {
	switch o.Type {
	case OptionBool:
		truth, err := strconv.ParseBool(fmt.Sprint(value))
		if err != nil {
			return nil, fmt.Errorf("%s is not true or false", quoted(value))
		}
		return truth, nil
	case OptionInt:
		return o.integer(value)
	case OptionFloat:
		return o.number(value)
	case OptionFloats:
		return o.numbers(value)
	case OptionString:
		text := fmt.Sprint(value)
		if len(o.Choices) > 0 && !slices.Contains(o.Choices, text) {
			return nil, fmt.Errorf("%q is not one of its values%s", text, hintOrList(text, o.Choices))
		}
		return text, nil
	}
	return nil, fmt.Errorf("the method gives it the unknown type %q", o.Type)
}

func quoted(value any) string { return strconv.Quote(fmt.Sprint(value)) }

func (o Option) number(value any) (float64, error) {
	number, err := strconv.ParseFloat(strings.TrimSpace(fmt.Sprint(value)), 64)
	switch {
	case err != nil || !allFinite(number):
		return 0, fmt.Errorf("%s is not a finite number", quoted(value))
	case o.Min != nil && number < *o.Min:
		return 0, fmt.Errorf("%v is below the least value, %v", number, *o.Min)
	case o.Max != nil && number > *o.Max:
		return 0, fmt.Errorf("%v is above the greatest value, %v", number, *o.Max)
	}
	return number, nil
}

func (o Option) integer(value any) (int64, error) {
	number, err := o.number(value)
	if err != nil {
		return 0, err
	}
	if whole, err := strconv.ParseInt(fmt.Sprint(value), 10, 64); err == nil {
		return whole, nil
	}
	if number != math.Trunc(number) || math.Abs(number) >= 1<<63 {
		return 0, fmt.Errorf("%v is not a whole number of at most 63 bits", number)
	}
	return int64(number), nil
}

func (o Option) numbers(value any) ([]float64, error) {
	items, ok := value.([]any)
	if !ok && value != nil {
		// Text such as "[1, 2]", and any slice of numbers, print as separated items.
		separates := func(r rune) bool { return strings.ContainsRune("[], \t", r) }
		for _, field := range strings.FieldsFunc(fmt.Sprint(value), separates) {
			items = append(items, field)
		}
	}
	numbers := make([]float64, len(items))
	for i, item := range items {
		var err error
		if numbers[i], err = o.number(item); err != nil {
			return nil, fmt.Errorf("item %d: %w", i+1, err)
		}
	}
	return numbers, nil
}
