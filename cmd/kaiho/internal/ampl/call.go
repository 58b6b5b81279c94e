// Package ampl speaks the convention by which AMPL, Pyomo and JuMP call a
// solver: they write STUB.nl, run "solver STUB -AMPL", and read STUB.sol.
package ampl

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/source"
)

const (
	flag = "-AMPL"
	// OptionsVariable is the environment variable in which callers pass options.
	OptionsVariable = "kaiho_options"
)

// A Call is a command line in the convention.
type Call struct {
	// Model is the file to read, and Solution the file to write.
	Model, Solution string
	// Options are those of the environment and then the arguments; a later one wins.
	Options []Option
}

// An Option is one keyword with its value.
type Option struct {
	Name, Value string
	// Origin is where it was given, for messages.
	Origin source.Position
}

// IsCall reports whether a command line follows the convention.
func IsCall(args []string) bool { return slices.Contains(args, flag) }

// ParseCall reads a command line, and the value of [OptionsVariable].
func ParseCall(args []string, environment string) (Call, error) {
	args = slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return arg == flag })
	if len(args) == 0 || strings.HasPrefix(args[0], "-") {
		return Call{}, errors.New("the model is not named; usage: kaiho STUB -AMPL [NAME=VALUE ...]")
	}
	stub := strings.TrimSuffix(args[0], ".nl")
	call := Call{Model: stub + ".nl", Solution: stub + ".sol"}
	if err := call.addPhrases(environment); err != nil {
		return Call{}, err
	}
	origin := source.Position{File: flag}
	for _, arg := range args[1:] {
		// Pyomo leaves a value's spaces bare, and JuMP puts quotes around any text.
		name, value, ok := strings.Cut(arg, "=")
		if !ok || name == "" {
			return Call{}, origin.Errorf("%q is not of the form NAME=VALUE", arg)
		}
		call.Options = append(call.Options, Option{strings.TrimSpace(name), unquote(strings.TrimSpace(value)), origin})
	}
	return call, nil
}

// addPhrases reads options written as "name=value" or "name value", with values
// in quotes if they have spaces.
func (c *Call) addPhrases(text string) error {
	origin := source.Position{File: OptionsVariable}
	phrase := regexp.MustCompile(`^([^\s="']+)(?:\s*=\s*|\s+)("[^"]*"|'[^']*'|[^\s="']+)(?:\s+|$)`)
	for text = strings.TrimSpace(text); text != ""; {
		match := phrase.FindStringSubmatch(text)
		if match == nil {
			return origin.Errorf("%.40q does not begin with NAME=VALUE", text)
		}
		c.Options, text = append(c.Options, Option{match[1], unquote(match[2]), origin}), text[len(match[0]):]
	}
	return nil
}

func unquote(value string) string {
	if n := len(value); n >= 2 && value[0] == value[n-1] && strings.Contains(`"'`, value[:1]) {
		return value[1 : n-1]
	}
	return value
}
