# Two firms enter a local telephone market in mid-run, and the incumbent answers.
#
# Alone, the incumbent charges its regulated fees. Once it has a rival, every firm sets the fees that pay
# best, and households gain in two steps, by about 3.75 dollars a month in all.
# Nearly all who stay with the incumbent would pay less elsewhere, though few are on the wrong one of its plans.
# Tastes are near those that Economides, Seim and Viard found in New York; the costs are made up.
model: tariffs
title: What entry into local telephony is worth to households
notes:
  - >-
    The gain in 'entry' is the whole worth to a household, against the incumbent alone at its regulated fees.
  - >-
    'sources' holds the incumbent's new fees still, and splits the gain that is then left. It is not to be added
    to the first.
units: {money: dollars, tick: month}

spec:
  services: [local, regional]
  taste: [const, income]
  firm: [const, income]
  base: incumbent

parameters:
  local.const: 5.1          # the log of the calls that a household would make for free
  local.income: -0.03
  regional.const: 1.3
  regional.income: 0.04
  slope.local: 500          # a price of 0.10 deters 50 calls
  slope.regional: 10
  sigma.local: 0.47
  sigma.regional: 1.2
  rho.services: -0.22
  att.const: -1             # dollars a month, against the incumbent
  att.income: -0.2
  mci.const: -1.5
  mci.income: -0.1

simulation:
  seed: 1
  markets: 8
  consumers: 30
  ticks: 24
  pace: 1                # ticks a second, slow enough to watch
  covariates:
    income: {values: [1.5, 3, 5, 8]}
  plans:
    - {plan: inc-metered, firm: incumbent, fee: 6.6, local_price: 0.1, regional_price: 0.45}
    - {plan: inc-block, firm: incumbent, fee: 14.5, local_price: 0.09, local_allowance: 100, regional_price: 0.45}
    - {plan: inc-flat, firm: incumbent, fee: 21, local_price: 0, regional_price: 0.45}
    - {plan: att-metered, firm: att, fee: 7, local_price: 0.09, regional_price: 0.35}
    - {plan: att-block, firm: att, fee: 12.5, local_price: 0.08, local_allowance: 75, regional_price: 0.35, regional_allowance: 5}
    - {plan: att-bundle, firm: att, fee: 24, local_price: 0, regional_price: 0}
    - {plan: mci-metered, firm: mci, fee: 6, local_price: 0.1, regional_price: 0.55}
    - {plan: mci-flat, firm: mci, fee: 19, local_price: 0, regional_price: 0.55}
  entrants: [att, mci]
  pricing: equilibrium
  costs: {line: 10, local: 0.02, regional: 0.1, firms: {att: {line: 8}, mci: {line: 8}}}
  interventions:
    - {tick: 7, enter: att}
    # Left to itself, att would price its bundle out of the market, and meter the heavy callers.
    - {tick: 7, reprice: {att-bundle: {fee: 22}}}
    - {tick: 13, enter: mci}

questions:
  - name: entry
    ask: welfare
    by: income
    without_firms: [att, mci]
    reprice: {inc-metered: {fee: 6.6}, inc-block: {fee: 14.5}, inc-flat: {fee: 21}}
  - {name: sources, ask: welfare, decompose: true}
  - {name: today, ask: shares}
  - {name: bills, ask: savings, mistakes: [income]}
