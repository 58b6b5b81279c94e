# Problems that break the usual assumptions, with optima in closed form. The format is
# that of classical.yaml; the status is optimal unless given.

# Starts that are stationary.
maximum: {start: [0, 0], lower: [-1], upper: [2], minimize: -x1^2 - x2^2, best: -8, local: true}
saddle: {start: [0, 0], minimize: x1^2 - x2^2 + x2^4/2, best: -0.5}
bilinear saddle: {start: [0, 0], maximize: x1*x2, constraints: [x1^2 + x2^2 <= 2], best: 1}
inflection: {start: [0, 1], lower: [-1], minimize: x1^3 + x2^2, best: -1}
quartic maximum: {start: [0], minimize: x1^6 - 1.5*x1^4, best: -0.5}
box from nothing: {start: [0, 0, 0], lower: [0], maximize: x1*x2*x3, constraints: [x1*x2 + x2*x3 + x1*x3 <= 3], best: 1}
top of a circle: {start: [0, 1], minimize: x2, constraints: [x1^2 + x2^2 = 1], best: -1}
centre of a circle: {start: [0, 0], minimize: x1 + x2, constraints: [x1^2 + x2^2 = 2], best: -2}
centre of a hyperbola: {start: [0, 0, 0], minimize: x1^2 + x2^2 + x3^2, constraints: [x1*x2*x3 >= 1], best: 3}
near side of a hole: {start: [0, 0], minimize: (x1 - 0.5)^2 + x2^2, constraints: [x1^2 + x2^2 >= 1], best: 0.25}

# Degenerate constraints.
cycling program:
  start: [0, 0, 0, 0]
  lower: [0]
  minimize: -0.75*x1 + 150*x2 - 0.02*x3 + 6*x4
  constraints: [0.25*x1 - 60*x2 - 0.04*x3 + 9*x4 <= 0, 0.5*x1 - 90*x2 - 0.02*x3 + 3*x4 <= 0, x3 <= 1]
  best: -0.05
twisted cube:
  start: [0, 0, 0, 0, 0, 0, 0, 0]
  lower: [0]
  maximize: sum(2^(8 - j)*x[j] for j in 1..8)
  constraints: ["sum(2^(i - j + 1)*x[j] for j in 1..i) - x[i] <= 5^i for i in 1..8"]
  best: 390625
apex of a cone: {start: [1, 2, -9], maximize: x3, constraints: [x3 + x1*cos(k) + x2*sin(k) <= 0 for k in 1..200], best: 0}
optimal edge: {start: [0, 0], lower: [0], maximize: x1 + x2, constraints: [x1 + x2 <= 1], best: 1}
transport:
  start: [0, 0, 0, 0, 0, 0]
  lower: [0]
  minimize: x1 + 2*x2 + 3*x3 + 4*x4 + x5 + 2*x6
  constraints: [x1 + x2 + x3 = 5, x4 + x5 + x6 = 7, x1 + x4 = 4, x2 + x5 = 4, x3 + x6 = 4]
  best: 17
dependent curves: {start: [2, 1], minimize: x1 + x2, constraints: [x1^2 + x2^2 = 2, (x1^2 + x2^2)^2 = 4], best: -2}
more equations than unknowns: {start: [3, 3], minimize: x1, constraints: [x1 + x2 = 3, x1*x2 = 2, x1 - x2 = 1], best: 2}
complementarity: {start: [1, 1], lower: [0], minimize: (x1 - 1)^2 + (x2 - 1)^2, constraints: [x1*x2 = 0], best: 1}
tangent bounds: {start: [0.3, 0.1], maximize: x1, constraints: [x1^2 + x2^2 <= 1, x1^2 + 2*x2^2 <= 1, x1 <= 1], best: 1}
cusp: {start: [-2, -2], lower: [0], minimize: (x1 - 2)^2 + x2^2, constraints: [(1 - x1)^3 >= x2], best: 1}
squared equality: {start: [3, 0], minimize: x1^2 + x2^2, constraints: [(x1 + x2 - 2)^2 = 0], best: 2, status: [optimal, feasible]}
touching discs: {start: [3, 2], minimize: x2, constraints: [(x1 - 1)^2 + x2^2 <= 1, (x1 + 1)^2 + x2^2 <= 1], best: 0, status: [optimal, feasible]}
grazing square: {start: [2, 3], lower: [2, -5], upper: [2, 9], minimize: x2, constraints: [(x1 - x2)^2 >= 0], best: -5}
grazing sine: {start: [-0.5, 0], lower: [-3, 0], minimize: x1 + 9*x2, constraints: [sin(x1^2) <= 1], best: -3}
no objective: {start: [5, 5], minimize: "0", constraints: [x1^2 + x2^2 = 1, x1 >= 2*x2], best: 0}
constant constraint: {start: [1], minimize: (x1 - 2)^2, constraints: [0*x1 <= 1, x1 - x1 = 0], best: 0}
all fixed: {start: [1, 2], lower: [1, 2], upper: [1, 2], minimize: x1*x2, constraints: [x1 + x2 <= 3], best: 2}
unused variable: {start: [1, 2], minimize: (x1 - 2)^2, best: 0}
jamming: {start: [-2, 3, 1], lower: [-.inf, 0], minimize: x1, constraints: [x1^2 - x2 = 1, x1 - x3 = 0.5], best: 1}
curved step: {start: [0.8, 0.6], minimize: 2*(x1^2 + x2^2 - 1) - x1, constraints: [x1^2 + x2^2 = 1], best: -1}

