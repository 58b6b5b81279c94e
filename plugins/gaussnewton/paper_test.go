package gaussnewton

import (
	"math"
	"slices"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
)

// dampedSine is the example of Tanaka's paper, with its misprint at t = 0.25 mended.
func dampedSine(start ...float64) sketch {
	return sketch{
		start: start, formulas: "x[1]*exp(x[2]*t)*sin(x[3]*t) - y",
		t: []float64{.05, .10, .15, .25, .30, .35, .45, .50, .55, .65, .70, .75, .85, .90, .95, 1.05, 1.10, 1.15, 1.25, 1.30, 1.35, 1.45, 1.50, 1.55},
		y: []float64{0.4874, 0.9496, 1.3864, 2.1833, 2.5435, 2.8784, 3.4732, 3.7337, 3.9701, 4.3726, 4.5397, 4.6848,
			4.9116, 4.9947, 5.0585, 5.1312, 5.1418, 5.1361, 5.0795, 5.0302, 4.9679, 4.8079, 4.7118, 4.6060},
	}
}

// A spy records the points at which a problem is evaluated.
type spy struct {
	core.Differentiable
	points [][]float64
}

func (s *spy) Evaluate(x []float64, v *core.Values) error {
	s.points = append(s.points, slices.Clone(x))
	return s.Differentiable.Evaluate(x, v)
}

// The paper prints six digits, cut and not rounded. Two entries that its scan
// garbles are the printed point before plus the printed step.
func TestUndampedIteratesAreThePapers(t *testing.T) {
	for _, table := range [][][]float64{
		{{9, -0.4, 0.9}, {10.3068, -0.530110, 0.981810}, {9.99021, -0.499843, 1.00024}, {9.99921, -0.499957, 1.00004}},
		{{8, -0.3, 0.8}, {11.5197, -0.639510, 0.903052}, {9.69734, -0.495172, 1.00868}, {9.99769, -0.500046, 0.999930}, {9.99921, -0.499957, 1.00004}},
		{{7, -0.2, 1.3}, {8.73115, -0.463970, 1.08644}, {9.88682, -0.501082, 1.00132}, {9.99924, -0.499947, 1.00002}, {9.99921, -0.499957, 1.00004}},
		{{16, -0.2, 1.6}, {7.75388, -0.299568, 1.44542}, {8.47990, -0.461156, 1.15098}, {9.75287, -0.501694, 1.00688}, {9.99911, -0.499942, 0.999887}},
	} {
		watched := &spy{Differentiable: dampedSine(table[0]...).problem(t).(core.Differentiable)}
		result := solve(t, watched, core.Options{"damping": "none"})
		requireStatus(t, result, core.StatusOptimal)
		requireNear(t, result.X, []float64{9.999212, -0.499958, 1.000045}, 1e-6)
		for k, printed := range table {
			requireNear(t, watched.points[k], printed, 1e-5)
		}
	}
}

// Tanaka's theorem: the error shrinks by the reported factor, and grows if that is above 1.
func TestUndampedStepsContractAsReported(t *testing.T) {
	// At the minimum x = 0, JᵀJ = 2 and Σ rᵢ∇²rᵢ is −1, and then 4.
	watched := &spy{Differentiable: sketch{start: []float64{0.1}, formulas: "x[1] + 1; 0.5*x[1]^2 + x[1] - 1"}.problem(t).(core.Differentiable)}
	result := solve(t, watched, core.Options{"damping": "none"})
	requireStatus(t, result, core.StatusOptimal)
	rate := watched.points[16][0] / watched.points[15][0]
	requireNear(t, []float64{rate, float64(result.Fit.Contraction), float64(result.Fit.TanakaRatio)}, []float64{0.5, 0.5, 0.5}, 1e-4)

	repelling := sketch{start: []float64{0.1}, formulas: "x[1] + 1; -2*x[1]^2 + x[1] - 1"}.problem(t)
	requireStatus(t, solve(t, repelling, core.Options{"damping": "none", "max_iterations": 200}), core.StatusStopped)
	result = solve(t, repelling, nil)
	requireStatus(t, result, core.StatusOptimal)
	if math.Abs(result.X[0]) > 1e-12 || math.Abs(float64(result.Fit.Contraction)-2) > 1e-9 {
		t.Errorf("the damped method ends at %v with the contraction %v, want 0 and 2", result.X, result.Fit.Contraction)
	}
}

func TestUndampedStepIntoTheUndefinedFails(t *testing.T) {
	problem := sketch{start: []float64{10}, formulas: "log(x[1])"}.problem(t)
	result := solve(t, problem, core.Options{"damping": "none"})
	requireStatus(t, result, core.StatusFailed)
	requireNear(t, result.X, []float64{10}, 0)
	requireNear(t, solve(t, problem, nil).X, []float64{1}, 1e-15)
}
