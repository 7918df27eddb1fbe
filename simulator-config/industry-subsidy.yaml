# An entry subsidy arrives in mid-run, and buys turnover more than it buys firms.
#
# At tick 40 the cost of entry falls from 4 to 2. Entries more than double, but so do exits, since a firm that can
# come back cheaply has less reason to sit out a bad year. The number of firms rises by only about a tenth.
# `myopic`, which ignores the future, overstates what size is worth.
model: industry
title: What does an entry subsidy buy?
notes:
  - >-
    The estimators start again at tick 40, so 'profit.new' is the cost with the subsidy. Profit includes the
    subsidy, and is in units of the scale of a firm's private shock.
  - >-
    'repeal' is where markets would settle without the subsidy, and 'path' is how they would get there from tick 60.

# As in `marketloop new industry`, which explains each line.
spec:
  firms: [north, south, west]
  profit: [size]
  by_firm: [const]
  discount: 0.95
  state:
    size: {levels: [1, 2, 3], transition: [[9, 1, 0], [1, 8, 1], [0, 1, 9]]}

parameters: {north.const: -1.0, south.const: -1.2, west.const: -1.4, profit.size: 0.8, profit.rivals: -1.2, profit.new: -4}

simulation:
  seed: 1
  markets: 200
  ticks: 80
  pace: 4                # ticks a second, slow enough to watch
  interventions:
    - {tick: 40, set: {profit.new: -2}}

estimators: [epl, myopic]

questions:
  - {name: repeal, ask: long-run, set: {profit.new: -4}}
  - {name: path, ask: what-if, from: 60, interventions: [{tick: 60, set: {profit.new: -4}}]}
