# The cheapest cylindrical vessel with hemispherical heads that holds 750 cubic feet,
# in inches. The cost is that of material, forming and welding; the optimum is 5885.33.
problem:
  variables:
    shell: {lower: 0.0625, upper: 6.1875, start: 1}
    head: {lower: 0.0625, upper: 6.1875, start: 1}
    radius: {lower: 10, upper: 200, start: 50}
    length: {lower: 10, upper: 200, start: 100}
  minimize: >-
    0.6224*shell*radius*length + 1.7781*head*radius^2
    + 3.1661*shell^2*length + 19.84*shell^2*radius
  constraints:
    - shell_stress: shell >= 0.0193*radius
    - head_stress: head >= 0.00954*radius
    - volume: pi*radius^2*length + 4/3*pi*radius^3 >= 750*12^3
method: active-set
