format: 1
problem:
  variables:
    x: {size: 2, lower: 0}
  linear: {matrix: [[1, 1], [3, 2]], rhs: [2, 3]}
method: {name: penalty, options: {step: 0.25}, then: bvls}
