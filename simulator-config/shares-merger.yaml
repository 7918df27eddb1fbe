# Two of four firms merge in mid-run, and prices rise while the demand estimates stay put.
#
# Firms see each product's unobserved quality when they set prices, so price is endogenous, and a cost
# shifter and the distances between products serve as instruments. From tick 30 firms 1 and 2 price
# together. A second merger, of firms 3 and 4, would raise the HHI by about 1,230.
model: shares
title: Two mergers, seen in market shares
notes:
  - >-
    The run itself makes one merger. 'second' is the effect of another, in the markets as they are after the
    first. Read the change in consumer surplus, where a negative number is a loss, and in each firm's prices.
    Money is in the units of the simulated prices.

spec:
  utility: [const, quality]
  random: [quality]
  instruments: [wage, differentiation]

parameters:
  utility.const: 2.0
  utility.quality: 1.0
  utility.price: -1.5
  sigma.quality: 1.0
  sigma.xi: 0.3       # quality that the data do not show
  cost.const: 0.2     # log marginal cost
  cost.quality: 0.1
  cost.wage: 0.3
  sigma.cost: 0.1

simulation:
  seed: 1
  markets: 20
  firms: 4
  products: 2
  ticks: 60
  pace: 3                # ticks a second, slow enough to watch
  covariates:
    quality: {normal: [0, 1], per: firm}
    wage: {normal: [0, 1]}
  interventions:
    - {tick: 30, merge: [1, 2]}

questions:
  - {name: elasticities, ask: elasticities, market: 1}
  - {name: costs, ask: costs}
  - {name: second, ask: merger, owners: {4: 3}}
