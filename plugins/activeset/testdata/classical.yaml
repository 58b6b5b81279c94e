# Problems with published optima: Hock and Schittkowski's (Test Examples for Nonlinear
# Programming Codes, 1981), by their numbers, and classical engineering designs.
# The variables are x1, x2, ..., or x[i]. A short list of bounds repeats its last item.
hs3: {start: [10, 1], lower: [-.inf, 0], minimize: x2 + 1e-5*(x2 - x1)^2, best: 0}
hs6: {start: [-1.2, 1], minimize: (1 - x1)^2, constraints: [10*(x2 - x1^2) = 0], best: 0}
hs9: {start: [0, 0], minimize: sin(pi*x1/12)*cos(pi*x2/16), constraints: [4*x1 - 3*x2 = 0], best: -0.5}
hs12: {start: [0, 0], minimize: 0.5*x1^2 + x2^2 - x1*x2 - 7*x1 - 7*x2, constraints: [4*x1^2 + x2^2 <= 25], best: -30}
hs15: {start: [-2, 1], upper: [0.5, .inf], minimize: 100*(x2 - x1^2)^2 + (1 - x1)^2, constraints: [x1*x2 >= 1, x1 + x2^2 >= 0], best: 306.5, local: true}
hs18: {start: [2, 2], lower: [2, 0], upper: [50], minimize: 0.01*x1^2 + x2^2, constraints: [x1*x2 >= 25, x1^2 + x2^2 >= 25], best: 5}
hs21: {start: [-1, -1], lower: [2, -50], upper: [50], minimize: 0.01*x1^2 + x2^2 - 100, constraints: [10*x1 - x2 >= 10], best: -99.96}
hs24:
  start: [1, 0.5]
  lower: [0]
  minimize: ((x1 - 3)^2 - 9)*x2^3/(27*sqrt(3))
  constraints: [x1/sqrt(3) - x2 >= 0, 0 <= x1 + sqrt(3)*x2 <= 6]
  best: -1
hs27: {start: [2, 2, 2], minimize: 0.01*(x1 - 1)^2 + (x2 - x1^2)^2, constraints: [x1 + x3^2 + 1 = 0], best: 0.04}
hs30: {start: [1, 1, 1], lower: [1, -10], upper: [10], minimize: x1^2 + x2^2 + x3^2, constraints: [x1^2 + x2^2 >= 1], best: 1}
hs33:
  start: [0, 0, 3]
  lower: [0]
  upper: [.inf, .inf, 5]
  minimize: (x1 - 1)*(x1 - 2)*(x1 - 3) + x3
  constraints: [x3^2 - x1^2 - x2^2 >= 0, x1^2 + x2^2 + x3^2 >= 4]
  best: -4.585786438
hs36: {start: [10, 10, 10], lower: [0], upper: [20, 11, 42], minimize: -x1*x2*x3, constraints: [x1 + 2*x2 + 2*x3 <= 72], best: -3300}
hs39: {start: [2, 2, 2, 2], minimize: -x1, constraints: [x2 - x1^3 - x3^2 = 0, x1^2 - x2 - x4^2 = 0], best: -1}
hs42: {start: [1, 1, 1, 1], minimize: "sum((x[i] - i)^2 for i in 1..4)", constraints: [x1 = 2, x3^2 + x4^2 = 2], best: 13.85786438}
hs45: {start: [0, 0, 0, 0, 0], lower: [0], upper: [1, 2, 3, 4, 5], minimize: 2 - x1*x2*x3*x4*x5/120, best: 1}
hs48:
  start: [3, 5, -3, 2, -2]
  minimize: (x1 - 1)^2 + (x2 - x3)^2 + (x4 - x5)^2
  constraints: [x1 + x2 + x3 + x4 + x5 = 5, x3 - 2*(x4 + x5) = -3]
  best: 0
hs51:
  start: [2.5, 0.5, 2, -1, 0.5]
  minimize: (x1 - x2)^2 + (x2 + x3 - 2)^2 + (x4 - 1)^2 + (x5 - 1)^2
  constraints: [x1 + 3*x2 = 4, x3 + x4 - 2*x5 = 0, x2 - x5 = 0]
  best: 0
hs54:
  start: [6000, 1.5, 4e6, 2, 0.003, 5e7]
  lower: [0, -10, 0, 0, -1, 0]
  upper: [2e4, 10, 1e7, 20, 1, 2e8]
  minimize: >-
    -exp(-(((x1 - 1e4)^2/6.4e7 + (x1 - 1e4)*(x2 - 1)/2e4 + (x2 - 1)^2)/0.96 + (x3 - 2e6)^2/4.9e13
    + (x4 - 10)^2/2500 + (x5 - 0.001)^2/0.0025 + (x6 - 1e8)^2/2.5e17)/2)
  constraints: [x1 + 4000*x2 = 17600]
  best: -0.9080747578
hs60:
  start: [2, 2, 2]
  lower: [-10]
  upper: [10]
  minimize: (x1 - 1)^2 + (x1 - x2)^2 + (x2 - x3)^4
  constraints: [x1*(1 + x2^2) + x3^4 = 4 + 3*sqrt(2)]
  best: 0.03256820025
