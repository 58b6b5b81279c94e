experiment:
  problems: [linear.yaml, fit.yaml, design.yaml, roots.yaml]
  sweep: {problem.constants.least: [1]}
