package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/kaihotest"
)

func TestSchemaOfTheInstalledMethods(t *testing.T) {
	output, err := exec.Command(filepath.Join(kaihotest.Bin(t), "kaiho"), "schema").Output()
	if err != nil {
		t.Fatal(err)
	}
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(output))
	if err != nil {
		t.Fatal(err)
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("kaiho.json", document); err != nil {
		t.Fatal(err)
	}
	schema := compiler.MustCompile("kaiho.json")
	validate := func(config []byte) error {
		var value any
		if err := yaml.Unmarshal(config, &value); err != nil {
			t.Fatal(err)
		}
		return schema.Validate(value)
	}

	examples, _ := filepath.Glob(filepath.Join(kaihotest.Root(t), "configs", "*.yaml"))
	nested, _ := filepath.Glob(filepath.Join(kaihotest.Root(t), "configs", "*", "*.yaml"))
	if len(examples) == 0 {
		t.Fatal("there are no examples")
	}
	for _, path := range slices.Concat(examples, nested) {
		config, err := os.ReadFile(path)
		if err == nil {
			err = validate(config)
		}
		if err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
	for method, valid := range map[string]bool{
		"{name: penalty, options: {step: 1e-3}, then: bvls}": true,
		"{name: penalty, options: {stpe: 1e-3}}":             false,
		"{name: penalty, options: {step: -1}}":               false,
		"{name: krawczyk, options: {near: 3}}":               false,
		"penality":                                           false,
	} {
		if err := validate([]byte("problem: {linear: {matrix: [[1]], rhs: [1]}}\nmethod: " + method)); (err == nil) != valid {
			t.Errorf("%s: valid = %v, but the verdict is %v", method, valid, err)
		}
	}
}
