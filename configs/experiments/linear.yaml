# The three methods for bounded linear systems, on the papers' five systems.
# Only bvls reaches the optimum, so the report flags where the others fall short.
experiment:
  problems: ["../wilson-*.yaml", "../filter-*.yaml", ../five-unknowns.yaml]
  methods: [bvls, penalty, sequential-advance]
  timeout: 60s
