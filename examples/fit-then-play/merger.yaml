model: oligopoly
title: A merger of alder and birch
notes: Under "difference", read consumer surplus for consumers, and each firm's profit. A negative number is a loss.
simulation:
  from: result.json
  outside_share: 0.4
questions:
  - name: merger
    ask: what-if
    interventions: [{tick: 30, merge: [alder, birch]}]
    from: 60
