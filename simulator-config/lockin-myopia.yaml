# Short-sighted consumers sign too cheaply, and a ban on termination fees helps them.
#
# They discount at 0.9 but act as if at 0.2, and the estimator finds the 0.2. Locking then cuts the
# price by less than being stuck with the wrong firm costs, so the ban raises consumer_surplus once the
# first few ticks are past. With `--set parameters.discount.believed=0.6` it lowers it.
model: lockin
title: A ban on lock-in when consumers are short-sighted
notes:
  - >-
    Consumers sign by discount.believed, which is what the estimator finds, but their surplus counts the future
    in full.
  - >-
    'ban' ends termination fees. Under "difference", consumer surplus is what each consumer gains and profit
    what the firms gain; a negative number is a loss. Money is in the units of the simulated prices.

parameters:
  value: 5.0
  travel: 1.5
  discount.consumer: 0.9
  discount.believed: 0.2   # below a quarter of the true one
  discount.firm: 0.9

simulation:
  seed: 1
  markets: 30
  consumers: 5000
  lifetime: 3
  ticks: 60
  tremble: 0.15
  regimes: [locked, locked, mixed]

questions:
  - {name: ban, ask: what-if, from: 20, draws: 20, interval_markets: 3, interventions: [{tick: 1, regime: free}]}
  - {name: contracts, ask: contract-game}
