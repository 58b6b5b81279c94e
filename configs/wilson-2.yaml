# Wilson's ill-conditioned matrix with the second measured right-hand side, from
# Kobayashi, Ozeki and Tsutsumoto, section 4.1. Elimination gives (-265, 163, 74, -32);
# the penalty method gives (0.006, 3.217, 5.800, 8.920), near the true (0, 3, 6, 9).
problem:
  variables:
    x: {size: 4, lower: 0}
  linear:
    matrix:
      - [5, 7, 6, 5]
      - [7, 10, 8, 7]
      - [6, 8, 10, 9]
      - [5, 7, 9, 10]
    rhs: [100, 143, 166, 162]
method:
  name: penalty
  options: {step: 1e-3, tolerance: 1e-10}
