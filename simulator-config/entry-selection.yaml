# Entrants are a selected sample: taking entry as given makes demand look less elastic than it is.
#
# A firm with high costs enters only if its unseen quality is high too, so `exogenous` puts `utility.price` near
# -0.64 with a tight interval. The set of `bounds` holds the truth, -1. Its search goes on for a while after the
# last tick.
model: entry
title: Entry biases the estimate of demand
notes:
  - >-
    Compare utility.price with its truth. 'exogenous' takes the entrants as given. 'bounds' models who enters,
    and gives a set of values in place of one.
  - >-
    'duopoly' gives the prices and profits of two firms that are both in the market. Money is in the units of
    the simulated prices.

spec: {payoff: pricing, utility: [const, quality], cost: [const, wage], fixed: [const, rent]}

parameters:
  utility.const: 5.0
  utility.quality: 0.5
  utility.price: -1.0
  cost.const: 1.5        # costs are in logarithms
  cost.wage: 0.15
  fixed.const: 5.5
  fixed.rent: 0.5
  sigma.quality: 1.0     # firms know all three shocks before they enter
  sigma.cost: 0.1
  sigma.fixed: 0.4
  rho.quality_cost: 0.3
  rho.quality_fixed: 0.2
  rho.cost_fixed: 0.0

simulation:
  seed: 1
  markets: 200           # 8,000 over the run
  ticks: 40
  firms: [a, b, c]
  pace: 2                # ticks a second, slow enough to watch
  covariates:
    size: {uniform: [500, 1500], per: tick}
    quality: {normal: [0, 1]}
    wage: {normal: [0, 1]}
    rent: {normal: [0, 1]}

estimators:
  - bounds: {draws: 3}   # few, for speed; leave it out for a paper
  - exogenous

questions:
  - name: duopoly
    ask: prices
    size: 1000
    firms: [{firm: a, quality: 1, wage: 0}, {firm: b, quality: 0, wage: 0}]
