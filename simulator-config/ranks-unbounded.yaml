# Roaming is worth more than any firm ever charges for it, so it always outsells. The ranks then give a floor, and no ceiling.
#
# The set for `value.roaming` runs from about 2.3 to `unbounded`, and holds the truth of 4. Its `estimate`
# is only one point in it.
model: ranks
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
