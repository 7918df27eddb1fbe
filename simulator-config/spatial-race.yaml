# Both firms open wherever revenue gains most. A what-if prices a head start in Paris, with every later opening played anew.
#
# In `first-in-paris` the firm gains 6 points of share, of which only 2 come from its rival.
model: spatial
title: What a head start in Paris is worth
notes:
  - >-
    'first-in-paris' gives the firm a site there at once. Under "difference", own share is its gain and rival
    share its rival's; 0.01 is one percentage point, and a negative number is a loss.
  - >-
    'next' ranks the places for one more site by the revenue that the firm would gain. Money is in the units of
    the simulated prices.

parameters:
  distance.all: -1.5
  utility.price: -2.0
  utility.domestic: 1.5
  utility.rival: 0.3
  outside.const: -1.0
  outside.trend: -0.1

simulation:
  seed: 1
  consumers: 20000
  ticks: 24
  own: {sites: [london, milan], every: 6}
  rival: {sites: [madrid], every: 4}

questions:
  - {name: next, ask: best-site}
  - {name: first-in-paris, ask: what-if, interventions: [{tick: 1, open: [own, paris]}]}
