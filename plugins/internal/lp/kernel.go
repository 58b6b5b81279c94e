package lp

// lanes is the number of float64 in a vector. Rows are padded to a multiple of it.
const lanes = 4

// multiplyPortable sets y to the first len(y) rows of the tableau times x.
func multiplyPortable(y, tableau, x []float64) {
	for i := range y {
		line := tableau[i*len(x):][:len(x)]
		var a, b, c, d float64
		for j := 0; j+lanes <= len(x); j += lanes {
			t, v := line[j:j+lanes], x[j:j+lanes]
			a, b, c, d = a+t[0]*v[0], b+t[1]*v[1], c+t[2]*v[2], d+t[3]*v[3]
		}
		y[i] = (a + b) + (c + d)
	}
}

// exchangePortable solves row p of the tableau for the variable of column q, and
// substitutes that in the other rows.
func exchangePortable(tableau []float64, stride, p, q int) {
	pivot := tableau[p*stride:][:stride]
	inverse := 1 / pivot[q]
	pivot[q] = -1
	for j := range pivot {
		pivot[j] *= -inverse
	}
	for start := 0; start < len(tableau); start += stride {
		line := tableau[start:][:stride]
		if factor := line[q]; factor != 0 && start != p*stride {
			line[q] = 0
			for j, t := range pivot {
				line[j] += factor * t
			}
		}
	}
}
