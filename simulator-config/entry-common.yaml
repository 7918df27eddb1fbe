# Something unseen draws both firms to the same markets, which hides how much they hurt each other.
#
# `independent` leaves that shock out, finds less than half of the harm, and warns of it. `mle` allows for it.
model: entry
title: A shock that a market's firms share
notes:
  - >-
    Compare rival.any with its truth. 'mle' has a common shock, and 'independent' does not. rho.market is the
    correlation between the two firms' shocks.

spec: {payoff: linear, profit: [const, home], rivals: common, common: true}

parameters:
  payoff.const: 0.2
  payoff.home: 0.8
  rival.any: -0.7
  rho.market: 0.4

simulation:
  seed: 1
  markets: 200           # 6,000 over the run
  ticks: 30
  firms: [north, south]
  pace: 4                # ticks a second, slow enough to watch
  covariates:
    home: {normal: [0, 1]}

estimators:
  - mle
  - independent: {use: mle, spec: {common: false}}
