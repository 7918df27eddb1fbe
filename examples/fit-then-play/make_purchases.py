"""Writes purchases.csv: 150 simulated people, each choosing among three brands 11 times."""

import math
import random

PRICE, FEATURE, STAY = -1.2, 0.5, 1.5
BRANDS = {"alder": (0.0, 3.0), "birch": (0.8, 4.0), "cedar": (-1.2, 2.5)}  # constant, mean price

random.seed(1)
with open("purchases.csv", "w", newline="\n") as out:
    print("person,brand", *(f"{c}.{b}" for c in ("price", "feature") for b in BRANDS), sep=",", file=out)
    for person in range(1, 151):
        last = None
        for _ in range(11):
            price = {b: round(mean + 1.6 * (random.random() - 0.5), 1) for b, (_, mean) in BRANDS.items()}
            feature = {b: int(random.random() < 0.2) for b in BRANDS}
            utility = {
                b: const
                + PRICE * price[b]
                + FEATURE * feature[b]
                + STAY * (b == last)
                - math.log(-math.log(random.random()))
                for b, (const, _) in BRANDS.items()
            }
            last = max(utility, key=utility.__getitem__)
            print(person, last, *price.values(), *feature.values(), sep=",", file=out)
