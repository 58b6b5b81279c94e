# What a smaller step buys the penalty method, and what it costs.
experiment:
  problems: [../wilson-2.yaml, ../filter-penalty.yaml]
  methods: [penalty]
  sweep:
    method.options.step: [1e-1, 1e-2, 1e-3, 1e-4, 1e-5]
  timeout: 60s
