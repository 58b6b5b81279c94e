package core

import (
	"encoding/json"
	"math"
	"testing"
)

func TestEveryFloatSurvivesJSON(t *testing.T) {
	vector := Vector{0.1, 5e-324, math.Inf(1), math.Inf(-1), math.NaN()}
	text, err := json.Marshal(vector)
	if want := `[0.1,5e-324,"inf","-inf",null]`; err != nil || string(text) != want {
		t.Fatalf("got %s, %v", text, err)
	}
	var back Vector
	if err := json.Unmarshal(text, &back); err != nil || len(back) != len(vector) {
		t.Fatalf("got %v, %v", back, err)
	}
	for i, want := range vector {
		if math.Float64bits(back[i]) != math.Float64bits(want) {
			t.Errorf("item %d came back as %v, want %v", i, back[i], want)
		}
	}
	if err := json.Unmarshal([]byte(`["1"]`), &back); err == nil {
		t.Error("text was taken for a number")
	}
}
