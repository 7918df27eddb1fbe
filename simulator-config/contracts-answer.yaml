# Termination fees are banned at tick 13, to everybody's surprise, and the carriers answer with new fees.
#
# Watch `etf_revenue` run out as the old contracts age, and `churn` and `fee` rise.
model: contracts
title: Carriers answer a surprise ban on termination fees
notes:
  - >-
    Compare the charts before the ban and after it. Churn shows how freely consumers move, and fee how the
    carriers answer.
  - >-
    For the carriers read total_profit: profit counts fees alone, and the total adds termination fees and
    handset_profit, the subsidy on each signing.
units: {money: thousand dollars, tick: half year}

spec: {utility: [const, quality], instruments: [wage, parts], discount: 0.95, term: 4, horizon: 60, future: constant}

parameters:
  utility.price: -8.163  # per thousand dollars
  utility.const: 3.0
  utility.quality: 0.15

simulation:
  seed: 1
  markets: 3
  firms: 5
  handsets: 4
  consumers: 100000
  ticks: 24
  pace: 2                # ticks a second, slow enough to watch
  pricing: equilibrium
  cost: {const: 0.3, wage: 0.02, parts: 0.01}
  etf: 0.45
  covariates:
    quality: {normal: [0, 1]}
    wage: {normal: [0, 1], per: firm}   # a lasting cost of each product
    parts: {normal: [0, 1]}
  interventions:
    - {tick: 13, scale: {etf: 0}}

# The estimator takes the ban as foreseen, which it was not, and warns of that.
# `marketloop replay RUN --to 12` fits the ticks before it.
estimators: [gmm]
