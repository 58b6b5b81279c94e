package curve

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/interval"
)

// MaxDegree is the greatest degree of a [Polynomial].
const MaxDegree = 10

// tiny is a normal number far above what one underflow loses.
const tiny = 0x1p-960

// A Polynomial is a [Function] that is evaluated by Horner's rule.
type Polynomial struct {
	exact []interval.Interval
	terms []roundedTerm
}

// Horner's rule on the values errs by at most Σ error·|x|ᵏ.
type roundedTerm struct{ value, error float64 }

// NewPolynomial returns Σ coefficients[k]·xᵏ, of degree 1 to [MaxDegree].
func NewPolynomial(coefficients []interval.Interval) *Polynomial {
	// A term is rounded at most twice for each degree. Twice that bound, and
	// twice the coefficient's radius, leave room to round the error itself.
	roundoff := float64(2*len(coefficients)+2) * 0x1p-52
	p := &Polynomial{exact: coefficients}
	for _, c := range coefficients {
		p.terms = append(p.terms, roundedTerm{c.Mid(), roundoff*c.Mag() + 2*c.Width() + tiny})
	}
	return p
}

// At implements [Function].
func (p *Polynomial) At(x float64) interval.Interval {
	var value, margin float64
	size := math.Abs(x)
	for k := len(p.terms) - 1; k >= 0; k-- {
		value, margin = value*x+p.terms[k].value, margin*size+p.terms[k].error
	}
	if math.Abs(value)+margin <= math.MaxFloat64 {
		return interval.Interval{Lo: value - margin, Hi: value + margin}
	}
	enclosure, _ := p.Over(interval.Point(x))
	return enclosure
}

// Over implements [Function].
func (p *Polynomial) Over(x interval.Interval) (value, slope interval.Interval) {
	for k := len(p.exact) - 1; k >= 0; k-- {
		value = value.Mul(x).Add(p.exact[k])
		if k > 0 {
			slope = slope.Mul(x).Add(p.exact[k].Scale(float64(k)))
		}
	}
	return value, slope
}

// Linearize returns a slope and an offset with p(t) − slope·t ∈ offset for all t
// in x. The offset is not bounded if x is not, or on overflow.
//
// With t = c + h and |h| ≤ r, p = Σ qₖhᵏ. An even hᵏ lies in [0, rᵏ]. An odd one
// is replaced by ¾rᵏ⁻¹h, which errs by at most rᵏ/4 for k = 3 and ¾rᵏ for any k.
func (p *Polynomial) Linearize(x interval.Interval) (slope float64, offset interval.Interval) {
	var q [MaxDegree + 1]float64
	c, degree := x.Mid(), len(p.terms)-1
	r := interval.Up(max(x.Hi-c, c-x.Lo))
	margin, size := 0.0, math.Abs(c)+r
	for k := degree; k >= 0; k-- {
		q[k], margin = p.terms[k].value, margin*size+p.terms[k].error
	}
	for i := range degree {
		for k := degree - 1; k >= i; k-- {
			q[k] += c * q[k+1]
		}
	}
	slope, lo, hi, power := q[1], q[0], q[0], r
	for k := 2; k <= degree; k++ {
		switch term := q[k] * power * r; {
		case k%2 == 0:
			lo, hi = lo+min(term, 0), hi+max(term, 0)
		case k == 3:
			slope, lo, hi = slope+0.75*q[k]*power, lo-0.25*math.Abs(term), hi+0.25*math.Abs(term)
		default:
			slope, lo, hi = slope+0.75*q[k]*power, lo-0.75*math.Abs(term), hi+0.75*math.Abs(term)
		}
		power *= r
	}
	// Every quantity above, and slope·c, is at most degree × Σ|aₖ|(|c| + r)ᵏ, and
	// has been rounded at most twice as often as Horner's rule would have. The
	// last term is for a power of r that underflowed before a large qₖ scaled it.
	margin = margin*float64(2*degree+2) + tiny*largest(q[:])*(1+size)
	offset = interval.Interval{Lo: lo - slope*c - margin, Hi: hi - slope*c + margin}
	if !offset.IsBounded() {
		return 0, interval.Entire()
	}
	return slope, offset
}

func largest(values []float64) (size float64) {
	for _, v := range values {
		if math.Abs(v) > size {
			size = math.Abs(v)
		}
	}
	return size
}

// RoughSlope estimates the range of the slope on x, from three points. It is not an enclosure.
func (p *Polynomial) RoughSlope(x interval.Interval) interval.Interval {
	var lo, mid, hi float64
	for k := len(p.terms) - 1; k > 0; k-- {
		c := float64(k) * p.terms[k].value
		lo, mid, hi = lo*x.Lo+c, mid*(x.Lo+x.Hi)/2+c, hi*x.Hi+c
	}
	return interval.Interval{Lo: min(lo, mid, hi), Hi: max(lo, mid, hi)}
}