# Flat, narrow and badly scaled objectives.
quartic at zero: {start: [1, 2], minimize: x1^4 + x2^8, best: 0}
singular quartic: {start: [3, -1, 0, 1], minimize: (x1 + 10*x2)^2 + 5*(x3 - x4)^2 + (x2 - 2*x3)^4 + 10*(x1 - x4)^4, best: 0}
ring of minima: {start: [2, 1], minimize: (x1^2 + x2^2 - 1)^2, best: 0}
curve of minima: {start: [2, 3], minimize: (x1*x2 - 1)^2, best: 0}
narrow valley: {start: [5, 5], minimize: 1e10*(x1 - x2)^2 + (x1 + x2 - 2)^2, best: 0}
two scales: {start: [1, 1], minimize: (x1 - 1e6)^2 + (x2 - 2e-6)^2 + (x1*x2 - 2)^2, best: 0}
steep product: {start: [0, 1], minimize: (1e4*x1*x2 - 1)^2 + (exp(-x1) + exp(-x2) - 1.0001)^2, best: 0}
untold units: {start: [0, 0], minimize: 100*(x2/1e7 - (x1*1e7)^2)^2 + (1 - x1*1e7)^2, best: 0}
untold units on a circle: {start: [1, 1], minimize: x1*1e6 + x2/1e6, constraints: [(x1*1e6)^2 + (x2/1e6)^2 <= 2], best: -2}
tiny start: {start: [1e-12, 1e-12], minimize: (x1 - 3)^2 + (x2 + x1)^2, best: 0}
huge start: {start: [1e9, -1e9], minimize: sqrt(1 + (x1 - 3)^2) + sqrt(1 + x2^2), best: 2}
huge bounds: {start: [0, 0], lower: [-1e20], upper: [1e20], minimize: (x1 - 3)^2 - x2, constraints: [x2 + x1^2 <= 7], best: -2.5}
distant limit: {start: [0, 0], maximize: x1 + x2, constraints: [x1^2 + x2^2 <= 2e24], best: 2e12}
steep exponential: {start: [50], minimize: exp(x1) - 2*x1, best: 0.6137056389}
chained valleys:
  start: [-1.2, 1, -1.2, 1, -1.2, 1, -1.2, 1, -1.2, 1]
  minimize: sum(100*(x[i + 1] - x[i]^2)^2 + (1 - x[i])^2 for i in 1..9)
  best: 0
  local: true

# Functions that are undefined, or infinitely steep, nearby.
entropy: {start: [0, 0, 0], lower: [0], minimize: "sum(x[i]*log(x[i]) for i in 1..3)", constraints: [x1 + x2 + x3 = 1], best: -1.098612289}
trace species: {start: [0.5, 0.5], lower: [0], minimize: x1*log(x1) + x2*log(x2) + 25*x1, constraints: [x1 + x2 = 1], best: 0}
undefined start: {start: [-1, -1], minimize: x1 - log(x1) + x2 - log(x2), best: 2}
barrier: {start: [0.9], minimize: -log(1 - x1^2) - 1000*x1, best: -992.784892}
root at its bound: {start: [1, 1], lower: [0], minimize: sqrt(x1) + (x2 - 2)^2, best: 0}
root off its bound: {start: [0, 0], lower: [0], maximize: sqrt(x1) + sqrt(x2), constraints: [x1 + x2 <= 2], best: 2}
utility: {start: [0, 0], lower: [0], maximize: x1^0.25*x2^0.75, constraints: [x1 + 3*x2 <= 4], best: 1}
power off its bound: {start: [0], lower: [0], minimize: x1^1.5 - 1.5*x1, best: -0.5}
domain by a constraint: {start: [0.1, 0.1], minimize: sqrt(x1 + x2) + x1^2 + x2^2, constraints: [x1 + x2 >= 1e-4], best: 0.010000005}
edge of a domain: {start: [0.5], minimize: sqrt(x1) + x1, best: 0, status: [optimal, feasible]}
undefined everywhere: {start: [1], minimize: sqrt(-1 - x1^2), status: [failed]}

