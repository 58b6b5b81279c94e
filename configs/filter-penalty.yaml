# Transmittance of an optical filter at six wavelengths, from phototube currents:
# Kobayashi, Ozeki and Tsutsumoto, section 4.2. Elimination gives negative values;
# the penalty method gives about (0, 0.248, 0.458, 0.429, 0.119, 0.021).
# "--set method.then=bvls" goes on from there to the least-squares optimum.
problem:
  variables:
    x: {size: 6, lower: 0, upper: 1}
  linear:
    matrix:
      - [1.11, 1.22, 1.4, 1.59, 1.72, 1.83]
      - [0.244, 0.394, 0.66, 1.02, 1.32, 1.55]
      - [0.0312, 0.093, 0.256, 0.586, 0.97, 1.25]
      - [0, 0.0179, 0.0798, 0.306, 0.68, 0.992]
      - [0, 0, 0.0174, 0.142, 0.454, 0.776]
      - [0, 0, 0, 0.0556, 0.28, 0.574]
    rhs: [1.87, 1.03, 0.533, 0.276, 0.141, 0.0682]
method:
  name: penalty
  options: {step: 1e-5, tolerance: 1e-20}
