# A run with no end, to watch and steer: open its page, or `docker compose up` for Grafana.
#
# Two firms merge at tick 150, and a third is barred for a while. Try lowering utility.stay from the
# page: `structural` and `recent` start a new regime, and close on the new value.
model: oligopoly
title: An oligopoly to watch and steer

spec: {utility: [const, quality], cost: [const, wage], fixed: [const, rent]}

# As in the default scenario, `oligopoly`, which explains each line.
parameters:
  utility.const: 3.0
  utility.quality: 1.0
  utility.price: -1.5
  utility.stay: 4.0
  cost.const: 0.0
  cost.wage: 0.5
  sigma.cost: 0.1
  fixed.const: 5.7
  fixed.rent: 0.5
  fixed.new: 0.8
  sigma.fixed: 0.5

simulation:
  seed: 1
  markets: 100
  firms: 5
  consumers: 2000
  ticks: forever
  pace: 5                # ticks a second, slow enough to watch
  covariates:
    quality: {normal: [0, 0.5], per: firm}
    wage: {uniform: [0, 1]}
    rent: {normal: [0, 0.5]}
  keep: 1000             # older ticks leave the log, so the disk does not fill
  interventions:
    - {tick: 150, merge: [1, 2]}
    - {tick: 300, bar: 3}
    - {tick: 450, admit: 3}

estimators:
  - structural: {online: true}
  - recent: {use: structural, window: 40}
  - static: {online: true}