# Kinks.
kink elsewhere: {start: [-3, 1], minimize: (abs(x1) - 2)^2 + x2^2, constraints: [abs(x1 - x2) <= 3], best: 0}
absolute values: {start: [3, 1], minimize: abs(x1 - 1) + 2*abs(x1 + x2), best: 0}
least maximum: {start: [2, 2], minimize: "max(x1^2 + x2^4, max((2 - x1)^2 + (2 - x2)^2, 2*exp(x2 - x1)))", best: 1.9522245}
diamond: {start: [0, 0], minimize: (x1 - 2)^2 + (x2 - 0.5)^2, constraints: [abs(x1) + abs(x2) <= 1], best: 1.25}
greatest minimum: {start: [0, 0], maximize: "min(x1, 2*x2)", constraints: [x1 + x2 <= 3], best: 2}
kinked valley: {start: [-1.2, 1], minimize: 8*abs(x2 - x1^2) + (1 - x1)^2, best: 0}
tip of a cone: {start: [3, 1], minimize: sqrt((x1 - 1)^2 + (x2 - 2)^2), best: 0, status: [optimal, feasible]}

# No optimum.
distant discs: {start: [0, 0], minimize: x1, constraints: [x1^2 + x2^2 <= 1, (x1 - 3)^2 + x2^2 <= 1], status: [infeasible]}
negative square: {start: [1, 1], minimize: x1, constraints: [x1^2 + x2^2 = -1], status: [infeasible]}
narrow contradiction: {start: [0, 0], minimize: x1^2, constraints: [x1 + x2 >= 1.00001, x1 + x2 <= 1], status: [infeasible]}
beyond the bounds: {start: [0, 0], lower: [0], upper: [1], minimize: x1, constraints: [x1 + x2 >= 3], status: [infeasible]}
false constant: {start: [1], minimize: x1^2, constraints: [0*x1 >= 1], status: [infeasible]}
endless line: {start: [0, 0], minimize: x1, constraints: [x1 + x2 = 1], status: [unbounded]}
endless parabola: {start: [0, 0], maximize: x1, constraints: [x2 >= x1^2], status: [unbounded]}
endless curve: {start: [1, 1], maximize: x1, constraints: [x1*x2 = 1], status: [unbounded]}
endless trough: {start: [1, 1], minimize: (x1 - x2)^2 - x1, status: [unbounded]}
endless saddle: {start: [0, 0], minimize: x1^2 - x2^2, status: [unbounded]}
endless cubic: {start: [1], minimize: x1^3, status: [unbounded]}
endless logarithm: {start: [1], lower: [1], maximize: log(x1), status: [unbounded]}
endless exponential: {start: [0], maximize: exp(x1), status: [unbounded]}
pole at a bound: {start: [1], lower: [0], upper: [2], minimize: log(x1), status: [unbounded]}
inner pole: {start: [3], minimize: -1/(x1 - 1.1)^2, status: [unbounded]}
asymptote: {start: [1], lower: [1], minimize: 1/x1, status: [feasible]}
underflow: {start: [0], minimize: exp(x1), status: [feasible]}
raised underflow: {start: [0, 3], minimize: 5 + exp(x1) + (x2 - 1)^2, status: [feasible]}
bell: {start: [1], minimize: exp(-x1^2), status: [feasible]}
raised bell: {start: [0.3], maximize: 1 - exp(-x1^2), status: [feasible]}
arctangent: {start: [0], minimize: atan(x1), status: [feasible]}
saturation: {start: [0, 0], maximize: tanh(x1), constraints: [x2 = 2*x1], status: [feasible]}
separable logistic: {start: [0], minimize: log(1 + exp(-x1)) + log(1 + exp(-2*x1)), status: [feasible]}
bounded underflow: {start: [0], lower: [-500], minimize: exp(x1), best: 0}
