//go:build !amd64 || purego

package vector

// accelerated is never set here, so the kernels below are never called.
var accelerated = false

const noKernel = "vector: no kernel for this processor"

func addAVX(_, _, _ *float64, _, _, _ int) { panic(noKernel) }
func subAVX(_, _, _ *float64, _, _, _ int) { panic(noKernel) }
func mulAVX(_, _, _ *float64, _, _, _ int) { panic(noKernel) }
func divAVX(_, _, _ *float64, _, _, _ int) { panic(noKernel) }
func dotAVX(_, _ *float64, _ int) float64  { panic(noKernel) }
func absAVX(_, _ *float64, _ int)          { panic(noKernel) }
func sqrtAVX(_, _ *float64, _ int)         { panic(noKernel) }
func expAVX(_, _ *float64, _ int)          { panic(noKernel) }
func logAVX(_, _ *float64, _ int) bool     { panic(noKernel) }
func sinAVX(_, _ *float64, _, _ int) bool  { panic(noKernel) }

func reflectAVX(_ *float64, _ int, _, _ float64, _ *float64, _ int, _ *float64, _ int) {
	panic(noKernel)
}
