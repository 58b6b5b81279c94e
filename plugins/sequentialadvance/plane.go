package sequentialadvance

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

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
func fitPlane(points dense.Matrix) (plane, bool) {
	// leastSpread is relative to the right-hand side. Below it, the descents have converged.
	const leastSpread = 1e-8
	n := points.Columns
	centre := make([]float64, n)
	for k := range points.Rows {
		dense.Axpy(1/float64(points.Rows), points.Row(k), centre)
	}
	centred := dense.Of(points.Rows, n, slices.Clone(points.Data))
	for k := range centred.Rows {
		dense.Axpy(-1, centre, centred.Row(k))
	}
	var svd mat.SVD
	if n < 2 || !(dense.MaxAbs(centred.Data) > leastSpread) || !svd.Factorize(mat.NewDense(points.Rows, n, centred.Data), mat.SVDThinV) {
		return plane{}, false
	}
	var v mat.Dense
	svd.VTo(&v)
	normal := mat.Col(nil, n-1, &v)
	return plane{normal, -dense.Dot(normal, centre)}, true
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
