# Every DC operating point of a circuit of n Esaki (tunnel) diodes; g is a diode's
# current at the voltage v. From Hatano's thesis, equations (6.1) and (6.2).
# There are 1, 1, 3, 5 and 5 operating points for n = 2 to 6. Try:
#   --set problem.constants.n=4 --method krawczyk
problem:
  constants: {n: 6}
  functions:
    g(v): 2.5*v^3 - 10.5*v^2 + 11.8*v
  variables:
    x: {size: n, lower: -1, upper: 4}
  equations:
    - g(x[i]) + sum(x[j] for j in 1..n) = i for i in 1..n
method: lp-pruning
