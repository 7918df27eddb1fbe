# Cards gain on cash. Is it that people change, or that the people change? Here both do, and the decomposition tells them apart.
#
# Cards' share rises by 21 points. Half of that is `tastes`, and the rest is the `entry` and `exit` of people.
model: panel
title: Why cards gain on cash
notes:
  - >-
    'why' splits the change in each share, from the first period to the last, into its causes. "Tastes" is the
    same people changing, and "entry" and "exit" are people coming and going. A share of 0.01 is one percentage
    point.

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
  trips: 36
  ticks: 16
  tastes: {card: -3.2, check: -4.6}
  taste_trend: {card: 0.06}   # channel `tastes`
  newcomer_taste: 0.8         # channel `entry`
  exit: 0.04
  covariates:
    size: {normal: [3, 0.9]}
    weekend: {bernoulli: 0.3}

questions:
  - {name: why, ask: decomposition}
