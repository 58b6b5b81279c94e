//go:build !amd64 || purego

package lp

func multiply(y, tableau, x []float64)             { multiplyPortable(y, tableau, x) }
func exchange(tableau []float64, stride, p, q int) { exchangePortable(tableau, stride, p, q) }
