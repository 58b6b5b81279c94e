# Transmittance of an optical filter, the applied example of Kobayashi and Yamaguchi.
# Elimination gives values outside [0, 1]. Within them the least sum of squares is
# 7.8369e-6, which "--method bvls" reaches and sequential advance approaches.
problem:
  variables:
    x: {size: 6, lower: 0, upper: 1}
  linear:
    matrix:
      - [0.914, 0.858, 0.797, 0.7, 0.608, 0.557]
      - [0.775, 0.66, 0.509, 0.33, 0.197, 0.122]
      - [0.623, 0.485, 0.293, 0.128, 0.0465, 0.0156]
      - [0.496, 0.34, 0.153, 0.0399, 0.00894, 0]
      - [0.388, 0.227, 0.0712, 0.00868, 0, 0]
      - [0.287, 0.14, 0.0278, 0, 0, 0]
    rhs: [0.951, 0.557, 0.306, 0.168, 0.0871, 0.0431]
method: sequential-advance
