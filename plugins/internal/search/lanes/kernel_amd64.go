//go:build !purego

package lanes

import (
	"math"

	"golang.org/x/sys/cpu"
)

// Supported reports whether this processor can run the package's kernels.
var Supported = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// run returns the bytes of steps that are left, and the lanes for which it paused.
//
//go:noescape
func run(steps []step, slots []Slot) (left, shrunk int)

//go:noescape
func empty(slots []Slot) int

//go:noescape
func moved(slots, before []Slot, share float64) int

//go:noescape
func merge(slots []Slot, keep *[Count]int64)

// constants are the numbers that the assembly reads.
//
//nolint:unused // Only the assembly uses it.
type constants struct {
	one, minusInf, belowMinusOne float64

	// eᵛ = 2ᵏeᵗ with |t| ≤ 0.347, where Taylor's series to t⁷ errs by under 8e-9
	// and rounding by under 1e-12. expMargin is 1 + 6e-8. Adding expBias to k leaves
	// the exponent field of 2ᵏ in the low bits.
	expLimit, log2E, ln2, expBias, expMargin float64
	expSeries                                [6]float64

	// log(2ᵉm) = (e + ½)ln 2 + 2 atanh s, for s = (m − √2)/(m + √2) and |s| < 0.172,
	// where the series to s⁷ errs by under 3e-8. logMargin is 6e-8.
	minNormal, two52, logBias, sqrt2, logMargin float64
	logSeries                                   [4]float64
}

//nolint:unused // The assembly reads it.
var table = constants{
	one: 1, minusInf: math.Inf(-1), belowMinusOne: -(1 - 0x1p-51),
	expLimit: 700, log2E: math.Log2E, ln2: math.Ln2, expBias: 0x1p52 + 1023, expMargin: 1 + 0x1p-24,
	expSeries: [...]float64{1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 1.0 / 2},
	minNormal: 0x1p-1022, two52: 0x1p52, logBias: 1022.5, sqrt2: math.Sqrt2, logMargin: 0x1p-24,
	logSeries: [...]float64{2.0 / 7, 2.0 / 5, 2.0 / 3, 2},
}
