# The lightest stepped cantilever under a tip load, in N and cm. Each of the n
# segments has a width b and a height h; segment 1 is at the wall.
# Try --set problem.constants.n=100.
problem:
  constants:
    n: 5
    load: 50000
    span: 500
    modulus: 2e7
    allowed_stress: 14000
    allowed_deflection: 2.5
    l: span/n
  functions:
    inertia(b, h): b*h^3/12
  variables:
    b: {size: n, lower: 1, upper: 100, start: 5}
    h: {size: n, lower: 5, upper: 100, start: 40}
  minimize: l*sum(b[i]*h[i] for i in 1..n)
  constraints:
    - stress: 6*load*l*(n + 1 - i)/(b[i]*h[i]^2) <= allowed_stress for i in 1..n
    - slenderness: h[i] <= 20*b[i] for i in 1..n
    - deflection: >-
        load*l^3/(3*modulus)*sum(((n + 1 - i)^3 - (n - i)^3)/inertia(b[i], h[i]) for i in 1..n)
        <= allowed_deflection
method: active-set
