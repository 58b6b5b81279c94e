package config

import (
	_ "embed"
	"encoding/json"
	"fmt"

	"github.com/kaiho-opt/kaiho/core"
)

// baseSchema leaves the definitions methodName and methodOptions open.
//
//go:embed schema.json
var baseSchema []byte

type object = map[string]any

// Schema returns the JSON Schema of configs that use the given methods. It
// checks keys and types; formulas are left to [Document.Load].
func Schema(methods []core.Description) ([]byte, error) {
	var schema object
	if err := json.Unmarshal(baseSchema, &schema); err != nil {
		return nil, err
	}
	var names []string
	var rules []object
	for _, method := range methods {
		names = append(names, method.Name)
		options := object{}
		for _, option := range method.Options {
			options[option.Name] = optionSchema(option)
		}
		rules = append(rules, object{
			"if": object{"required": []string{"name"}, "properties": object{"name": object{"const": method.Name}}},
			"then": object{"properties": object{
				"name":    object{"description": method.Summary},
				"options": object{"additionalProperties": false, "properties": options},
			}},
		})
	}
	if len(methods) > 0 {
		definitions := schema["definitions"].(object)
		definitions["methodName"], definitions["methodOptions"] = object{"enum": names}, object{"allOf": rules}
	}
	text, err := json.MarshalIndent(schema, "", "  ")
	if err != nil {
		return nil, fmt.Errorf("a method's description cannot be written as JSON: %w", err)
	}
	return append(text, '\n'), nil
}

func optionSchema(option core.Option) object {
	var schema object
	switch option.Type {
	case core.OptionBool:
		schema = object{"type": "boolean"}
	case core.OptionInt, core.OptionFloat:
		schema = numberSchema(option, string(option.Type))
	case core.OptionFloats:
		schema = object{"type": "array", "items": numberSchema(option, "number")}
	default:
		schema = object{"type": "string"}
		if len(option.Choices) > 0 {
			schema["enum"] = option.Choices
		}
	}
	schema["description"] = option.Doc
	if list, isList := option.Default.([]float64); option.Default != nil && (!isList || list != nil) {
		schema["default"] = option.Default
	}
	return schema
}

// numberSchema also takes a numeral as text, which is how YAML 1.1 reads 1e-3.
func numberSchema(option core.Option, kind string) object {
	number := object{"type": kind}
	if option.Min != nil {
		number["minimum"] = *option.Min
	}
	if option.Max != nil {
		number["maximum"] = *option.Max
	}
	return object{"anyOf": []object{number, {"$ref": "#/definitions/numeral"}}}
}
