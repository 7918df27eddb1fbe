# Demand and costs are estimated together, from prices and shares alone.
#
# Products come in two nests, and consumers differ in their taste for quality. Firms' first-order conditions turn each
# trial demand into costs, which must be unrelated to the rivals' products. Both sides close on the truth.
model: shares
title: Demand and costs together, and a product withdrawn
notes:
  - >-
    'withdraw' takes product 1 off every market, and lets the other prices adjust. 'tax' has sellers pay 0.2 on each
    unit: compare the rise in prices with that. Money is in the units of the simulated prices.

spec:
  utility: [const, quality]
  nested: true
  random: [quality]
  instruments: [wage, blp, differentiation]
  cost: [const, quality, wage]
  supply: {form: log, instruments: [blp]}

parameters:
  utility.const: 2.0
  utility.quality: 1.0
  utility.price: -1.5
  sigma.quality: 0.8
  rho.nest: 0.4
  sigma.xi: 0.2
  cost.const: 0.2
  cost.quality: 0.1
  cost.wage: 0.3
  sigma.cost: 0.1

simulation:
  seed: 1
  markets: 10
  firms: 3
  products: 2
  ticks: 20
  pace: 3
  covariates:
    quality: {normal: [0, 1]}
    wage: {normal: [0, 1]}

questions:
  - {name: withdraw, ask: change, remove: [1]}
  - {name: tax, ask: change, tax: 0.2}
