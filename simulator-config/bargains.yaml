# Bargains, then harvest: forward-looking firms buy customers cheaply and raise prices later.
#
# Prices open near 1.7, where firms that ignore the future ask 2.2. Once customers are attached, they pass 3.
model: oligopoly
title: Bargains, then harvest
notes:
  - >-
    Each firm counts what a new customer will be worth later. The chart of price shows what consumers pay before
    they are attached, and after. Money is in the units of the simulated prices.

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
  firms: 3
  consumers: 2000
  ticks: 16
  pace: 1                # ticks a second, slow enough to watch
  covariates:
    quality: {normal: [0, 0.5], per: firm}
    wage: {uniform: [0, 1]}
    rent: {normal: [0, 0.5]}
  entry: false           # the same three firms throughout, so that only pricing moves
  policies: {all: {forward: 0.9}}

estimators:
  # Demand can be estimated whatever firms do. The later steps of `structural` assume firms that
  # maximise this tick's profit, so they would misread the bargains as low costs.
  - demand: {use: structural, steps: 1}
  - static
