# Roaming is worth more than any firm ever charges for it, so it always outsells. The ranks then give a floor, and no ceiling.
#
# The set for `value.roaming` runs from about 2.3 to `unbounded`, and holds the truth of 4.
model: ranks
title: A value that sales ranks bound only from below
notes:
  - >-
    Each value is what consumers would pay for a feature. Read its set, as the estimate is only one point in it.
    An end that is "unbounded" is one that the ranks do not limit. Money is in the units of the simulated
    prices.

spec: {value: [roaming]}

parameters:
  value.roaming: 4

simulation:
  seed: 1
  markets: 10
  ticks: 20
  consumers: 1000
  shocks: normal
  cost: {const: 3, roaming: 0.5}
  cost_spread: 0.3
  covariates:
    roaming: {bernoulli: 0.5}

estimators: [maximum-score]

questions:
  - {name: score, ask: score}
