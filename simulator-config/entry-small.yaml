# Three firms, many equilibria: the data pin each rival's harm to a range, and never to a point.
#
# The small example of Wang (2021), chapter 1. Watch the set for `rival.1` shrink and then stop shrinking:
# it tends to [-0.316, -0.214], which is all that can be known without saying which equilibrium is played.
model: entry
title: An entry game with many equilibria
notes:
  - >-
    Each rival parameter is what one firm's entry does to another's payoff. Read its set: the estimate is only
    one point in it.
  - >-
    'chances' gives the least and the greatest probability of each pattern of entry.

spec: {payoff: linear, profit: [const], shocks: uniform, rivals: each}

parameters:
  payoff.const: 0.75     # a firm that is alone profits three times in four
  rival.1: -0.25         # for J firms, the example has -0.75 / J
  rival.2: -0.25
  rival.3: -0.25

simulation:
  seed: 1
  markets: 250           # 10,000 over the run
  ticks: 40
  firms: 3
  selection: random      # or most-profitable, or first-mover; the estimator is not told
  pace: 0.5              # ticks a second, so that Prometheus sees each one

estimators: [bounds]

questions:
  - {name: chances, ask: bounds, firms: [{firm: 1}, {firm: 2}, {firm: 3}]}
