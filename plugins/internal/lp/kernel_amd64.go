//go:build !purego

package lp

import "golang.org/x/sys/cpu"

var useVector = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func multiply(y, tableau, x []float64) {
	if useVector && len(x) > 0 {
		multiplyVector(y, tableau[:len(y)*len(x)], x)
	} else {
		multiplyPortable(y, tableau, x)
	}
}

func exchange(tableau []float64, stride, p, q int) {
	if !useVector {
		exchangePortable(tableau, stride, p, q)
		return
	}
	// Adding factor × (pivot − 1) in column q would cancel, so the kernel masks
	// the column out of each row instead.
	var keep [lanes]int64
	for lane := range keep {
		if lane != q%lanes {
			keep[lane] = -1
		}
	}
	pivot := tableau[p*stride:][:stride]
	scale := -1 / pivot[q]
	pivot[q] = -1
	exchangeVector(tableau, pivot, q, scale, &keep)
}

//go:noescape
func multiplyVector(y, tableau, x []float64)

//go:noescape
func exchangeVector(tableau, pivot []float64, q int, scale float64, keep *[lanes]int64)
