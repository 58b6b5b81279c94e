package table

import (
	"math"
	"math/big"
	"strconv"
	"strings"
	"sync"
)

// Converting digits is most of the cost of a large table, and this is more
// than twice as fast at it as strconv, to which it leaves the rare hard cases.

const (
	// maxFastDigits keeps a mantissa below 10¹⁹ < 2⁶⁴.
	maxFastDigits = 19
	// maxFastExponent keeps every term of scaled, and its error, a normal number.
	maxFastExponent = 270
	// maxExactExponent is that of the last power of ten that is a float64.
	maxExactExponent = 22
)

// plainNumber converts [sign] digits [mark digits] [e [sign] digits] to the nearest
// float64, if that is finite. It takes no separators of thousands.
func plainNumber(cell string, decimal byte) (float64, bool) {
	rest, negative := cutSign(cell)
	mantissa, whole := appendDigits(0, rest)
	rest = rest[whole:]
	significant, fraction := whole, 0
	if rest != "" && rest[0] == decimal {
		rest = rest[1:]
		if mantissa == 0 && whole <= maxFastDigits {
			for significant = 0; fraction < len(rest) && rest[fraction] == '0'; {
				fraction++
			}
		}
		var more int
		mantissa, more = appendDigits(mantissa, rest[fraction:])
		significant, fraction = significant+more, fraction+more
		// A comma that ends a cell is a delimiter that was not recognised.
		if rest = rest[fraction:]; fraction == 0 && decimal == ',' {
			return 0, false
		}
	}
	exponent, ok := exponentOf(rest)
	if !ok || whole+fraction == 0 {
		return 0, false
	}
	if significant <= maxFastDigits && fraction <= maxFastExponent {
		if v, ok := scaled(mantissa, exponent-fraction); ok && negative {
			return -v, true
		} else if ok {
			return v, true
		}
	}
	v, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return v, err == nil
}

func cutSign(text string) (rest string, negative bool) {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		return text[1:], text[0] == '-'
	}
	return text, false
}

// appendDigits extends n by the digits that begin text, modulo 2⁶⁴, and counts them.
func appendDigits(n uint64, text string) (uint64, int) {
	const ones = 0x0101010101010101
	count := 0
	for ; count+8 <= len(text); count += 8 {
		s := text[count : count+8]
		word := uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
			uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
		// A byte is a digit if neither it nor it plus 6 has a high nibble, once '0' is taken off.
		if word ^= '0' * ones; (word|(word+6*ones))&(0xf0*ones) != 0 {
			break
		}
		// Neighbours join into groups of two, four and eight digits.
		word = (word*10 + word>>8) & 0x00ff00ff00ff00ff
		word = (word*100 + word>>16) & 0x0000ffff0000ffff
		n = n*1e8 + (word*1e4+word>>32)&0xffffffff
	}
	for ; count < len(text) && isDigit(text[count]); count++ {
		n = n*10 + uint64(text[count]-'0')
	}
	return n, count
}

// exponentOf reads what follows a mantissa. A long exponent comes out as a huge one.
func exponentOf(text string) (int, bool) {
	if text == "" || text[0]|' ' != 'e' {
		return 0, text == ""
	}
	text, negative := cutSign(text[1:])
	n, count := appendDigits(0, text)
	exponent := int(n)
	if count > 4 {
		exponent = math.MaxInt16
	}
	if negative {
		exponent = -exponent
	}
	return exponent, count > 0 && count == len(text)
}

// powersOfTen holds 10ᵉ at e + maxFastExponent, as two floats whose sum is within 2⁻¹⁰⁵ of it, relatively.
var powersOfTen = sync.OnceValue(func() *[2*maxFastExponent + 1][2]float64 {
	var table [2*maxFastExponent + 1][2]float64
	const precision = 160
	ten, rest := big.NewFloat(10), new(big.Float)
	for step, next := range map[int]func(z, x, y *big.Float) *big.Float{1: (*big.Float).Mul, -1: (*big.Float).Quo} {
		power := big.NewFloat(1).SetPrec(precision)
		for i := maxFastExponent; i >= 0 && i < len(table); i += step {
			table[i][0], _ = power.Float64()
			table[i][1], _ = rest.Sub(power, big.NewFloat(table[i][0])).Float64()
			next(power, power, ten)
		}
	}
	return &table
})

// scaled returns the float64 nearest to m·10ᵉ, unless that is too close to call.
func scaled(m uint64, e int) (float64, bool) {
	switch {
	case m < 1<<53 && e <= 0 && e >= -maxExactExponent:
		return float64(m) / math.Pow10(-e), true
	case e < -maxFastExponent || e > maxFastExponent:
		return 0, false
	}
	// m = high + low exactly. With 10ᵉ ≈ p + q, the product is head + tail to within
	// 2⁻⁹⁰·head; if both ends of a wider range round alike, so does the true value.
	power := &powersOfTen()[e+maxFastExponent]
	p, q := power[0], power[1]
	high, low := float64(m), 0.0
	if m >= 1<<53 {
		high, low = float64(m>>11)*(1<<11), float64(m&(1<<11-1))
	}
	head := float64(high * p)
	tail := math.FMA(high, p, -head) + (high*q + low*p)
	doubt := head * 0x1p-80
	v := head + (tail + doubt)
	return v, v == head+(tail-doubt)
}
