# The decay of two isotopes over a known background: the example of docs/fitting.md.
# The counts are simulated, with Poisson noise, from 900 and 160 at half-lives of 24.6 s and 143 s.
problem:
  variables:
    fast: {start: 500, lower: 0}
    fast_life: {start: 10, lower: 1}
    slow: {start: 100, lower: 0}
    slow_life: {start: 100, lower: 1}
    background: {fixed: 12}
  data: two-isotopes.csv
  fit: counts = fast*2^(-t/fast_life) + slow*2^(-t/slow_life) + background
  sigma: sqrt(counts)
method: gauss-newton
