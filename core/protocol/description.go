package protocol

import (
	"errors"
	"fmt"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/protocol/internal/pb"
)

func encodeDescription(d core.Description) (*pb.Description, error) {
	defaults, err := d.Resolve(nil)
	if err != nil {
		return nil, fmt.Errorf("the default of %w", err)
	}
	return &pb.Description{
		Name: encodeText(d.Name), Version: encodeText(d.Version), Summary: encodeText(d.Summary),
		Kinds:         mapped(d.Kinds, func(kind core.Kind) string { return string(kind) }),
		ReadsFormulas: true, NeedsFormulas: d.NeedsFormulas,
		Options: mapped(d.Options, func(o core.Option) *pb.Option {
			return &pb.Option{
				Name: o.Name, Doc: encodeText(o.Doc), DefaultValue: encodeValue(defaults[o.Name]),
				Choices: o.Choices, Min: o.Min, Max: o.Max,
			}
		}),
	}, nil
}

func decodeDescription(m *pb.Description) (core.Description, error) {
	d := core.Description{
		Name: decodeLine(m.Name), Version: decodeLine(m.Version), Summary: decodeLine(m.Summary),
		Kinds:         mapped(m.Kinds, func(kind string) core.Kind { return core.Kind(decodeLine(kind)) }),
		NeedsFormulas: m.NeedsFormulas,
	}
	if d.Name == "" {
		return d, errors.New("it has no name")
	}
	seen := make(map[string]bool, len(m.Options))
	for _, o := range m.Options {
		option := core.Option{Name: decodeLine(o.Name), Doc: decodeLine(o.Doc), Choices: mapped(o.Choices, decodeLine), Min: o.Min, Max: o.Max}
		option.Default, option.Type = decodeValue(o.DefaultValue)
		switch {
		case option.Default == nil:
			return d, fmt.Errorf("option %q has no default", o.Name)
		case seen[option.Name]:
			return d, fmt.Errorf("option %q is listed twice", o.Name)
		case !finiteOrUnset(o.Min) || !finiteOrUnset(o.Max):
			return d, fmt.Errorf("option %q has a limit that is not finite", o.Name)
		}
		seen[option.Name] = true
		d.Options = append(d.Options, option)
	}
	if _, err := d.Resolve(nil); err != nil {
		return d, fmt.Errorf("the default of %v", err) //nolint:errorlint // The plugin is at fault, so this must not be the user's OptionError.
	}
	return d, nil
}

func finiteOrUnset(limit *float64) bool { return limit == nil || *limit-*limit == 0 }

// encodeValue takes a value as [core.Description.Resolve] gives it.
func encodeValue(value any) *pb.Value {
	switch v := value.(type) {
	case bool:
		return &pb.Value{Value: &pb.Value_Truth{Truth: v}}
	case int64:
		return &pb.Value{Value: &pb.Value_Integer{Integer: v}}
	case float64:
		return &pb.Value{Value: &pb.Value_Number{Number: v}}
	case string:
		return &pb.Value{Value: &pb.Value_Text{Text: encodeText(v)}}
	case []float64:
		return &pb.Value{Value: &pb.Value_Numbers{Numbers: &pb.Numbers{Values: v}}}
	}
	return &pb.Value{}
}

// decodeValue returns nil for a value of no known type.
func decodeValue(m *pb.Value) (any, core.OptionType) {
	switch v := m.GetValue().(type) {
	case *pb.Value_Truth:
		return v.Truth, core.OptionBool
	case *pb.Value_Integer:
		return v.Integer, core.OptionInt
	case *pb.Value_Number:
		return v.Number, core.OptionFloat
	case *pb.Value_Text:
		return v.Text, core.OptionString
	case *pb.Value_Numbers:
		return append([]float64{}, v.Numbers.GetValues()...), core.OptionFloats
	}
	return nil, ""
}

func encodeOptions(resolved core.Options) map[string]*pb.Value {
	values := make(map[string]*pb.Value, len(resolved))
	for name, value := range resolved {
		values[name] = encodeValue(value)
	}
	return values
}

func decodeOptions(values map[string]*pb.Value) core.Options {
	options := make(core.Options, len(values))
	for name, value := range values {
		options[name], _ = decodeValue(value)
	}
	return options
}
