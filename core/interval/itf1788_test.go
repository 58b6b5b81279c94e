package interval

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

const vectorDir = "../../../shared/itf1788"

// operands are the two sides of one test vector. A number or a truth value is
// held as a point.
type operands []Interval

// vectorOp is an operation under its IEEE 1788 name, with the greatest distance
// in ulps from the tightest answer that the package documents for it.
type vectorOp struct {
	ulps  int64
	apply func(operands) operands
}

func unaryOp(ulps int64, f func(Interval) Interval) vectorOp {
	return vectorOp{ulps, func(x operands) operands { return operands{f(x[0])} }}
}

func binaryOp(ulps int64, f func(a, b Interval) Interval) vectorOp {
	return vectorOp{ulps, func(x operands) operands { return operands{f(x[0], x[1])} }}
}

func numberOp(ulps int64, f func(Interval) float64) vectorOp {
	return unaryOp(ulps, func(a Interval) Interval { return Interval{f(a), f(a)} })
}

func predicateOp(f func(a, b Interval) bool) vectorOp {
	return binaryOp(0, func(a, b Interval) Interval {
		if f(a, b) {
			return Point(1)
		}
		return Point(0)
	})
}

func vectorOps() map[string]vectorOp {
	ops := map[string]vectorOp{
		"neg": unaryOp(0, Interval.Neg), "abs": unaryOp(0, Interval.Abs),
		"min": binaryOp(0, Interval.Min), "max": binaryOp(0, Interval.Max),
		"intersection": binaryOp(0, Interval.Intersect), "convexHull": binaryOp(0, Interval.Hull),
		"mid": numberOp(0, Interval.Mid), "mag": numberOp(0, Interval.Mag), "mig": numberOp(0, Interval.Mig),
		"isCommonInterval": predicateOp(func(a, _ Interval) bool { return a.IsBounded() }),
		"add":              binaryOp(1, Interval.Add), "sub": binaryOp(1, Interval.Sub),
		"mul": binaryOp(1, Interval.Mul), "div": binaryOp(1, Interval.Div),
		"sqr": unaryOp(1, Interval.Sqr), "sqrt": unaryOp(1, Interval.Sqrt),
		"recip": unaryOp(1, Point(1).Div),
		"wid":   unaryOp(1, func(a Interval) Interval { return Interval{a.Hi - a.Lo, a.Width()} }),
		"exp":   unaryOp(expUlps, Interval.Exp), "pow": binaryOp(powUlps, Interval.Pow),
		"log": unaryOp(logUlps, Interval.Log), "log10": unaryOp(logUlps, Interval.Log10),
		"sin": unaryOp(sinUlps, Interval.Sin), "cos": unaryOp(sinUlps, Interval.Cos),
		"tan": unaryOp(tanUlps, Interval.Tan), "atan": unaryOp(atanUlps, Interval.Atan),
		"asin": unaryOp(asinUlps, Interval.Asin), "acos": unaryOp(asinUlps, Interval.Acos),
		"sinh": unaryOp(hyperbolicUlps, Interval.Sinh), "cosh": unaryOp(hyperbolicUlps, Interval.Cosh),
		"tanh":      unaryOp(hyperbolicUlps, Interval.Tanh),
		"pown":      binaryOp(powIntUlps, func(a, n Interval) Interval { return a.PowInt(int(n.Lo)) }),
		"asinh":     unaryOp(reverseUlps, func(c Interval) Interval { return SinhRev(c, Entire()) }),
		"acosh":     unaryOp(reverseUlps, func(c Interval) Interval { return CoshRev(c, Interval{0, inf}) }),
		"atanh":     unaryOp(reverseUlps, func(c Interval) Interval { return TanhRev(c, Entire()) }),
		"cbrt":      unaryOp(reverseUlps, func(c Interval) Interval { return PowIntRev(c, Entire(), 3) }),
		"mulRev":    binaryOp(1, func(b, c Interval) Interval { return MulRev(b, c, Entire()) }),
		"mulRevTen": {1, func(x operands) operands { return operands{MulRev(x[0], x[1], x[2])} }},
		"mulRevToPair": {1, func(x operands) operands {
			lower, upper := MulRevSplit(x[0], x[1])
			return operands{lower, upper}
		}},
		"pownRev":    binaryOp(reverseUlps, func(c, n Interval) Interval { return PowIntRev(c, Entire(), int(n.Lo)) }),
		"pownRevBin": {reverseUlps, func(x operands) operands { return operands{PowIntRev(x[0], x[1], int(x[2].Lo))} }},
	}
	reverse := func(name string, ulps int64, f func(c, x Interval) Interval) {
		ops[name+"Rev"] = unaryOp(ulps, func(c Interval) Interval { return f(c, Entire()) })
		ops[name+"RevBin"] = binaryOp(ulps, f)
	}
	reverse("abs", 0, AbsRev)
	reverse("sqr", 1, SqrRev)
	reverse("sin", reverseUlps, SinRev)
	reverse("cos", reverseUlps, CosRev)
	reverse("tan", reverseUlps, TanRev)
	reverse("cosh", reverseUlps, CoshRev)
	return ops
}

