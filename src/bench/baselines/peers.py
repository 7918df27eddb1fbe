"""One fit by a Python peer: peers.py xlogit|pyblp STUDY. Prints the objective, the price's coefficient and the fit's seconds."""

import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd


def table(name: str) -> pd.DataFrame:
    return pd.read_csv(folder / study["data"][name], engine="pyarrow")


def by_xlogit(spec: dict[str, Any], options: dict[str, Any]) -> tuple[float, float, float]:
    import xlogit

    rows, columns = table("choices"), spec["utility"]
    given = {
        "X": rows[columns],
        "y": rows.chosen,
        "varnames": columns,
        "alts": rows.alternative,
        "ids": rows.situation,
        "verbose": 0,
    }
    start = time.perf_counter()
    if "random" in spec:
        model = xlogit.MixedLogit()
        model.fit(
            **given,
            panels=rows.get("person"),
            randvars=dict.fromkeys(spec["random"], "n"),
            n_draws=options["draws"],
            optim_method="L-BFGS-B",
        )
    else:
        model = xlogit.MultinomialLogit()
        model.fit(**given)
    return model.loglikelihood, dict(zip(model.coeff_names, model.coeff_))[columns[0]], time.perf_counter() - start


def by_pyblp(spec: dict[str, Any], options: dict[str, Any]) -> tuple[float, float, float]:
    import pyblp

    pyblp.options.verbose = False
    products, agents = table("products"), table("agents")
    random, tastes = spec["random"], spec.get("demographics", {})
    traits = list(dict.fromkeys(trait for listed in tastes.values() for trait in listed))

    def formula(columns: list[str], **more: str) -> Any:
        return pyblp.Formulation(
            " + ".join(
                ["0"] * ("const" not in columns)
                + [{"const": "1", "price": "prices"}.get(column, column) for column in columns]
            ),
            **more,
        )

    absorbed = {"absorb": "C(product_ids)"} if "effects" in spec else {}
    start = time.perf_counter()
    problem = pyblp.Problem(
        (formula([*spec.get("utility", []), "price"], **absorbed), formula(random)),
        products,
        formula(traits) if traits else None,
        agents,
    )
    first = options["start"]
    fit = problem.solve(
        np.diag([first[f"sigma.{column}"] for column in random]),
        [[first.get(f"{column}.{trait}", 0) for trait in traits] for column in random] if traits else None,
        method="1s",
        optimization=pyblp.Optimization("bfgs", {"gtol": 1e-5}),
        check_optimality="gradient",
    )
    if study.get("questions"):
        fit.compute_prices(firm_ids=products.firm_ids.replace(2, 1))
    return fit.objective.item(), fit.beta[fit.beta_labels.index("prices")].item(), time.perf_counter() - start


folder, study = Path(sys.argv[2]).parent, json.loads(Path(sys.argv[2]).read_text())
(chosen,) = study["estimators"][0].values()
print(*{"xlogit": by_xlogit, "pyblp": by_pyblp}[sys.argv[1]](study["spec"], chosen))
