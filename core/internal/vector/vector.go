// Package vector applies one operation to a block of numbers, with AVX2 and FMA
// where the processor has them and in plain Go elsewhere.
//
// A destination's length is a multiple of [Width], and it overlaps no operand.
// The second kind of operand, for binary operations alone, is a scalar repeated
// Width times. Arithmetic is the same on either path; the elementary functions
// agree to 2 ulps.
package vector

import "math"

// Width is the count of numbers that a kernel takes in one turn of its loop.
const Width = 16

// Pad returns the least multiple of [Width] that is n or more.
func Pad(n int) int { return (n + Width - 1) / Width * Width }

// Add sets dst = a + b.
func Add(dst, a, b []float64) {
	sa, sb := stride(dst, a), stride(dst, b)
	if accelerated {
		addAVX(&dst[0], &a[0], &b[0], sa, sb, len(dst))
		return
	}
	for i := 0; i < len(dst); i += Width {
		d, x, y := turn(dst, a, b, sa, sb, i)
		for k := range d {
			d[k] = x[k] + y[k]
		}
	}
}

// Sub sets dst = a − b.
func Sub(dst, a, b []float64) {
	sa, sb := stride(dst, a), stride(dst, b)
	if accelerated {
		subAVX(&dst[0], &a[0], &b[0], sa, sb, len(dst))
		return
	}
	for i := 0; i < len(dst); i += Width {
		d, x, y := turn(dst, a, b, sa, sb, i)
		for k := range d {
			d[k] = x[k] - y[k]
		}
	}
}

// Mul sets dst = a·b.
func Mul(dst, a, b []float64) {
	sa, sb := stride(dst, a), stride(dst, b)
	if accelerated {
		mulAVX(&dst[0], &a[0], &b[0], sa, sb, len(dst))
		return
	}
	for i := 0; i < len(dst); i += Width {
		d, x, y := turn(dst, a, b, sa, sb, i)
		for k := range d {
			d[k] = x[k] * y[k]
		}
	}
}

// Div sets dst = a / b.
func Div(dst, a, b []float64) {
	sa, sb := stride(dst, a), stride(dst, b)
	if accelerated {
		divAVX(&dst[0], &a[0], &b[0], sa, sb, len(dst))
		return
	}
	for i := 0; i < len(dst); i += Width {
		d, x, y := turn(dst, a, b, sa, sb, i)
		for k := range d {
			d[k] = x[k] / y[k]
		}
	}
}

// stride returns 1 for an operand that runs beside dst and 0 for a scalar. It
// panics on lengths that would take a kernel outside its slices.
func stride(dst, operand []float64) int {
	if len(dst)%Width != 0 || len(operand) != Width && len(operand) < len(dst) {
		panic("vector: bad length")
	}
	if len(operand) == Width {
		return 0
	}
	return 1
}

func turn(dst, a, b []float64, sa, sb, i int) (d, x, y *[Width]float64) {
	return (*[Width]float64)(dst[i:]), (*[Width]float64)(a[i*sa:]), (*[Width]float64)(b[i*sb:])
}

// A Function is an elementary function that has a kernel.
type Function uint8

const (
	Abs Function = iota
	Sqrt
	Exp
	Log
	Sin
	Cos
)

// Apply sets dst = f(a) and returns true, or returns false if the caller must
// do so itself: there is no kernel on this processor, or a holds a number
// outside the kernel's range.
func (f Function) Apply(dst, a []float64) bool {
	if !accelerated {
		return false
	}
	stride(dst, a[:len(dst)])
	switch d, x, n := &dst[0], &a[0], len(dst); f {
	case Abs:
		absAVX(d, x, n)
	case Sqrt:
		sqrtAVX(d, x, n)
	case Exp:
		expAVX(d, x, n)
	case Log:
		return logAVX(d, x, n)
	case Sin:
		return sinAVX(d, x, n, 0)
	case Cos:
		return sinAVX(d, x, n, 1)
	}
	return true
}

// Dot returns Σ aᵢbᵢ, for a length that is a multiple of [Width].
func Dot(a, b []float64) float64 {
	b = b[:len(a)]
	stride(a, b)
	if accelerated {
		return dotAVX(&a[0], &b[0], len(a))
	}
	var s0, s1, s2, s3 float64
	for i := 0; i < len(a); i += 4 {
		x, y := (*[4]float64)(a[i:]), (*[4]float64)(b[i:])
		s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[1]*y[1], s2+x[2]*y[2], s3+x[3]*y[3]
	}
	return (s0 + s1) + (s2 + s3)
}

// Finite reports whether no item of a is infinite or NaN.
func Finite(a []float64) bool {
	if Dot(a, a) <= math.MaxFloat64 {
		return true
	}
	for _, v := range a {
		if !(math.Abs(v) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// Reflect applies I − τuuᵀ, where u is 1 followed by scale·v, to len(top)
// columns. Column k is top[k] followed by block[k·stride:][:len(v)].
func Reflect(v []float64, scale, tau float64, top, block []float64, columnStride int) {
	if len(top) == 0 {
		return
	}
	stride(v, block[(len(top)-1)*columnStride:][:len(v)])
	if accelerated {
		reflectAVX(&v[0], len(v), scale, tau, &top[0], len(top), &block[0], columnStride)
		return
	}
	for k := range top {
		column := block[k*columnStride:][:len(v)]
		w := tau * (top[k] + scale*Dot(v, column))
		top[k] -= w
		w *= scale
		for i, item := range v {
			column[i] -= w * item
		}
	}
}
