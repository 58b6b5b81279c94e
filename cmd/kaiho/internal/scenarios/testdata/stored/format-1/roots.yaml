problem:
  variables: {x: {}}
  equations: [x^2*(x - 1) = 0]
