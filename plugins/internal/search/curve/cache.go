package curve

import "github.com/kaiho-opt/kaiho/core/interval"

// A Cache shares one curve among equal polynomials on equal domains, such as a
// device's law that a system applies to every device. A curve holds for every
// choice of coefficients in their enclosures, so equal enclosures are enough.
type Cache map[cacheKey]*Curve

type cacheKey struct {
	coefficients [MaxDegree + 1]interval.Interval
	domain       interval.Interval
}

// Curve is like [New].
func (c Cache) Curve(f Function, domain interval.Interval) *Curve {
	p, ok := f.(*Polynomial)
	if !ok {
		return New(f, domain)
	}
	key := cacheKey{domain: domain}
	if copy(key.coefficients[:], p.exact); c[key] == nil {
		c[key] = New(f, domain)
	}
	return c[key]
}
