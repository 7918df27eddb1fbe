# Cash, card or check? Everybody has tastes of their own in every period, and only a dozen trips to show them.
#
# With cells so short, `newton` settles about 10% above the truth, however many people there are. `conditional` has no such bias.
# The model is from chapter 2 of Wang (2021).
model: panel
title: Choosing how to pay, with tastes of one's own
notes:
  - >-
    Compare each estimator with the truth. 'newton' estimates every person's tastes, which biases it when trips
    are few. 'conditional' conditions them away.
  - >-
    'size' gives how the probability of each way to pay moves with the size of the purchase.

spec: {utility: [size, weekend], alternatives: [cash, card, check], base: cash}

parameters:
  card.size: 0.9
  card.weekend: -0.3
  check.size: 1.4
  check.weekend: 0.2

simulation:
  seed: 1
  markets: 4
  consumers: 200
  trips: 12
  ticks: 24
  pace: 3                # ticks a second, slow enough to watch
  tastes: {card: -2.6, check: -4.6}
  covariates:
    size: {normal: [3, 0.9]}   # a logarithm
    weekend: {bernoulli: 0.3}

estimators: [conditional, newton]

questions:
  - {name: size, ask: marginal-effects, of: size}
