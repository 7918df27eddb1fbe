# The default: firms enter, leave and set prices, and consumers find it costly to switch.
#
# Watch `structural` close on the truth. `static` ignores the switching cost, and so puts the price
# coefficient near -0.2 with a tight interval: precise, and wrong.
model: oligopoly
title: Switching costs in an oligopoly
notes:
  - >-
    'structural' estimates the cost of switching (utility.stay), and 'static' leaves it out. Compare each with
    the truth.
  - >-
    'portability' makes switching free: under "difference", read profit for the firms and consumer surplus for
    consumers. A negative number is a loss. Money is in the units of the simulated prices.
  - >-
    Consumer surplus takes loyalty as a pleasure in staying, and "net" takes it as a cost of leaving. Choices
    cannot tell which is right, and the two may disagree.

# The columns in each equation. `const` is a column of ones.
spec:
  utility: [const, quality]
  cost: [const, wage]
  fixed: [const, rent]

# The truth. Only the simulation reads it; the estimators see nothing but the log.
parameters:
  utility.const: 3.0
  utility.quality: 1.0
  utility.price: -1.5
  utility.stay: 4.0      # a switching cost of 4.0 / 1.5 = 2.67, against prices near 3.5
  cost.const: 0.0        # marginal and fixed costs are in logarithms
  cost.wage: 0.5
  sigma.cost: 0.1
  fixed.const: 5.7       # about 300 a tick
  fixed.rent: 0.5
  fixed.new: 0.8         # entering costs about twice as much as staying in
  sigma.fixed: 0.5

simulation:
  seed: 1
  markets: 100
  firms: 5
  consumers: 2000
  ticks: 200             # or `forever`
  # pace: 5              # ticks a second, to watch it slowly
  covariates:
    quality: {normal: [0, 0.5], per: firm}   # drawn once for each firm in each market
    wage: {uniform: [0, 1]}                  # drawn again for each firm and tick
    rent: {normal: [0, 0.5]}

estimators: [structural, static]

questions:
  # What if switching were free? Prices fall, but fewer firms remain. The two measures of surplus
  # disagree, since choices cannot tell a pleasure in staying from a cost of leaving.
  - name: portability
    ask: what-if
    interventions: [{tick: 1, set: {utility.stay: 0}}]
    ticks: 200           # its own length, so that it also works when the run is `forever`
