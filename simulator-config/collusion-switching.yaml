# Do switching costs help algorithms to collude, or hinder them?
#
# They hinder. As utility.stay goes from 0 to 1 to 2, the profit gain falls from about 0.85 to 0.6 to 0.35, and fewer price cuts are
# deterred. Consumers are no better off, as the Nash price rises from 1.47 to 1.87.
model: oligopoly
title: Switching costs and algorithmic collusion
notes:
  - >-
    The market of the scenario `collusion`, in which consumers now pay to leave their provider. The charts show the learning at a
    utility.stay of 1, and the three answers train the firms afresh at 0, 1 and 2. Compare their profit gains, and also their prices.
  - >-
    These learners see only the last prices, and not their installed bases. One that saw those might do better.

spec: {utility: [const], cost: [const], fixed: [const]}

parameters:
  utility.const: 8
  utility.price: -4
  utility.stay: 1
  cost.const: 0
  sigma.cost: 0
  fixed.const: -20
  fixed.new: 0
  sigma.fixed: 0.5

simulation:
  seed: 1
  markets: 30
  firms: 2
  consumers: 2000
  ticks: 100
  pace: 10
  entry: false
  rounds: 20000
  policies: {all: q-learning}

estimators:
  - demand: {use: structural, steps: 1}

questions:
  - {name: free, ask: collusion, set: {utility.stay: 0}}
  - {name: costly, ask: collusion, set: {utility.stay: 1}}
  - {name: dear, ask: collusion, set: {utility.stay: 2}}
