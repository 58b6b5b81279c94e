package config

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/kaiho-opt/kaiho/core"
)

func compileSchema(t *testing.T, methods ...core.Description) func(config string) error {
	t.Helper()
	text, err := Schema(methods)
	if err != nil {
		t.Fatal(err)
	}
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("kaiho.json", document); err != nil {
		t.Fatal(err)
	}
	schema, err := compiler.Compile("kaiho.json")
	if err != nil {
		t.Fatal(err)
	}
	return func(config string) error {
		var value any
		if err := yaml.Unmarshal([]byte(config), &value); err != nil {
			t.Fatal(err)
		}
		return schema.Validate(value)
	}
}

func TestSchemaHasTheReadersKeys(t *testing.T) {
	type shape struct{ Properties map[string]any }
	var schema struct {
		shape
		Definitions map[string]shape
	}
	if err := json.Unmarshal(baseSchema, &schema); err != nil {
		t.Fatal(err)
	}
	schema.Definitions["document"] = schema.shape
	for name, keys := range map[string][]string{
		"document": append([]string{"experiment"}, documentKeys...), "problem": problemKeys, "variable": variableKeys,
		"linear": linearKeys, "table": tableKeys, "loss": lossKeys, "method": methodKeys,
	} {
		got, want := slices.Sorted(maps.Keys(schema.Definitions[name].Properties)), slices.Sorted(slices.Values(keys))
		if !slices.Equal(got, want) {
			t.Errorf("%s: the schema has %v and the reader %v", name, got, want)
		}
	}
}

func TestSchemaTakesEveryForm(t *testing.T) {
	validate := compileSchema(t)
	for _, config := range everyForm {
		mustLoad(t, config)
		if err := validate(config); err != nil {
			t.Errorf("%s\n%v", config, err)
		}
	}
}

func TestSchemaJudges(t *testing.T) {
	validate := compileSchema(t, core.Description{Name: "plain"}, core.Description{Name: "walk", Options: []core.Option{
		{Name: "step", Type: core.OptionFloat, Default: 0.1, Min: new(0.0), Max: new(1.0)},
		{Name: "count", Type: core.OptionInt, Default: int64(1)},
		{Name: "mode", Type: core.OptionString, Default: "a", Choices: []string{"a", "b"}},
		{Name: "near", Type: core.OptionBool, Default: false},
		{Name: "plane", Type: core.OptionFloats, Default: []float64(nil)},
	}})
	const problem = "problem: {variables: {x: {}}, minimize: x}\n"
	for config, valid := range map[string]bool{
		problem + "method: walk": true,
		problem + "method: {name: walk, options: {step: 1e-3, count: 2, mode: b, near: true, plane: [1, '1e3']}, then: plain}": true,
		"experiment: {problems: [a.yaml], methods: [plain, {name: walk, options: {}}], repeats: 3, timeout: 60s}":              true,

		problem + "method: wlak":                                               false,
		problem + "method: {options: {}}":                                      false,
		problem + "method: {name: plain, options: {step: 1}}":                  false,
		problem + "method: {name: walk, options: {step: 2}}":                   false,
		problem + "method: {name: walk, options: {step: big}}":                 false,
		problem + "method: {name: walk, options: {count: 1.5}}":                false,
		problem + "method: {name: walk, options: {mode: c}}":                   false,
		problem + "method: {name: plain, then: {name: walk, options: {x: 1}}}": false,
		problem + "method: {name: plain, sha256: abc}":                         false,
		problem + "format: 2":                                                  false,

		"experiment: {problems: [a.yaml], repeat: 2}": false,
		"method: walk":                                                 false,
		"problem: {variables: {x: {}}}":                                false,
		"problem: {minimize: x}":                                       false,
		"problem: {variables: {x: {lowr: 0}}, minimize: x}":            false,
		"problem: {variables: {x: {size: 0}}, minimize: x}":            false,
		"problem: {variables: {x: {}}, minimize: x, maximize: x}":      false,
		"problem: {variables: {x: {}}, minimize: x, sigma: 1}":         false,
		"problem: {variables: {x: {}}, fit: y = x}":                    false,
		"problem: {variables: {x: {}}, residuals: x, loss: hubert}":    false,
		"problem: {variables: {x: {}}, fit: y = x, data: {sheet: a}}":  false,
		"problem: {linear: {matrix: [1, 2], rhs: [1]}}":                false,
		"problem: {linear: {matrix: [[1]], rhs: [1], ridge: -1}}":      false,
		"experiment: {problems: [a.yaml], methods: [{name: missing}]}": false,
	} {
		if err := validate(config); (err == nil) != valid {
			t.Errorf("%s\nvalid = %v, but the verdict is %v", config, valid, err)
		}
	}
}
