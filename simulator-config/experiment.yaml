# An experiment: at tick 30 it becomes easier to switch provider, in a random half of the markets.
#
# The other half are controls. Difference in differences finds, from the log alone, that churn
# rises and prices fall, and the paired what-if shows that it is right.
model: oligopoly
title: Easier switching, tried in half of the markets
notes:
  - >-
    Each answer compares how the treated markets changed with how the controls did. "truth" plays the treated
    markets again, on the same draws, without the change. No real experiment can see that.
  - >-
    The structural estimates keep to the controls once the others have changed. 'marketloop montecarlo experiment'
    gives this design's power.

spec: {utility: [const, quality], cost: [const, wage], fixed: [const, rent]}

# As in the default scenario, `oligopoly`, which explains each line.
parameters:
  utility.const: 3.0
  utility.quality: 1.0
  utility.price: -1.5
  utility.stay: 4.0
  cost.const: 0.0
  cost.wage: 0.5
  sigma.cost: 0.1
  fixed.const: 4.3
  fixed.rent: 0.5
  fixed.new: 0.8
  sigma.fixed: 0.5

simulation:
  seed: 1
  markets: 60
  firms: 5
  consumers: 500
  ticks: 60
  pace: 6                # ticks a second, slow enough to watch
  covariates:
    quality: {normal: [0, 0.5], per: firm}
    wage: {uniform: [0, 1]}
    rent: {normal: [0, 0.5]}
  interventions:
    - {tick: 30, set: {utility.stay: 3.5}, markets: {share: 0.5}}

estimators: [structural]

questions:
  # Markets open empty, so the first ticks are left out.
  - {name: prices, ask: experiment, outcome: price, from: 6}
  - {name: switching, ask: experiment, outcome: churn, from: 6}
