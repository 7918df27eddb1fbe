# People differ in how much price matters. Mixed logit finds by how much; use `fit`, as there is no game to run.
#
# 200 people each choose among three brands 10 times. `plain` understates the mean price coefficient, and its
# `bic` is far worse.
model: choice
title: How much people differ in their taste for price
notes:
  - >-
    'mixed' lets the price coefficient differ between people, and 'plain' gives them all one. The lower bic is
    the better fit.
  - >-
    'cut' gives the shares after one brand lowers its price, and 'worth' puts the tastes in money. Money is in
    the units of the simulated prices.

data: simulated          # drawn at `parameters`; for your own, write {choices: FILE}

spec:
  utility: [price, feature]
  by_alternative: [const]
  random: {price: normal, feature: normal}

parameters:
  utility.price: -1.5
  utility.feature: 0.8
  b.const: 0.4
  c.const: -0.3
  sigma.price: 1.0
  sigma.feature: 1.0

estimators:
  - mixed: {use: mle}
  - plain: {use: mle, spec: {random: {}}}

questions:
  - {name: cut, ask: shares, scale: {column: price, alternative: b, by: 0.9}}
  - {name: price, ask: elasticities, of: price}
  - {name: worth, ask: willingness-to-pay, price: price}
