//go:build !amd64 || purego

package lanes

// Supported reports whether this processor can run the package's kernels.
var Supported = false

const unsupported = "lanes: the kernels were called where Supported is false"

func run([]step, []Slot) (_, _ int)    { panic(unsupported) }
func empty([]Slot) int                 { panic(unsupported) }
func moved(_, _ []Slot, _ float64) int { panic(unsupported) }
func merge(_ []Slot, _ *[Count]int64)  { panic(unsupported) }
