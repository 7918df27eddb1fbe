# One member's subscription draws in the other, so a promotion wins more than those whom it reaches.
#
# The table holds only how many subscribe. A subscription raises the partner's chance by about 24 points, less
# where there are children. Add `--report households.html` to see which shocks give which equilibrium.
model: households
title: Spillovers in a household's subscriptions
notes:
  - >-
    In 'effects', the marginal effect is how much one member's subscription raises the other's chance of
    subscribing; 0.01 is one percentage point. 'any-spillover' tests whether there is any.
  - >-
    'offer' promotes to one member. Read "difference" for the change in the share of households in which both
    subscribe.

spec:
  household: [const, income]     # move both members' utility
  member: [age]                  # the table holds age_1 and age_2
  spillover: [const, children]   # what the other's subscription adds

parameters:
  utility.const: -0.8
  utility.income: 0.6
  utility.age: -1.0
  spillover.const: 1.2
  spillover.children: -0.4
  rho.members: 0.1
  selection.both: 0.6            # where "nobody" and "both" are each an equilibrium

simulation:
  seed: 1
  markets: 5
  consumers: 80                  # new households in each market and tick
  ticks: 60
  pace: 10                       # ticks a second, slow enough to watch
  covariates:
    income: {normal: [0, 1]}
    age: {normal: [0, 1]}
    children: {values: [0, 0, 1, 2]}

estimators:
  - selection
  - no-game: {use: selection, spec: {spillover: []}}   # mistakes the spillover for a correlation

questions:
  - {name: effects, ask: effects, by: children}
  - {name: any-spillover, ask: test, against: no-game}
  - {name: offer, ask: what-if, interventions: [{tick: 1, promote: 0.5}]}
