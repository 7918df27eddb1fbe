"""200 bootstrap fits of the yogurt logit: bootstrap.py marketloop|xlogit YOGURT.csv. Prints the price's standard error."""

import sys

import numpy as np
import pandas as pd


def by_marketloop(rows: pd.DataFrame) -> float:
    import marketloop

    study = {"model": "choice", "spec": {"utility": ["price", "feature"], "by_alternative": ["const"]}}
    return float(marketloop.fit(study, choices=rows).estimates["estimate"]["utility.price"])


def by_xlogit(rows: pd.DataFrame) -> float:
    import xlogit

    columns, model = ["price", "feature"], xlogit.MultinomialLogit()
    model.fit(rows[columns], rows.chosen, columns, rows.alternative, rows.situation, fit_intercept=True, verbose=0)
    return float(dict(zip(model.coeff_names, model.coeff_))["price"])


fit = {"marketloop": by_marketloop, "xlogit": by_xlogit}[sys.argv[1]]
yogurt = pd.read_csv(sys.argv[2]).drop(columns="person")
situations = np.arange(len(yogurt)).reshape(-1, 4)
random = np.random.default_rng(1)
prices = []
for _ in range(200):
    drawn = situations[random.integers(len(situations), size=len(situations))]
    prices.append(fit(yogurt.take(drawn.ravel()).assign(situation=situations.ravel() // 4)))
print(np.std(prices))
