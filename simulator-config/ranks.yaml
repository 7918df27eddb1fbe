# What is national coverage worth? The shop publishes only which plan outsells which.
#
# Consumers' tastes are skewed and have two humps, and the estimator is not told. Watch its set close on the truth.
# The method is that of Bajari, Fox and Ryan (2008).
model: ranks
title: What national coverage is worth, from sales ranks
notes:
  - >-
    Each value is what consumers would pay for a feature. Read its set: all the values in it explain the ranks
    equally well. Money is in the units of the simulated prices.

spec: {value: [national, data]}

parameters:
  value.national: 0.9
  value.data: 0.4

simulation:
  seed: 1
  markets: 10
  ticks: 60
  pace: 6                # ticks a second, slow enough to watch
  firms: 2               # a firm's plans are compared only with each other
  plans: 4
  consumers: 200
  shocks: mixture
  covariates:
    national: {bernoulli: 0.5}
    data: {values: [0, 1, 2, 3]}

estimators: [maximum-score]

questions:
  - {name: score, ask: score}
