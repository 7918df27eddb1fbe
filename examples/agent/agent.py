"""Undercuts its cheapest rival, but never sells below 1.3 times its cost."""

import json
import sys

for line in sys.stdin:
    seen = json.loads(line)
    prices = []
    for market in seen["markets"]:
        last = enumerate(market["last"]["prices"], start=1)
        rivals = [price for firm, price in last if price is not None and str(firm) != seen["firm"]]
        prices.append(max(1.3 * market["cost"], min(rivals, default=0) - 0.05))
    print(json.dumps({"prices": prices}), flush=True)
