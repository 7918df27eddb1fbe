# What if termination fees were banned? A regulator's questions, answered from estimates and with intervals.
#
# The ban doubles `consumer_surplus`, but three quarters of that gain go if handset subsidies end with it, and
# a quarter if carriers answer with new fees. In `total_profit` carriers lose from the ban, and gain if the
# subsidies end with it. The two static estimators, whose subscribers do not look ahead, triple the price
# coefficient. That coefficient is Cullen, Schutz and Shcherbakov's, but contracts here last far longer than in their
# estimates, so after a ban the fees paid are 30% higher. `contracts-paper` is the case like theirs.
model: contracts
title: Who gains from a ban on termination fees?
notes:
  - >-
    Each answer sets a ban against the markets as they were: alone, with an end to handset subsidies, with
    rented handsets, and with fees that respond.
  - >-
    Under "difference", consumers gain the discounted consumer surplus. Carriers gain "both, with termination
    fees", their total profit, which counts the subsidised handset that each switch costs them. A negative
    number is a loss.
units: {money: thousand dollars, tick: half year}

spec: {utility: [const, quality], instruments: [wage, parts], discount: 0.95, term: 4, horizon: 60}

parameters:
  utility.price: -8.163
  utility.const: 3.0
  utility.quality: 0.15

simulation:
  seed: 1
  markets: 2
  firms: 5
  handsets: 4
  consumers: 200000
  ticks: 16
  pricing: equilibrium   # so the costs that the questions recover are the true ones
  cost: {const: 0.3, wage: 0.02, parts: 0.01}
  etf: 0.45
  handset_price: 0.13
  list_price: 0.3
  rent: 0.04
  covariates:
    quality: {normal: [0, 1]}
    wage: {normal: [0, 1], per: firm}   # a lasting cost of each product
    parts: {normal: [0, 1]}

estimators: [gmm, static-iv, static-ols]

questions:
  - {name: ban, ask: policy, etf: 0}
  - {name: ban-without-subsidies, ask: policy, etf: 0, subsidy: false}
  - {name: ban-with-rentals, ask: policy, etf: 0, rental: true}
  - {name: ban-and-new-fees, ask: policy, etf: 0, fees: equilibrium}
