package sequentialadvance

import (
	"fmt"
	"math"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/dense"
)

// A plane is normal·x + offset = 0.
type plane struct {
	normal []float64
	offset float64
}

// fitPlane returns the plane with the least squared distances to the points, and
// whether they are spread widely enough to fix it.
func (s *solver) fitPlane(points dense.Matrix) (p plane, determined bool, err error) {
	// leastSpread is relative to the right-hand side. Below it, the descents have converged.
	const leastSpread = 1e-8
	centred, centre := points.Transpose(1), make([]float64, points.Columns)
	for j := range centre {
		values := centred.Row(j)
		for _, v := range values {
			centre[j] += v / float64(len(values))
		}
		for k := range values {
			values[k] -= centre[j]
		}
	}
	if len(centre) < 2 || !(dense.MaxAbs(centred.Data) > leastSpread) {
		return p, false, nil
	}
	r, _, err := dense.QR(s.ctx, centred, s.request.Workers())
	if err != nil {
		return p, false, err
	}
	p.normal = flattestDirection(r)
	p.offset = -dense.Dot(p.normal, centre)
	return p, math.Abs(p.offset) <= math.MaxFloat64, nil
}

// flattestDirection returns the unit vector v with the least ‖Rv‖, by inverse iteration.
func flattestDirection(r dense.Matrix) []float64 {
	// Directions that these steps cannot tell apart are about equally flat.
	const steps = 30
	// Points that lie exactly on a plane make R singular.
	least := dense.Epsilon * dense.MaxAbs(r.Data)
	v := make([]float64, r.Rows)
	for i := range v {
		if diagonal := &r.Row(i)[i]; math.Abs(*diagonal) < least {
			*diagonal = least
		}
		v[i] = math.Sqrt(float64(i + 1)) // no symmetry of a system makes this normal to the answer
	}
	for range steps {
		dense.SolveUpperTransposed(r, v)
		dense.SolveUpper(r, v)
		dense.Scale(1/dense.Norm(v), v)
	}
	return v
}

// givenPlane returns the plane of the options, in the System's variables.
func (s *solver) givenPlane() (plane, error) {
	given, x := s.options.Plane, s.request.StartPoint()
	if len(given) != len(x)+1 {
		cause := fmt.Sprintf("%d variables need %d numbers, the coefficients and then the constant, not %d", len(x), len(x)+1, len(given))
		return plane{}, &core.OptionError{Name: "plane", Cause: cause}
	}
	p := plane{normal: make([]float64, len(s.x))}
	for k, j := range s.Variables {
		p.normal[k], x[j] = given[j]*s.Units[k], 0
	}
	length := dense.Norm(p.normal)
	p.offset = (given[len(x)] + dense.Dot(x, given)) / length
	if !(length > 0 && length <= math.MaxFloat64 && math.Abs(p.offset) <= math.MaxFloat64) {
		return plane{}, &core.OptionError{Name: "plane", Cause: "the coefficients of the free variables are all zero, or out of range"}
	}
	for k := range p.normal {
		p.normal[k] /= length
	}
	return p, nil
}

// moveOnto sets x to the nearest point of the plane within the bounds, and reports
// whether there is one.
//
// That point is clamp(x − t·normal) for some t. Its height above the plane is
// piecewise linear in t and levels off, so Newton's method reaches the root from
// one side, in at most a step for each variable that meets a bound.
func (s *solver) moveOnto(p plane) bool {
	x, stuck := slices.Clone(s.x), make([]bool, len(s.x))
	for range len(x) + 2 {
		height, size, slope := p.offset, math.Abs(p.offset), 0.0
		for j, c := range p.normal {
			height, size = height+c*x[j], size+math.Abs(c*x[j])
			if !stuck[j] {
				slope += c * c
			}
		}
		if math.Abs(height) <= float64(len(x)+2)*dense.Epsilon*size {
			s.x = x
			return true
		}
		if slope < negligibleCoefficient*negligibleCoefficient {
			break
		}
		for j, c := range p.normal {
			if !stuck[j] {
				wanted := x[j] - height/slope*c
				x[j] = s.Clamp(j, wanted)
				stuck[j] = x[j] != wanted
			}
		}
	}
	return false
}
