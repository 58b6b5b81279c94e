package suggest

import "testing"

func TestHint(t *testing.T) {
	known := []string{"lower", "upper", "constraints", "constants", "Km", "x"}
	for word, want := range map[string]string{
		"lwoer": "lower", "uper": "upper", "constraint": "constraints", "constant": "constants",
		"KM": "Km", "X": "x", "y": "", "size": "", "": "",
	} {
		if want != "" {
			want = `; did you mean "` + want + `"?`
		}
		if got := Hint(word, known); got != want {
			t.Errorf("Hint(%q) = %q, want %q", word, got, want)
		}
	}
}