hs63:
  start: [2, 2, 2]
  lower: [0]
  minimize: 1000 - x1^2 - 2*x2^2 - x3^2 - x1*x2 - x1*x3
  constraints: [8*x1 + 14*x2 + 7*x3 = 56, x1^2 + x2^2 + x3^2 = 25]
  best: 961.7151721
hs66: {start: [0, 1.05, 2.9], lower: [0], upper: [100, 100, 10], minimize: 0.2*x3 - 0.8*x1, constraints: [x2 >= exp(x1), x3 >= exp(x2)], best: 0.5181632741}
hs72:
  start: [1, 1, 1, 1]
  lower: [0.001]
  upper: [4e5, 3e5, 2e5, 1e5]
  minimize: 1 + x1 + x2 + x3 + x4
  constraints: [4/x1 + 2.25/x2 + 1/x3 + 0.25/x4 <= 0.0401, 0.16/x1 + 0.36/x2 + 0.64/x3 + 0.64/x4 <= 0.010085]
  best: 727.67936
hs75:
  start: [0, 0, 0, 0]
  lower: [0, 0, -0.48]
  upper: [1200, 1200, 0.48]
  minimize: 3*x1 + 1e-6*x1^3 + 2*x2 + 2e-6/3*x2^3
  constraints:
    - -0.48 <= x4 - x3 <= 0.48
    - 1000*sin(-x3 - 0.25) + 1000*sin(-x4 - 0.25) + 894.8 - x1 = 0
    - 1000*sin(x3 - 0.25) + 1000*sin(x3 - x4 - 0.25) + 894.8 - x2 = 0
    - 1000*sin(x4 - 0.25) + 1000*sin(x4 - x3 - 0.25) + 1294.8 = 0
  best: 5174.4127
hs78:
  start: [-2, 1.5, 2, -1, -1]
  minimize: x1*x2*x3*x4*x5
  constraints: ["sum(x[i]^2 for i in 1..5) = 10", x2*x3 - 5*x4*x5 = 0, x1^3 + x2^3 + 1 = 0]
  best: -2.91970041
hs81:
  start: [-2, 2, 2, -1, -1]
  lower: [-2.3, -2.3, -3.2]
  upper: [2.3, 2.3, 3.2]
  minimize: exp(x1*x2*x3*x4*x5) - 0.5*(x1^3 + x2^3 + 1)^2
  constraints: ["sum(x[i]^2 for i in 1..5) = 10", x2*x3 - 5*x4*x5 = 0, x1^3 + x2^3 + 1 = 0]
  best: 0.0539498478
hs84:
  start: [2.52, 2, 37.5, 9.25, 6.8]
  lower: [0, 1.2, 20, 9, 6.5]
  upper: [1000, 2.4, 60, 9.3, 7]
  minimize: 24345 + x1*(8720288.849 - 150512.5253*x2 + 156.6950325*x3 - 476470.3222*x4 - 729482.8271*x5)
  constraints:
    - 0 <= x1*(-145421.402 + 2931.1506*x2 - 40.427932*x3 + 5106.192*x4 + 15711.36*x5) <= 294000
    - 0 <= x1*(-155011.1084 + 4360.53352*x2 + 12.9492344*x3 + 10236.884*x4 + 13176.786*x5) <= 294000
    - 0 <= x1*(-326669.5104 + 7390.68412*x2 - 27.8986976*x3 + 16643.076*x4 + 30988.146*x5) <= 277200
  best: -5280335.133
hs93:
  start: [5.54, 4.4, 12.02, 11.82, 0.702, 0.852]
  lower: [0]
  minimize: x1*x4*(x1 + x2 + x3)*(0.0204 + 0.0607*x5^2) + x2*x3*(x1 + 1.57*x2 + x4)*(0.0187 + 0.0437*x6^2)
  constraints:
    - 0.001*x1*x2*x3*x4*x5*x6 >= 2.07
    - 0.00062*x1*x4*x5^2*(x1 + x2 + x3) + 0.00058*x2*x3*x6^2*(x1 + 1.57*x2 + x4) <= 1
  best: 135.075961
hs108:
  start: [1, 1, 1, 1, 1, 1, 1, 1, 1]
  lower: [-.inf, -.inf, -.inf, -.inf, -.inf, -.inf, -.inf, -.inf, 0]
  minimize: -0.5*(x1*x4 - x2*x3 + x3*x9 - x5*x9 + x5*x8 - x6*x7)
  constraints:
    [x3^2 + x4^2 <= 1, x9^2 <= 1, x5^2 + x6^2 <= 1, x1^2 + (x2 - x9)^2 <= 1, (x1 - x5)^2 + (x2 - x6)^2 <= 1,
     (x1 - x7)^2 + (x2 - x8)^2 <= 1, (x3 - x5)^2 + (x4 - x6)^2 <= 1, (x3 - x7)^2 + (x4 - x8)^2 <= 1,
     x7^2 + (x8 - x9)^2 <= 1, x1*x4 - x2*x3 >= 0, x3*x9 >= 0, x5*x9 <= 0, x5*x8 - x6*x7 >= 0]
  best: -0.8660254038
  local: true
