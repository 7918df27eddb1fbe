# Termination fees are banned in mid-run, and new customers pay more than twice as much.
#
# Until tick 40 firms bid for customers whom they can keep for ever. After the ban there is nothing to
# bid for, and the price jumps to the travel cost. Consumers lose about 0.07 of surplus each, and firms gain.
# The estimates stay put: the ban changes the rules, and nobody's tastes.
model: lockin
title: Who gains from a ban on lock-in?
notes:
  - >-
    'ban' compares the markets after the ban with the same markets had there been none. Under "difference",
    consumer surplus is what each consumer gains and profit what the firms gain; a negative number is a loss.
  - >-
    The price is that for new customers. Signed contracts stand, so profit and surplus move more slowly than it.
    Money is in the units of the simulated prices.

# As in `lockin`, which explains each line.
parameters: {value: 5.0, travel: 1.5, discount.consumer: 0.6, discount.firm: 0.95}

simulation:
  seed: 1
  markets: 30
  consumers: 500
  ticks: 80
  pace: 4                # ticks a second, slow enough to watch
  regimes: [locked, locked, mixed]
  interventions:
    - {tick: 40, regime: free}

questions:
  # The baseline has no ban, and each of its markets keeps the regime that it had.
  - {name: ban, ask: what-if, effect_of: 40}
