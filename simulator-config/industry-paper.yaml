# Aguirregabiria and Mira's five-firm design, as Dearing and Blevins use it: 1,600 markets, each seen once.
#
# About 2.8 firms operate in the long run. At profit.rivals -1 all the estimators that look ahead find the truth.
# At -4 the equilibrium is unstable under best replies, and npl never settles:
#   marketloop montecarlo industry-paper --set parameters.profit.rivals=-4
model: industry
title: How much do rivals hurt firms that look ahead?
notes:
  - >-
    'profit.rivals' multiplies the logarithm of one more than the number of rivals, and 'profit.new' is minus the
    entry cost. Both are in units of the scale of a firm's private shock.

spec:
  firms: ['1', '2', '3', '4', '5']
  profit: [size]
  by_firm: [const]
  rivals: log
  discount: 0.95
  state:
    size:
      levels: [1, 2, 3, 4, 5]
      transition:        # each row is scaled to sum to 1
        - [8, 2, 0, 0, 0]
        - [2, 6, 2, 0, 0]
        - [0, 2, 6, 2, 0]
        - [0, 0, 2, 6, 2]
        - [0, 0, 0, 2, 8]

parameters: {1.const: -1.9, 2.const: -1.8, 3.const: -1.7, 4.const: -1.6, 5.const: -1.5,
  profit.size: 1, profit.rivals: -1, profit.new: -1}

simulation: {seed: 1, markets: 1600, ticks: 1}

estimators: [epl, npl, two-step]

questions:
  - {name: rest, ask: long-run}
