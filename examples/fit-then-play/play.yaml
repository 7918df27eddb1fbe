model: oligopoly
simulation:
  from: result.json
  outside_share: 0.4
