# An ill-conditioned system on which steepest descent stalls, from Kobayashi and
# Yamaguchi, section 5.1. The solution is (9, 7, 5, 3, 1).
problem:
  variables:
    x: {size: 5, lower: 0, upper: 10}
  linear:
    matrix:
      - [10, 11, 12, 13, 14]
      - [10, 12, 15, 20, 30]
      - [10, 15, 20, 30, 50]
      - [10, 20, 30, 50, 80]
      - [10, 30, 50, 80, 90]
    rhs: [280, 339, 435, 610, 880]
method: sequential-advance
