# Two hotel chains merge, and pool their loyalty programmes and their purchasing.
#
# The usual simulation understates both gains: it has guests gain 500 to 900 a market. With entry, the merged
# chain opens more hotels, and guests gain many times that. `marketloop solve entry-merger` gives the truth,
# about 6,300.
model: entry
title: A merger of hotel chains, with and without entry
notes:
  - >-
    'takeover' gives what the merger changes in a market: consumer surplus is the guests' gain, and profit the
    chains'.
  - >-
    The row "entry responds" is the whole effect, as chains open and close hotels. "Exogenous" is the usual
    simulation, in which nobody enters or leaves. Each range allows for any equilibrium, and for the
    error of the estimates.
units: {money: dollars}

spec: {payoff: pricing, utility: [const, network], cost: [const, scale], fixed: [const, rent]}

parameters:
  utility.const: 12.0
  utility.network: 0.2   # guests like a chain with more hotels nearby
  utility.price: -0.125  # dollars a night
  cost.const: 4.8        # costs are in logarithms
  cost.scale: -0.03      # and fall with the chain's size in the region
  fixed.const: 9.5
  fixed.rent: 0.5
  sigma.quality: 1.2
  sigma.cost: 0.12
  sigma.fixed: 0.4
  rho.quality_cost: 0.3
  rho.quality_fixed: 0.2
  rho.cost_fixed: 0.0

simulation:
  seed: 1
  markets: 400           # 8,000 over the run
  ticks: 20
  firms: [harbour, summit, meadow]
  covariates:
    size: {uniform: [5000, 15000], per: tick}
    network: {uniform: [0, 5]}
    scale: {uniform: [0, 8]}
    rent: {normal: [0, 1], per: tick}

estimators:
  - mle                  # or `bounds`, which assumes no rule among equilibria, and is far wider
  - exogenous

questions:
  - name: takeover
    ask: merger
    firms: [harbour, summit]
    combine: {network: max, scale: max}   # or `sum`
