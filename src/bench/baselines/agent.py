"""An outside agent that answers at once: it posts 3 in every market."""

import sys

for line in sys.stdin:
    prices = ",".join("3" * line.count('"cost":'))
    print('{"prices": [' + prices + "]}", flush=True)
