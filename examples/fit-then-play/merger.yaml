model: oligopoly
simulation:
  from: result.json
  outside_share: 0.4
questions:
  - name: merger
    ask: what-if
    interventions: [{tick: 30, merge: [alder, birch]}]
    from: 60
