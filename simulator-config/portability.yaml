# Number portability: the switching cost falls in mid-run, and the estimators follow it.
#
# At tick 100 customers may keep their number when they move. Churn jumps and prices fall. `recent` and
# `demand` have the new utility.stay at once. `pooled` ends on a mixture that was never true.
model: oligopoly
title: Number portability lowers the cost of switching
notes:
  - >-
    Compare the charts of churn, price, profit and surplus before the change and after it. Money is in the units
    of the simulated prices.
  - >-
    'recent' and 'demand' estimate utility.stay afresh from the change on, and 'pooled' mixes the ticks before
    and after. 'unchanged' tests the old value: a small p-value rejects it.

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
  ticks: 200
  pace: 8                # ticks a second, slow enough to watch
  covariates:
    quality: {normal: [0, 0.5], per: firm}
    wage: {uniform: [0, 1]}
    rent: {normal: [0, 0.5]}
  interventions:
    - {tick: 100, set: {utility.stay: 2.0}}

estimators:
  - recent: {use: structural, window: 40}
  - demand: {use: structural, steps: 1}   # step 1 alone: tastes and the switching cost
  - pooled: {use: structural, steps: 1, changes: ignore}

questions:
  # Can the last 40 ticks reject the old value?
  - {name: unchanged, ask: test, equal: {utility.stay: 4.0}}
