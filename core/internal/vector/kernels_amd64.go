//go:build !purego

package vector

import (
	"math"

	"golang.org/x/sys/cpu"
)

// accelerated is a variable so that tests can take the other path too.
var accelerated = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// The parts of ln 2 and π/2, each the float64 nearest to what the others leave.
//
//nolint:unused // used by the tables
const (
	ln2High   = 0x1.62e42fefa39efp-1
	halfPiOne = 0x1.921fb54442d18p0
	halfPiTwo = 0x1.1a62633145c07p-54
)

// rounder is a number whose ulp is 1: adding it rounds to an integer, and leaves
// that integer in the sum's low bits.
//
//nolint:unused // used by the tables
const rounder = 0x1.8p52

// The assembly reads these tables by offset, and the series from the highest term down.
//
//nolint:unused // used by elementary_amd64.s
var (
	// exp(x) = 2ᵏ·exp(r) with |r| ≤ ½ ln 2, where Taylor's series to r¹³ errs by 2⁻⁵⁷.
	// Past the first two numbers the result is 0 or infinite.
	expTable = [...]float64{
		-746, 710, math.Log2E, rounder + 2*1023, ln2High, math.Ln2 - ln2High,
		1. / 6227020800, 1. / 479001600, 1. / 39916800, 1. / 3628800, 1. / 362880, 1. / 40320,
		1. / 5040, 1. / 720, 1. / 120, 1. / 24, 1. / 6, 1. / 2, 1,
	}
	// log(2ᵏ(1+f)) = k ln 2 + 2 atanh(s) with s = f/(2+f) and |s| < 0.172, where
	// the series to s²¹ errs by 2⁻⁶⁰. The first two numbers bound the range.
	logTable = [...]float64{
		0x1p-1022, math.MaxFloat64, math.Sqrt2 / 2, 0x1p52, 0x1p52 + 1023, 1, ln2High, math.Ln2 - ln2High,
		2. / 21, 2. / 19, 2. / 17, 2. / 15, 2. / 13, 2. / 11, 2. / 9, 2. / 7, 2. / 5, 2. / 3,
	}
	// x = kπ/2 + r with |r| ≤ π/4, where Taylor's series to r¹⁷ and r¹⁶ err by 2⁻⁵⁸.
	// Up to the first number, three parts of π/2 leave r good to an ulp.
	sinTable = [...]float64{
		0x1p30, 2 / math.Pi, rounder, halfPiOne, halfPiTwo, math.Pi/2 - halfPiOne - halfPiTwo,
		1. / 355687428096000, -1. / 1307674368000, 1. / 6227020800, -1. / 39916800,
		1. / 362880, -1. / 5040, 1. / 120, -1. / 6,
		1. / 20922789888000, -1. / 87178291200, 1. / 479001600, -1. / 3628800,
		1. / 40320, -1. / 720, 1. / 24, -1. / 2, 1,
	}
)

//go:noescape
func addAVX(dst, a, b *float64, sa, sb, n int)

//go:noescape
func subAVX(dst, a, b *float64, sa, sb, n int)

//go:noescape
func mulAVX(dst, a, b *float64, sa, sb, n int)

//go:noescape
func divAVX(dst, a, b *float64, sa, sb, n int)

//go:noescape
func dotAVX(a, b *float64, n int) float64

//go:noescape
func reflectAVX(v *float64, n int, scale, tau float64, top *float64, columns int, block *float64, stride int)

//go:noescape
func absAVX(dst, a *float64, n int)

//go:noescape
func sqrtAVX(dst, a *float64, n int)

//go:noescape
func expAVX(dst, a *float64, n int)

//go:noescape
func logAVX(dst, a *float64, n int) bool

// sinAVX computes sin(a + quarters·π/2).
//
//go:noescape
func sinAVX(dst, a *float64, n, quarters int) bool
