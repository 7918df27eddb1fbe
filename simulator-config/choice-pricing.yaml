# A conjoint study in willingness-to-pay space: what a feature is worth, what a new product would win, and what to charge.
# Use `fit`, as there is no game to run.
model: choice
title: What a feature is worth, and what to charge for it
notes:
  - >-
    The tastes are in money, so utility.feature is the mean worth of the feature, and sigma.feature how much people differ in it.
    The scale is lognormal, so its parameters describe its logarithm.
  - >-
    'launch' adds a copy of b that always has the feature, and 'charge' finds b's most profitable price at a cost of 1. Money is
    in the units of the simulated prices.
data: simulated          # drawn at `parameters`; for your own, write {choices: FILE}

spec:
  utility: [feature]
  by_alternative: [const]
  wtp: price
  random: {scale: lognormal, feature: normal}

parameters:
  scale: 0.3
  utility.feature: 0.8
  b.const: 0.4
  c.const: -0.3
  sigma.scale: 0.3
  sigma.feature: 1.0

estimators: [mle]

questions:
  - {name: worth, ask: willingness-to-pay}
  - {name: launch, ask: shares, price: price, add: {alternative: deluxe, like: b, set: {feature: 1, price: 3}}}
  - {name: charge, ask: best-price, alternatives: [b], cost: 1}
