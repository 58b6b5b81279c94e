package sdk

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/kaiho-opt/kaiho/core"
)

// OptionsOf describes a method's options from a struct that holds their
// defaults. Each field with an `option` tag is one option:
//
//	type Options struct {
//		Step    float64 `option:"step" min:"0" max:"1" doc:"length of the first step"`
//		Damping string  `option:"damping" choices:"none,trust" doc:"how steps are limited"`
//	}
//
// A field is a bool, an int, an int64, a float64, a string or a []float64. Any
// other, or a tag that does not parse, is a mistake in the program and panics.
func OptionsOf(defaults any) []core.Option {
	var options []core.Option
	for field, value := range reflect.ValueOf(defaults).Fields() {
		name, ok := field.Tag.Lookup("option")
		if !ok {
			continue
		}
		option := core.Option{Name: name, Doc: field.Tag.Get("doc"), Min: limit(field, "min"), Max: limit(field, "max")}
		option.Type, option.Default = typeAndValue(field, value)
		if choices, ok := field.Tag.Lookup("choices"); ok {
			option.Choices = strings.Split(choices, ",")
		}
		options = append(options, option)
	}
	return options
}

// Prepare is the first step of a Solve. It checks that the method takes the
// request's problem, and returns the request's options as the struct T from
// which [OptionsOf] described them.
func Prepare[T any](method core.Method, request core.Request) (T, error) {
	var options T
	description := method.Describe()
	resolved, err := description.Resolve(request.Options)
	if err != nil {
		return options, err
	}
	for field, value := range reflect.ValueOf(&options).Elem().Fields() {
		if given, ok := resolved[field.Tag.Get("option")]; ok {
			value.Set(reflect.ValueOf(given).Convert(field.Type))
		}
	}
	return options, description.Accepts(request.Problem)
}

func typeAndValue(field reflect.StructField, value reflect.Value) (core.OptionType, any) {
	switch value.Kind() {
	case reflect.Bool:
		return core.OptionBool, value.Bool()
	case reflect.Int, reflect.Int64:
		return core.OptionInt, value.Int()
	case reflect.Float64:
		return core.OptionFloat, value.Float()
	case reflect.String:
		return core.OptionString, value.String()
	}
	if list, ok := value.Interface().([]float64); ok {
		return core.OptionFloats, append([]float64{}, list...)
	}
	panic(fmt.Sprintf("sdk: field %s: an option cannot be a %s", field.Name, field.Type))
}

func limit(field reflect.StructField, tag string) *float64 {
	text, ok := field.Tag.Lookup(tag)
	if !ok {
		return nil
	}
	number, err := strconv.ParseFloat(text, 64)
	if err != nil {
		panic(fmt.Sprintf("sdk: field %s: %s:%q is not a number", field.Name, tag, text))
	}
	return &number
}
