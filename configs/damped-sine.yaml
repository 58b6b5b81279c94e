# A damped oscillation fitted to 24 unevenly spaced points, from Tanaka's paper.
# The answer is (9.999212, -0.499958, 1.000045). "--option damping=none" gives the
# paper's own iteration; its other starts are (8, -0.3, 0.8), (7, -0.2, 1.3) and
# (16, -0.2, 1.6), as in "--set problem.variables.A.start=8".
problem:
  variables:
    A: {start: 9}
    B: {start: -0.4}
    C: {start: 0.9}
  data: damped-sine.csv
  fit: y = A * exp(B*t) * sin(C*t)
method: gauss-newton
