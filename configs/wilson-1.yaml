# Wilson's ill-conditioned matrix with the first measured right-hand side, from
# Kobayashi, Ozeki and Tsutsumoto, section 4.1. Elimination gives (-136, 85, 41, -12);
# with x >= 0 the penalty method recovers the true (0, 3, 6, 9).
problem:
  variables:
    x: {size: 4, lower: 0}
  linear:
    matrix:
      - [5, 7, 6, 5]
      - [7, 10, 8, 7]
      - [6, 8, 10, 9]
      - [5, 7, 9, 10]
    rhs: [101, 142, 166, 164]
method:
  name: penalty
  options: {step: 1e-3, tolerance: 1e-10}
