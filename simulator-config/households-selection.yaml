# When a third of households have two equilibria, how they choose between them matters.
#
# This is the third design of Huang's table 1. `cooperative` assumes that they always reach "both", and is
# far off. `two-step` assumes nothing, but its kernel blurs the chance that nobody subscribes, and
# the slopes come out too steep. `selection` estimates the rule, and finds the truth. So does
# `sieve`, which lets the rule vary with the covariates.
model: households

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
