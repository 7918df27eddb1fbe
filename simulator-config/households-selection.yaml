# When a third of households have two equilibria, how they choose between them matters.
#
# This is the third design of Huang's table 1. `cooperative` is far off. The kernel of `two-step` blurs the chance
# that nobody subscribes, and its slopes come out too steep. `selection` and `sieve` find the truth.
model: households
title: How households choose between two equilibria
notes:
  - >-
    Compare each estimator with the truth. 'cooperative' assumes that a household always reaches "both", and
    'two-step' assumes nothing. 'selection' estimates the rule, and 'sieve' lets it vary with the covariates.
  - >-
    In 'effects', the marginal effect is how much one member's subscription raises the other's chance of
    subscribing; 0.01 is one percentage point.

spec: {household: [const, income], member: [age], spillover: [const, children]}

parameters:
  utility.const: -2
  utility.income: 3
  utility.age: 3
  spillover.const: 8
  spillover.children: 1
  rho.members: 0
  selection.both: 0.7

simulation:
  seed: 1
  markets: 1
  consumers: 100
  ticks: 100                     # the paper's sample is 35 ticks
  pace: 20
  covariates:
    income: {normal: [0, 1]}
    age: {normal: [0, 1]}
    children: {normal: [0, 1]}

estimators:
  - selection
  - sieve
  - two-step: {resamples: 0}
  - cooperative

questions:
  - {name: effects, ask: effects}