var (
	vectorComment = regexp.MustCompile(`(?s)/\*.*?\*/|//[^\n]*`)
	vectorLine    = regexp.MustCompile(`(?m)^\s*(\w+) ([^=;{}]*)=([^;]*);`)
	vectorToken   = regexp.MustCompile(`\[[^\]]*\]|\S+`)
	decoration    = regexp.MustCompile(`\]_|\[nai\]`)
)

func TestITF1788(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(vectorDir, "*.itl"))
	if len(files) == 0 {
		t.Skipf("no test vectors in %s", vectorDir)
	}
	ops, counts, total := vectorOps(), map[string]int{}, 0
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range vectorLine.FindAllStringSubmatch(vectorComment.ReplaceAllString(string(text), ""), -1) {
			op, offered := ops[m[1]]
			if !offered || decoration.MatchString(m[0]) {
				continue
			}
			counts[m[1]]++
			total++
			got := op.apply(append(parseOperands(t, m[2]), Empty()))
			for i, want := range parseOperands(t, m[3]) {
				if err := compareWithTightest(got[i], want, op.ulps); err != nil {
					t.Errorf("%s: %s %v", filepath.Base(file), strings.TrimSpace(m[0]), err)
				}
			}
		}
	}
	for name := range ops {
		if counts[name] == 0 {
			t.Errorf("no vector was found for %s", name)
		}
	}
	t.Logf("%d vectors of %d operations", total, len(ops))
}

// parseOperands reads literals as the vectors' authors do: to the nearest float64.
func parseOperands(t *testing.T, text string) operands {
	number := func(s string) float64 {
		s = strings.TrimSpace(s)
		if strings.Contains(s, "0x") && !strings.Contains(s, "p") {
			s += "p0"
		}
		x, err := strconv.ParseFloat(s, 64)
		if err != nil {
			t.Fatalf("in %q: %v", text, err)
		}
		return x
	}
	named := map[string]Interval{"empty": Empty(), "entire": Entire(), "true": Point(1), "false": Point(0)}
	var list operands
	for _, token := range vectorToken.FindAllString(strings.ToLower(text), -1) {
		token = strings.Trim(token, "[] ")
		a, ok := named[token]
		if !ok {
			bounds := strings.Split(token, ",")
			a = Interval{number(bounds[0]), number(bounds[len(bounds)-1])}
		}
		list = append(list, a)
	}
	return list
}

// compareWithTightest reports a result that misses part of want, or exceeds it
// by more than ulps.
func compareWithTightest(got, want Interval, ulps int64) error {
	switch {
	case want.IsEmpty() && math.IsNaN(got.Lo) && math.IsNaN(got.Hi):
		return nil
	case want.IsEmpty() || !want.Subset(got):
		return fmt.Errorf("gave %v for %v", got, want)
	}
	if excess := max(rank(want.Lo)-rank(got.Lo), rank(got.Hi)-rank(want.Hi)); excess > ulps {
		return fmt.Errorf("gave %v for %v, %d ulps too wide", got, want, excess)
	}
	return nil
}

// rank numbers the float64s in order.
func rank(x float64) int64 {
	if x < 0 {
		return -rank(-x)
	}
	return int64(math.Float64bits(math.Abs(x)))
}
