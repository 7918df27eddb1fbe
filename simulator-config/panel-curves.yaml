# How the effect of a purchase's size on the way of paying differs between small and large purchases, and between people.
#
# Large purchases move people from cards to checks, so the mean effect on cards turns negative. The model that pools
# everybody misses that, and overstates the effect on cards in three cells out of four, or more.
model: panel
title: What one set of tastes for everybody hides
notes:
  - >-
    On each plot, compare "mean" with "pooled". The three percentiles show how far people's curves lie apart.

spec: {utility: [size, weekend], alternatives: [cash, card, check], base: cash}

parameters:
  card.size: 0.9
  card.weekend: -0.3
  check.size: 1.4
  check.weekend: 0.2

simulation:
  seed: 1
  markets: 2
  consumers: 100
  trips: 36
  ticks: 6
  tastes: {card: -2.6, check: -4.4}
  covariates:
    size: {normal: [3, 0.9]}
    weekend: {bernoulli: 0.3}

questions:
  - {name: curves, ask: effect-curves, of: size}
