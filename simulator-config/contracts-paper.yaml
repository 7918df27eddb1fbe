# A ban on termination fees where, as in the estimates of Cullen, Schutz and Shcherbakov, they hold few subscribers.
#
# With 200 handsets on sale and a fee of $175, most subscribers pay it and sign anew in every tick. So the ban hardly
# shortens contracts, and carriers raise their fees by 4.5%, against 24% in `contracts-ban`. It would take a
# rise of about 42% to undo the consumers' gain.
model: contracts
title: A ban on termination fees that few subscribers heed
notes:
  - >-
    Compare the rise under "The mean fee on offer" with the one under "What would undo the change".
  - >-
    'going-fees' and 'small-carriers' solve the ban again under other conduct, and 'quality' gives each carrier's
    effect in each tick. All carriers share one shock, `trend`, so their effects move together.
units: {money: thousand dollars, tick: half year}

spec: {utility: [const, quality, trend], instruments: [wage, parts], discount: 0.95, term: 4, horizon: 12, future: constant}

parameters:
  utility.price: -8.163
  utility.const: 0.3
  utility.quality: 0.15
  utility.trend: 0.2

simulation:
  seed: 1
  markets: 1
  firms: 5
  handsets: 40
  consumers: 500000
  ticks: 8
  pricing: equilibrium
  cost: {const: 0.25, wage: 0.02, parts: 0.01}
  etf: 0.175
  handset_price: 0.064
  list_price: 0.2
  covariates:
    quality: {normal: [0, 1]}
    trend: {normal: [0, 1], per: tick}
    wage: {normal: [0, 1], per: firm}   # a lasting cost of each product
    parts: {normal: [0, 1]}

estimators:
  - gmm
  - absorbed: {use: gmm, spec: {utility: [quality], effects: [handset, carrier*tick]}}
  - static-iv: {handset: separate, spec: {instruments: [wage, parts, handset_price]}}

questions:
  - {name: going-fees, ask: policy, etf: 0, fees: equilibrium, going_fees: true}
  - {name: small-carriers, ask: policy, etf: 0, fees: equilibrium, independent: [E]}
  - {name: quality, ask: effects, estimator: absorbed}
