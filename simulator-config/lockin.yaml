# Termination fees: three kinds of market reveal how patient consumers and firms are.
#
# Where both firms lock their customers in, they compete so hard for each signature that the price falls
# from 1.5 to 0.6. Each firm would rather that neither locked, yet neither will be the first to stop:
# `contracts` finds both regimes to be equilibria. Add `--report lockin.html` to see its map.
model: lockin
title: Competition with and without termination fees
notes:
  - >-
    'fees' is a market in which both firms lock their customers in, and 'no-fees' one in which neither does.
    Compare their consumer surplus, and for the firms the worth of a free consumer.
  - >-
    'contracts' lists the regimes that neither firm would leave on its own. Money is in the units of the
    simulated prices.

parameters:
  value: 5.0               # a tick of service
  travel: 1.5              # the cost of going from one firm to the other
  discount.consumer: 0.6
  discount.firm: 0.95

simulation:
  seed: 1
  markets: 30
  consumers: 500           # new ones in each market and tick
  lifetime: 5              # a consumer who is still free leaves after this many ticks
  ticks: 100
  pace: 10                 # ticks a second, slow enough to watch
  tremble: 0.1             # prices stray this far from equilibrium, which reveals demand
  regimes: [free, locked, mixed]

questions:
  - {name: contracts, ask: contract-game}
  - {name: no-fees, ask: equilibrium, regime: free}
  - {name: fees, ask: equilibrium, regime: locked}
