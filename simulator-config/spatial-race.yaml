# Both firms open wherever revenue gains most. A what-if prices a head start in Paris, with every later opening played anew.
#
# In `first-in-paris` the firm gains 6 points of share, of which only 2 come from its rival.
model: spatial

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
