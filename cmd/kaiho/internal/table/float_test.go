package table

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// checkNumber compares plainNumber with strconv, bit for bit.
func checkNumber(t *testing.T, text string) {
	want, err := strconv.ParseFloat(text, 64)
	valid := err == nil && strings.Trim(text, "+-.eE"+digits) == ""
	if got, ok := plainNumber(text, '.'); ok != valid || ok && math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q gives %v, %v; want %v, %v", text, got, ok, want, valid)
	}
	if got, ok := plainNumber(strings.Replace(text, ".", ",", 1), ','); ok && valid && got != want {
		t.Fatalf("%q with a comma gives %v", text, got)
	}
}

func TestNumbersRoundToNearest(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 100_000 {
		v := math.Float64frombits(random.Uint64())
		checkNumber(t, strconv.FormatFloat(v, 'e', random.IntN(22), 64))
		checkNumber(t, strconv.FormatFloat(random.NormFloat64()*math.Pow10(random.IntN(30)-15), 'f', random.IntN(30), 64))
		checkNumber(t, fmt.Sprintf("%de%d", random.Uint64()>>random.IntN(64), random.IntN(700)-360))
	}
	// The hard cases lie on, or next to, the midpoint of two floats.
	for range 30_000 {
		v := math.Ldexp(1+random.Float64(), random.IntN(1+random.IntN(900))*(1-2*random.IntN(2))+53)
		middle := new(big.Float).SetPrec(60).SetFloat64(v)
		middle.Add(middle, big.NewFloat((math.Nextafter(v, math.Inf(1))-v)/2))
		checkNumber(t, middle.Text('e', 18))
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{
		"-0", "+.5", "5.", ".", "1e", "1e+", "1e23", "9007199254740993", "1.7976931348623159e308", "4.9e-324", "0e99999", "1234567:9",
		"18446744073709551616.5", "1e18446744073709551617", "0." + strings.Repeat("0", 32766) + "1e99999", "1_0", "0x1p3", "nan",
	} {
		f.Add(seed)
	}
	f.Fuzz(checkNumber)
}

func BenchmarkNumber(b *testing.B) {
	text, _ := randomTable(10_000, 1)
	cells := strings.Fields(text)
	b.Run("plain", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			plainNumber(cells[i%len(cells)], '.')
		}
	})
	b.Run("strconv", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			_, _ = strconv.ParseFloat(cells[i%len(cells)], 64)
		}
	})
}