hs111:
  start: [-2.3, -2.3, -2.3, -2.3, -2.3, -2.3, -2.3, -2.3, -2.3, -2.3]
  lower: [-100]
  upper: [100]
  minimize: >-
    -6.089*exp(x1) - 17.164*exp(x2) - 34.054*exp(x3) - 5.914*exp(x4) - 24.721*exp(x5) - 14.986*exp(x6) - 24.1*exp(x7)
    - 10.708*exp(x8) - 26.662*exp(x9) - 22.179*exp(x10) + sum(exp(x[i])*(x[i] - log(sum(exp(x[k]) for k in 1..10))) for i in 1..10)
  constraints:
    - exp(x1) + 2*exp(x2) + 2*exp(x3) + exp(x6) + exp(x10) = 2
    - exp(x4) + 2*exp(x5) + exp(x6) + exp(x7) = 1
    - exp(x3) + exp(x7) + exp(x8) + 2*exp(x9) + exp(x10) = 1
  best: -47.76109026
hs114:
  start: [1745, 12000, 110, 3048, 1974, 89.2, 92.8, 8, 3.6, 145]
  lower: [1e-5, 1e-5, 1e-5, 1e-5, 1e-5, 85, 90, 3, 1.2, 145]
  upper: [2000, 16000, 120, 5000, 2000, 93, 95, 12, 4, 162]
  minimize: 5.04*x1 + 0.035*x2 + 10*x3 + 3.36*x5 - 0.063*x4*x7
  constraints:
    - 0.9*x9 <= 35.82 - 0.222*x10 <= x9/0.9
    - 0.99*x10 <= 3*x7 - 133 <= x10/0.99
    - 0.99*x4 <= 1.12*x1 + 0.13167*x1*x8 - 0.00667*x1*x8^2 <= x4/0.99
    - 0.99*x7 <= 57.425 + 1.098*x8 - 0.038*x8^2 + 0.325*x6 <= x7/0.99
    - 1.22*x4 - x1 - x5 = 0
    - 98000*x3/(x4*x9 + 1000*x3) = x6
    - (x2 + x5)/x1 = x8
  best: -1768.80696
coil spring:
  start: [0.5, 1, 10]
  lower: [0.05, 0.25, 2]
  upper: [2, 1.3, 15]
  minimize: (x3 + 2)*x2*x1^2
  constraints:
    - x2^3*x3/(71785*x1^4) >= 1
    - (4*x2^2 - x1*x2)/(12566*(x2*x1^3 - x1^4)) + 1/(5108*x1^2) <= 1
    - 140.45*x1/(x2^2*x3) >= 1
    - x1 + x2 <= 1.5
  best: 0.012665233
pressure vessel:
  start: [1, 1, 50, 100]
  lower: [0, 0, 10]
  upper: [99, 99, 200]
  minimize: 0.6224*x1*x3*x4 + 1.7781*x2*x3^2 + 3.1661*x1^2*x4 + 19.84*x1^2*x3
  constraints: [x1 >= 0.0193*x3, x2 >= 0.00954*x3, pi*x3^2*x4 + 4/3*pi*x3^3 >= 1296000]
  best: 5885.33277
speed reducer:
  start: [3, 0.75, 20, 8, 8, 3.5, 5.2]
  lower: [2.6, 0.7, 17, 7.3, 7.3, 2.9, 5]
  upper: [3.6, 0.8, 28, 8.3, 8.3, 3.9, 5.5]
  minimize: >-
    0.7854*x1*x2^2*(3.3333*x3^2 + 14.9334*x3 - 43.0934) - 1.508*x1*(x6^2 + x7^2) + 7.4777*(x6^3 + x7^3)
    + 0.7854*(x4*x6^2 + x5*x7^2)
  constraints:
    [x1*x2^2*x3 >= 27, x1*x2^2*x3^2 >= 397.5, 1.93*x4^3/(x2*x3*x6^4) <= 1, 1.93*x5^3/(x2*x3*x7^4) <= 1,
     sqrt((745*x4/(x2*x3))^2 + 16.9e6)/(110*x6^3) <= 1, sqrt((745*x5/(x2*x3))^2 + 157.5e6)/(85*x7^3) <= 1,
     x2*x3 <= 40, 5 <= x1/x2 <= 12, 1.5*x6 + 1.9 <= x4, 1.1*x7 + 1.9 <= x5]
  best: 2994.47107
hollow cantilever:
  start: [5, 5, 5, 5, 5]
  lower: [0.01]
  upper: [100]
  minimize: 0.0624*(x1 + x2 + x3 + x4 + x5)
  constraints: [61/x1^3 + 37/x2^3 + 19/x3^3 + 7/x4^3 + 1/x5^3 <= 1]
  best: 1.33995636
