"""Prints a study's estimates as a data frame: python estimates.py STUDY."""

import json
import subprocess
import sys
import warnings

import pandas as pd


def fit(study: str) -> pd.DataFrame:
    """Gives a row for each estimator and parameter."""
    command = ["marketloop", "fit", study, "--json"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if done.returncode == 2:  # The study or the data is wrong.
        raise ValueError(done.stderr)
    if done.returncode not in (0, 3):
        raise RuntimeError(done.stderr)
    if done.stderr:  # With 3, this names the estimator that did not converge.
        warnings.warn(done.stderr, stacklevel=2)
    return pd.DataFrame(
        {"estimator": name, "status": found["status"], "parameter": parameter, **values}
        for name, found in json.loads(done.stdout)["estimates"].items()
        for parameter, values in (found["parameters"] or {None: {}}).items()
    )


if __name__ == "__main__":
    print(fit(sys.argv[1]).to_string())
