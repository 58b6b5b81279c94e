package core

import (
	"encoding/json"
	"fmt"
	"math"
)

// Number is a float64 that JSON can always hold: an infinity is the string
// "inf" or "-inf", and NaN, which in a result means unknown, is null.
type Number float64

// MarshalJSON implements [json.Marshaler].
func (n Number) MarshalJSON() ([]byte, error) {
	switch value := float64(n); {
	case math.IsNaN(value):
		return []byte("null"), nil
	case math.IsInf(value, 1):
		return []byte(`"inf"`), nil
	case math.IsInf(value, -1):
		return []byte(`"-inf"`), nil
	default:
		return json.Marshal(value)
	}
}

// UnmarshalJSON implements [json.Unmarshaler].
func (n *Number) UnmarshalJSON(text []byte) error {
	switch string(text) {
	case "null":
		*n = Number(math.NaN())
	case `"inf"`:
		*n = Number(math.Inf(1))
	case `"-inf"`:
		*n = Number(math.Inf(-1))
	default:
		if json.Unmarshal(text, (*float64)(n)) != nil {
			return fmt.Errorf(`%.40s is not a number, "inf", "-inf" or null`, text)
		}
	}
	return nil
}

// Vector is a []float64 whose items are written to JSON as a [Number] is.
type Vector []float64

// MarshalJSON implements [json.Marshaler].
func (v Vector) MarshalJSON() ([]byte, error) {
	if v != nil && allFinite(v...) {
		return json.Marshal([]float64(v))
	}
	return json.Marshal(convertAll[Number](v))
}

// UnmarshalJSON implements [json.Unmarshaler].
func (v *Vector) UnmarshalJSON(text []byte) error {
	var numbers []Number
	if err := json.Unmarshal(text, &numbers); err != nil || numbers == nil {
		return err
	}
	*v = convertAll[float64](numbers)
	return nil
}

func convertAll[To, From ~float64](from []From) []To {
	to := make([]To, len(from))
	for i, value := range from {
		to[i] = To(value)
	}
	return to
}
