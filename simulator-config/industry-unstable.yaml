# Pesendorfer and Schmidt-Dengler's duopoly, played in an equilibrium that is unstable under best replies.
#
# The game has five equilibria, and the firms play the second. `npl` iterates on best replies, so it is pushed away, and
# settles on wrong values however many ticks it sees. `epl` takes Newton steps, and closes on the truth.
model: industry
title: Why does npl miss an unstable equilibrium?
notes:
  - >-
    Compare each estimator's intervals with the truth. 'all' lists the five equilibria, and says which one the data play.
  - >-
    The constant, the entry cost and the scrap value are not identified together, so both estimators hold the last.

spec:
  firms: [a, b]
  profit: [const]
  scrap: true
  rivals: linear
  shocks: normal
  discount: 0.9

parameters: {profit.const: 1.2, profit.rivals: -2.4, profit.new: -0.2, profit.scrap: 0.1}

simulation:
  seed: 1
  markets: 200
  ticks: 80
  pace: 4                # ticks a second, slow enough to watch
  equilibrium: 2         # its place in the answer to `all`

estimators:
  - epl: {hold: {profit.scrap: 0.1}}
  - npl: {hold: {profit.scrap: 0.1}}

questions:
  - {name: all, ask: equilibria}
