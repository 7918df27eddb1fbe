# Few in Spain buy from the firm, yet its own sales and two totals show that Barcelona would pay as well as a second London.
#
# `map` puts 3,000 customers in Barcelona, where the firm has no site. `next` ranks Paris first, with
# Barcelona and London close behind. Add `--report spatial.html` to see both on a map.
model: spatial
title: Where to open the next site
notes:
  - >-
    'map' estimates where the firm's customers live. 'next' ranks the places for one more site by the revenue
    that the firm would gain, net of what its other sites would lose. Money is in the units of the simulated
    prices.

spec: {utility: [age]}

parameters:
  distance.retail: -0.8
  distance.finance: -1.8
  utility.price: -2.0
  utility.age: 0.5
  utility.domestic: 1.0
  utility.rival: 1.0
  outside.const: 0.5
  outside.trend: 0.2

simulation:
  seed: 1
  consumers: 40000
  ticks: 16
  own:
    sites: {london: 1, frankfurt: 1, manchester: 4, berlin: 8, warsaw: 12}
  rival:
    sites: {paris: 1, munich: 6}

estimators: [moments, profile, em]

questions:
  - {name: map, ask: customers}
  - {name: next, ask: best-site, site: {age: 0, price: 1}}
