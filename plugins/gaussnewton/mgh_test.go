package gaussnewton

import (
	"math"
	"slices"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
)

// A standardProblem is one of Moré, Garbow and Hillstrom's ("Testing unconstrained
// optimization software", 1981), with its known local minima, the least first.
type standardProblem struct {
	name string
	sketch
	minima []float64
}

func standardProblems() []standardProblem {
	type v = []float64
	all := func(n int, value float64) v { return slices.Repeat(v{value}, n) }
	grid := tabulate(10, func(i float64) float64 { return i / 11 * (i/11 - 1) })
	return []standardProblem{
		{"Rosenbrock", sketch{start: v{-1.2, 1}, formulas: "10*(x[2]-x[1]^2); 1-x[1]"}, v{0}},
		{"FreudensteinRoth", sketch{start: v{0.5, -2}, formulas: "x[1]-13+((5-x[2])*x[2]-2)*x[2]; x[1]-29+((x[2]+1)*x[2]-14)*x[2]"}, v{0, 48.9842}},
		{"PowellBadlyScaled", sketch{start: v{0, 1}, formulas: "1e4*x[1]*x[2]-1; exp(-x[1])+exp(-x[2])-1.0001"}, v{0}},
		{"BrownBadlyScaled", sketch{start: v{1, 1}, formulas: "x[1]-1e6; x[2]-2e-6; x[1]*x[2]-2"}, v{0}},
		{"Beale", sketch{start: v{1, 1}, formulas: "1.5-x[1]*(1-x[2]); 2.25-x[1]*(1-x[2]^2); 2.625-x[1]*(1-x[2]^3)"}, v{0}},
		{"JennrichSampson", sketch{start: v{0.3, 0.4}, t: counting(10), formulas: "2+2*t-exp(t*x[1])-exp(t*x[2])"}, v{124.362}},
		{"HelicalValley", sketch{start: v{-1, 0, 0}, formulas: "10*(x[3]-10*(atan(x[2]/x[1])/(2*pi)+(1-abs(x[1])/x[1])/4)); 10*(sqrt(x[1]^2+x[2]^2)-1); x[3]"}, v{0}},
		{"Bard", sketch{start: all(3, 1), t: counting(15), formulas: "y-x[1]-t/((16-t)*x[2]+min(t,16-t)*x[3])",
			y: v{.14, .18, .22, .25, .29, .32, .35, .39, .37, .58, .73, .96, 1.34, 2.10, 4.39}}, v{8.21487e-3}},
		{"Gaussian", sketch{start: v{0.4, 1, 0}, t: counting(15), formulas: "x[1]*exp(-x[2]*((8-t)/2-x[3])^2/2)-y",
			y: v{.0009, .0044, .0175, .0540, .1295, .2420, .3521, .3989, .3521, .2420, .1295, .0540, .0175, .0044, .0009}}, v{1.12793e-8}},
		{"Meyer", sketch{start: v{0.02, 4000, 250}, t: counting(16), formulas: "x[1]*exp(x[2]/(45+5*t+x[3]))-y",
			y: v{34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744, 8261, 7030, 6005, 5147, 4427, 3820, 3307, 2872}}, v{87.9458}},
		{"Gulf", sketch{start: v{5, 2.5, 0.15}, t: counting(99), formulas: "exp(-abs(25+(-50*log(t/100))^(2/3)-x[2])^x[3]/x[1])-t/100"}, v{0}},
		{"Box", sketch{start: v{0, 10, 20}, t: counting(10), formulas: "exp(-t/10*x[1])-exp(-t/10*x[2])-x[3]*(exp(-t/10)-exp(-t))"}, v{0}},
		{"PowellSingular", sketch{start: v{3, -1, 0, 1}, formulas: "x[1]+10*x[2]; sqrt(5)*(x[3]-x[4]); (x[2]-2*x[3])^2; sqrt(10)*(x[1]-x[4])^2"}, v{0}},
		{"Wood", sketch{start: v{-3, -1, -3, -1}, formulas: "10*(x[2]-x[1]^2); 1-x[1]; sqrt(90)*(x[4]-x[3]^2); 1-x[3]; sqrt(10)*(x[2]+x[4]-2); (x[2]-x[4])/sqrt(10)"}, v{0}},
		{"KowalikOsborne", sketch{start: v{.25, .39, .415, .39}, formulas: "y-x[1]*(t^2+t*x[2])/(t^2+t*x[3]+x[4])",
			t: v{4, 2, 1, .5, .25, .167, .125, .1, .0833, .0714, .0625},
			y: v{.1957, .1947, .1735, .16, .0844, .0627, .0456, .0342, .0323, .0235, .0246}}, v{3.07505e-4}},
		{"BrownDennis", sketch{start: v{25, 5, -5, -1}, t: counting(20), formulas: "(x[1]+t/5*x[2]-exp(t/5))^2+(x[3]+x[4]*sin(t/5)-cos(t/5))^2"}, v{85822.2}},
		{"Biggs", sketch{start: v{1, 2, 1, 1, 1, 1}, t: counting(13),
			formulas: "x[3]*exp(-t/10*x[1])-x[4]*exp(-t/10*x[2])+x[6]*exp(-t/10*x[5])-(exp(-t/10)-5*exp(-t)+3*exp(-0.4*t))"}, v{0}},
		{"Watson", sketch{start: all(9, 0), formulas: "x[1]; x[2]-x[1]^2-1;" +
			"sum((j-1)*x[j]*(i/29)^(j-2) for j in 2..n)-sum(x[j]*(i/29)^(j-1) for j in 1..n)^2-1 for i in 1..29"}, v{1.39976e-6}},
		{"PenaltyI", sketch{start: counting(10), formulas: "sqrt(1e-5)*(x[i]-1) for i in 1..n; sum(x[j]^2 for j in 1..n)-0.25"}, v{7.08765e-5}},
		{"PenaltyII", sketch{start: all(10, 0.5), formulas: "x[1]-0.2; sum((n-j+1)*x[j]^2 for j in 1..n)-1;" +
			"sqrt(1e-5)*(exp(x[i]/10)+exp(x[i-1]/10)-exp(i/10)-exp((i-1)/10)) for i in 2..n; sqrt(1e-5)*(exp(x[i]/10)-exp(-0.1)) for i in 2..n"}, v{2.93660e-4}},
		{"VariablyDimensioned", sketch{start: tabulate(10, func(j float64) float64 { return 1 - j/10 }),
			formulas: "x[i]-1 for i in 1..n; sum(j*(x[j]-1) for j in 1..n); sum(j*(x[j]-1) for j in 1..n)^2"}, v{0}},
		{"Trigonometric", sketch{start: all(10, 0.1), formulas: "n-sum(cos(x[j]) for j in 1..n)+i*(1-cos(x[i]))-sin(x[i]) for i in 1..n"}, v{0, 2.79506e-5}},
		{"BrownAlmostLinear", sketch{start: all(10, 0.5), formulas: "x[i]+sum(x[j] for j in 1..n)-n-1 for i in 1..n-1; prod(x[j] for j in 1..n)-1"}, v{0}},
		{"BoundaryValue", sketch{start: grid, formulas: "2*x[1]-x[2]+(x[1]+1/11+1)^3/242; 2*x[n]-x[n-1]+(x[n]+n/11+1)^3/242;" +
			"2*x[i]-x[i-1]-x[i+1]+(x[i]+i/11+1)^3/242 for i in 2..n-1"}, v{0}},
		{"BroydenTridiagonal", sketch{start: all(40, -1), formulas: "(3-2*x[1])*x[1]-2*x[2]+1; (3-2*x[n])*x[n]-x[n-1]+1;" +
			"(3-2*x[i])*x[i]-x[i-1]-2*x[i+1]+1 for i in 2..n-1"}, v{0}},
		{"LinearFullRank", sketch{start: all(5, 1), formulas: "x[i]-sum(x[j] for j in 1..n)/5-1 for i in 1..n; -sum(x[j] for j in 1..n)/5-1 for i in 6..10"}, v{5}},
		{"LinearRankOne", sketch{start: all(5, 1), formulas: "i*sum(j*x[j] for j in 1..n)-1 for i in 1..10"}, v{90. / 42}},
		{"LinearZeroColumns", sketch{start: all(5, 1), formulas: "-1; -1; (i-1)*sum(j*x[j] for j in 2..n-1)-1 for i in 2..9"}, v{124. / 34}},
		{"Chebyquad", sketch{start: tabulate(8, func(j float64) float64 { return j / 9 }), lower: all(8, 1e-9), upper: all(8, 1-1e-9),
			formulas: "sum(cos((2*i-1)*acos(2*x[j]-1)) for j in 1..n)/n for i in 1..4; sum(cos(2*i*acos(2*x[j]-1)) for j in 1..n)/n+1/(4*i^2-1) for i in 1..4"}, v{3.51687e-3}},
	}
}

func (p standardProblem) isMinimum(objective float64) bool {
	return slices.ContainsFunc(p.minima, func(minimum float64) bool { return math.Abs(objective-minimum) <= 1e-5*minimum+1e-20 })
}

func TestStandardProblems(t *testing.T) {
	for _, p := range standardProblems() {
		for form, problem := range forms(p.problem(t)) {
			t.Run(p.name+"/"+form, func(t *testing.T) {
				result := solve(t, problem, nil)
				requireStatus(t, result, core.StatusOptimal)
				if !p.isMinimum(float64(*result.Objective)) {
					t.Errorf("the objective is %v, want one of %v", *result.Objective, p.minima)
				}
			})
		}
	}
}
