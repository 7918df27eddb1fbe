# Pricing algorithms that learn to collude: prices climb from Nash towards monopoly, and a price cut is punished and forgiven.
#
# Nash prices are near 1.47, and monopoly prices near 1.92. Once the firms learn, prices pass 1.75, profit_gain 0.75 and conduct 0.6. At
# tick 180 firm 1 is forced to cut its price for one round: its rival follows it down, and within 20 rounds both are back.
model: oligopoly
title: Algorithms that learn to collude
notes:
  - >-
    Two firms in each market set Nash prices for 20 ticks. Then they price by Q-learning, as in Calvano, Calzolari, Denicolò and
    Pastorello (2020). Neither is told to cooperate, and they cannot talk. At first they try prices at random, and then less and less.
  - >-
    From tick 21 to 170 a tick holds 15,000 rounds. After that it holds one, so that the answer to the price cut at tick 180 can be
    seen round by round. The estimator conduct sees only the last 10 ticks of the log. It gives 0 for Nash prices and 1 for a cartel's.

spec: {utility: [const], cost: [const, wage], fixed: [const]}

# The paper's market: utility is 8 - 4 p, cost is about 1, and switching is free.
parameters:
  utility.const: 8
  utility.price: -4
  utility.stay: 0
  cost.const: 0
  cost.wage: 1
  sigma.cost: 0
  fixed.const: -20       # no fixed cost to speak of
  fixed.new: 0
  sigma.fixed: 0.5

simulation:
  seed: 1
  markets: 40
  firms: 2
  consumers: 2000
  ticks: 210
  pace: 10               # ticks a second, slow enough to watch
  covariates:
    wage: {uniform: [-0.1, 0.1], per: market}   # so that even Nash prices vary, and demand can be estimated
  entry: false
  policies: {all: q-learning}                   # the question `collusion` trains these afresh
  interventions:
    - {tick: 1, policy: {all: nash}, rounds: 1}
    - {tick: 21, policy: {all: q-learning}, rounds: 15000}
    - {tick: 171, rounds: 1}
    - {tick: 180, price: {1: 1.5}}
    - {tick: 181, price: {1: free}}

estimators:
  - demand: {use: structural, steps: 1}
  - conduct: {window: 10, hold: {cost.const: 0, cost.wage: 1}}   # costs are known

questions:
  - {ask: collusion}
