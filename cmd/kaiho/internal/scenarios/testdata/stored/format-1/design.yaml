problem:
  constants: {least: 1}
  variables: {x: {start: 3}}
  minimize: x^2
  constraints: [floor: x >= least]
method: {name: active-set, starts: 2}
