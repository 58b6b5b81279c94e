# SciPy beside Kaiho's own methods. A method skips the problems that it does not take.
experiment:
  problems:
    - ../../../configs/damped-sine.yaml
    - ../../../configs/three-bar-truss.yaml
    - ../../../configs/stepped-cantilever.yaml
    - ../../../configs/pressure-vessel.yaml
  methods: [gauss-newton, active-set, scipy]
  timeout: 60s
