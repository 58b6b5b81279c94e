# Table 6.1 of Hatano's thesis: boxes and time of the two searches, from 2 to 6 diodes.
experiment:
  problems: [../esaki.yaml]
  methods: [krawczyk, lp-pruning]
  sweep:
    problem.constants.n: [2, 3, 4, 5, 6]
  repeats: 3
  timeout: 60s
