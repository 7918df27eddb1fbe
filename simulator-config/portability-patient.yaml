# Number portability with myopic firms and then with patient ones: it cuts the first's prices, and not the second's.
#
# The same two firms lose a switching cost of 2 twice. At tick 31 they are myopic, and the price falls from 2.65 to 2.23. At tick 61 the
# cost is back and they look ahead, so they compete for customers and the price is 2.22. At tick 91 it goes again, and the price rises by 0.01.
model: oligopoly
title: Portability, with myopic firms and patient ones
notes:
  - >-
    Up to tick 60 firms maximise each tick's profit, and from tick 61 they look ahead. Each kind has 30 ticks with a switching cost and
    30 without. Compare the price under "difference" in the answers 'myopic' and 'patient'.
  - >-
    Each estimator finds the costs while the firms are of its kind. With a switching cost and the other kind, its chart of cost.const
    is far off.

spec: {utility: [const], cost: [const], fixed: [const]}

parameters:
  utility.const: 3.0
  utility.price: -1.5
  utility.stay: 2.0
  cost.const: 0.25
  sigma.cost: 0.03
  fixed.const: -20       # no fixed cost to speak of
  fixed.new: 0
  sigma.fixed: 0.5

simulation:
  seed: 1
  markets: 40
  firms: 2
  consumers: 5000
  ticks: 120
  pace: 8                # ticks a second, slow enough to watch
  entry: false
  interventions:
    - {tick: 1, set: {utility.stay: 2}}   # the what-ifs start from the last estimates, which have no switching cost
    - {tick: 31, set: {utility.stay: 0}}
    - {tick: 61, set: {utility.stay: 2}, policy: {all: {markov: 0.9}}}
    - {tick: 91, set: {utility.stay: 0}}

estimators:
  - for_myopic: {use: structural, steps: 2}
  - for_patient: {use: structural, discount: 0.9}

questions:
  - {name: myopic, ask: what-if, effect_of: [31], ticks: 60, from: 41}
  - {name: patient, ask: what-if, effect_of: [91], from: 101, estimator: for_patient}
