# A merger: firms 1 and 2 get one owner in mid-run.
#
# At tick 60 concentration jumps and prices rise. The owner may close one of its two brands, and
# rivals may enter. The log records who owns whom, so `structural` stays on the truth throughout.
model: oligopoly
title: A merger, and one more takeover
notes:
  - >-
    The run itself makes one merger. 'third-firm' is the effect of a further takeover: under "difference", read
    consumer surplus for consumers, and each firm's profit for the firms. A negative number is a loss.
  - >-
    Consumer surplus takes loyalty as a pleasure in staying, and "net" takes it as a cost of leaving. Choices
    cannot tell which is right, and the two may disagree. Firms price for this tick alone, so a merger can cost
    its own parties profit.
  - >-
    'apart' and 'together' are another, fixed market of three firms, before and after two of them merge. Money
    is in the units of the simulated prices.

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
  ticks: 120
  pace: 4                # ticks a second, slow enough to watch
  covariates:
    quality: {normal: [0, 0.5], per: firm}
    wage: {uniform: [0, 1]}
    rent: {normal: [0, 0.5]}
  interventions:
    - {tick: 60, merge: [1, 2]}

estimators: [structural]

questions:
  # What would one more takeover do? Both plays include the merger above.
  - name: third-firm
    ask: what-if
    interventions: [{tick: 60, merge: [1, 3]}]
    from: 60
    ticks: 120
  # The same market before and after a merger, with entry held fixed.
  - name: apart
    ask: equilibrium
    unattached: 600
    firms:
      - {firm: a, base: 500, cost: 1.3, quality: 0.3}
      - {firm: b, base: 500, cost: 1.3, quality: 0.0}
      - {firm: c, base: 400, cost: 1.3, quality: 0.0}
  - name: together
    ask: equilibrium
    unattached: 600
    firms:
      - {firm: a, owner: ab, base: 500, cost: 1.3, quality: 0.3}
      - {firm: b, owner: ab, base: 500, cost: 1.3, quality: 0.0}
      - {firm: c, base: 400, cost: 1.3, quality: 0.0}
