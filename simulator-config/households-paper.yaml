# The first design of Huang's table 1, where the paper's estimator does well.
#
# Only one household in sixty has both "nobody" and "both" as equilibria, so it matters little how they
# choose. For the table itself:
#   marketloop montecarlo households-paper --replications 100 --set 'estimators=[{two-step: {resamples: 0}}]'
model: households
title: Household subscriptions in Huang's first design
notes:
  - >-
    Compare each estimator with the truth. In 'effects', the marginal effect is how much one member's
    subscription raises the other's chance of subscribing; 0.01 is one percentage point.

spec: {household: [const, income], member: [age], spillover: [const, children]}

parameters:
  utility.const: -2
  utility.income: 3
  utility.age: 3
  spillover.const: 1
  spillover.children: 1
  rho.members: 0
  selection.both: 0.7

simulation:
  seed: 1
  markets: 1
  consumers: 100
  ticks: 35                      # 3,500 households
  covariates:
    income: {normal: [0, 1]}
    age: {normal: [0, 1]}
    children: {normal: [0, 1]}

estimators: [sieve, two-step]

questions:
  - {name: effects, ask: effects}
