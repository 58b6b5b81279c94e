package core

import (
	"errors"
	"reflect"
	"strings"
	"testing"
)

var described = Description{Name: "demo", Options: []Option{
	{Name: "step", Type: OptionFloat, Default: 0.5, Min: new(0.0), Max: new(10.0)},
	{Name: "seed", Type: OptionInt, Default: 1},
	{Name: "near", Type: OptionBool, Default: false},
	{Name: "damping", Type: OptionString, Default: "trust", Choices: []string{"trust", "none"}},
	{Name: "plane", Type: OptionFloats},
}}

func TestResolveConvertsAndFillsDefaults(t *testing.T) {
	got, err := described.Resolve(Options{"seed": "9007199254740993", "near": "true", "plane": "[1, 2.5e-1]", "step": 2})
	want := Options{"step": 2.0, "seed": int64(9007199254740993), "near": true, "damping": "trust", "plane": []float64{1, 0.25}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("got %#v, %v", got, err)
	}
	if again, err := described.Resolve(got); err != nil || !reflect.DeepEqual(again, want) {
		t.Errorf("resolving again gave %#v, %v", again, err)
	}
}

func TestResolveNamesTheOptionAndTheRule(t *testing.T) {
	for _, c := range []struct {
		name  string
		value any
		want  string
	}{
		{"stpe", 1, `did you mean "step"?`},
		{"zzz", 1, "choose from step, seed"},
		{"step", -1, "below the least value, 0"},
		{"step", 11, "above the greatest value, 10"},
		{"step", "nan", "not a finite number"},
		{"step", true, "not a finite number"},
		{"seed", 2.7, "not a whole number"},
		{"seed", 1e30, "not a whole number"},
		{"near", "maybe", "not true or false"},
		{"damping", "non", `did you mean "none"?`},
		{"plane", []any{1, "x"}, "item 2"},
	} {
		_, err := described.Resolve(Options{c.name: c.value})
		if bad, ok := errors.AsType[*OptionError](err); !ok || bad.Name != c.name || !strings.Contains(bad.Cause, c.want) {
			t.Errorf("%s = %v: got %v, want %q", c.name, c.value, err, c.want)
		}
	}
}
