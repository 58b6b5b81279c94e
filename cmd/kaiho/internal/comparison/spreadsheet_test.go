package comparison

import "testing"

func TestInert(t *testing.T) {
	for field, want := range map[string]string{
		"plain": "plain", "-1.5e-3": "-1.5e-3", "a=b": "a=b",
		"=1+1": "'=1+1", "+A1": "'+A1", "-2+3": "'-2+3", "@SUM(1)": "'@SUM(1)", "-inf": "'-inf",
		" =1": "' =1", "\t=1": "' =1", "\r=1": `\r=1`, "a\n=1": "a =1", "＝1": "'＝1", `a;"=1`: `a;'"=1`,
	} {
		if got := inert(field); got != want {
			t.Errorf("inert(%q) = %q, want %q", field, got, want)
		}
	}
}
