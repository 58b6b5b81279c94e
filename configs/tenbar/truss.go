// Package tenbar is an example of a problem written as Go code, with no formulas:
// the lightest ten-bar truss whose stresses, found by a linear solve, stay in bounds.
//
//	5──1──3──2──1      Nodes 5 and 6 are pinned to a wall, and nodes 2 and 4 each
//	  ╲ ╱ │ ╲ ╱ │      carry 100 kips. Bars 7 and 9 are the falling diagonals, and
//	   ╳  5  ╳  6      8 and 10 the rising ones. Units are inches, kips and pounds.
//	  ╱ ╲ │ ╱ ╲ │
//	6──3──4──4──2
package tenbar

import (
	"errors"
	"fmt"
	"math"

	"github.com/kaiho-opt/kaiho/core"
	"gonum.org/v1/gonum/mat"
)

const (
	bay           = 360 // in
	modulus       = 1e4 // ksi
	density       = 0.1 // lb/in³
	load          = 100 // kips
	allowedStress = 25  // ksi
	// The first four nodes move, each in x and y.
	freedoms = 8
)

var (
	nodes = [...][2]float64{{2 * bay, bay}, {2 * bay, 0}, {bay, bay}, {bay, 0}, {0, bay}, {0, 0}}
	bars  = [...][2]int{{5, 3}, {3, 1}, {6, 4}, {4, 2}, {3, 4}, {1, 2}, {5, 4}, {6, 3}, {3, 2}, {4, 1}}
)

// Truss is a [core.Problem] whose variables are the bars' areas. Methods take its
// derivatives by finite differences.
type Truss struct {
	spec    core.Spec
	lengths []float64
	// stretches[i] turns the nodes' displacements into the elongation of bar i.
	stretches []*mat.VecDense
}

// New returns the truss, with every area at 10 in².
func New() *Truss {
	t := &Truss{spec: core.Spec{Kind: core.KindDesign}}
	for i, bar := range bars {
		from, to := nodes[bar[0]-1], nodes[bar[1]-1]
		length := math.Hypot(to[0]-from[0], to[1]-from[1])
		stretch := make([]float64, 2*len(nodes))
		for axis := range 2 {
			cosine := (to[axis] - from[axis]) / length
			stretch[2*(bar[0]-1)+axis], stretch[2*(bar[1]-1)+axis] = -cosine, cosine
		}
		t.lengths, t.stretches = append(t.lengths, length), append(t.stretches, mat.NewVecDense(freedoms, stretch[:freedoms]))
		t.spec.Variables = append(t.spec.Variables, core.Variable{Name: fmt.Sprintf("area[%d]", i+1), Lower: 0.1, Upper: 40, Start: 10})
		t.spec.Constraints = append(t.spec.Constraints, core.Constraint{Name: fmt.Sprintf("stress[%d]", i+1), Lower: -allowedStress, Upper: allowedStress})
	}
	return t
}

// Spec implements [core.Problem].
func (t *Truss) Spec() *core.Spec { return &t.spec }

// Evaluate gives the weight, and the stress in each bar.
func (t *Truss) Evaluate(areas []float64, v *core.Values) error {
	stiffness, err := t.factor(areas)
	if err != nil {
		return err
	}
	v.Objective = 0
	for i, area := range areas {
		v.Objective += density * t.lengths[i] * area
	}
	return t.stresses(v.Constraints, stiffness, forces())
}

func forces() *mat.VecDense {
	return mat.NewVecDense(freedoms, []float64{3: -load, 7: -load})
}

// factor assembles and factors K = Σ (E·Aᵢ/Lᵢ)·bᵢbᵢᵀ.
func (t *Truss) factor(areas []float64) (*mat.Cholesky, error) {
	stiffness := mat.NewSymDense(freedoms, nil)
	for i, area := range areas {
		stiffness.SymRankOne(stiffness, modulus*area/t.lengths[i], t.stretches[i])
	}
	var factors mat.Cholesky
	if !factors.Factorize(stiffness) {
		return nil, errors.New("the truss is a mechanism")
	}
	return &factors, nil
}

// stresses solves Ku = f, and sets σᵢ = (E/Lᵢ)·bᵢᵀu.
func (t *Truss) stresses(stresses []float64, stiffness *mat.Cholesky, f mat.Vector) error {
	var displacements mat.VecDense
	if err := stiffness.SolveVecTo(&displacements, f); err != nil {
		return err
	}
	for i := range stresses {
		stresses[i] = modulus / t.lengths[i] * mat.Dot(t.stretches[i], &displacements)
	}
	return nil
}

// WithDerivatives is the truss as a [core.Differentiable].
type WithDerivatives struct{ *Truss }

// Differentiate uses the direct method: K·∂u/∂Aⱼ = −σⱼ·bⱼ, on one factorization.
func (t WithDerivatives) Differentiate(areas []float64, d *core.Derivatives) error {
	stiffness, err := t.factor(areas)
	if err != nil {
		return err
	}
	n := len(areas)
	stresses, unit := make([]float64, n), make([]float64, n)
	if err := t.stresses(stresses, stiffness, forces()); err != nil {
		return err
	}
	for j := range n {
		if err := t.stresses(unit, stiffness, t.stretches[j]); err != nil {
			return err
		}
		d.Objective[j] = density * t.lengths[j]
		for i := range n {
			d.Constraints[i*n+j] = -stresses[j] * unit[i]
		}
	}
	return nil
}
