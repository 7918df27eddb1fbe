"""Prints the seconds for a million situations from a data frame and from a file, and the JVM's heap after 200 fits and 1,000."""

import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import marketloop
import numpy as np
import pandas as pd
from marketloop._jvm import jvm

COLUMNS = [f"x{k}" for k in range(5)]
STUDY = {"model": "choice", "spec": {"utility": COLUMNS}}


def choices(situations: int) -> pd.DataFrame:
    random = np.random.default_rng(1)
    x = random.normal(size=(5, situations, 4)).round(3)
    utility = np.tensordot(np.linspace(-1, 1, 5), x, 1) + random.gumbel(size=x.shape[1:])
    situation, alternative = np.indices(utility.shape)
    cells = {"situation": situation, "alternative": alternative, "chosen": utility == utility.max(1, keepdims=True)}
    return pd.DataFrame({name: 1 * values.ravel() for name, values in (cells | dict(zip(COLUMNS, x))).items()})


def cold_seconds(table: pd.DataFrame | Path) -> float:
    marketloop.restart()
    start = time.perf_counter()
    marketloop.fit(STUDY, choices=table, quiet=True)
    return time.perf_counter() - start


def live_megabytes() -> float:
    said = subprocess.check_output(["jcmd", str(jvm().process.pid), "GC.class_histogram"], text=True)
    return int(re.findall(r"Total +\d+ +(\d+)", said)[0]) / 2**20


with tempfile.TemporaryDirectory() as folder:
    frame, file = choices(1_000_000), Path(folder, "choices.csv")
    frame.to_csv(file, index=False)
    rounds = [(cold_seconds(frame), cold_seconds(file)) for _ in range(7)]

marketloop.restart()
small, kept, heaps = choices(2500), [], []
for count in range(1, 1001):
    kept.append(marketloop.fit(STUDY, choices=small))
    heaps += [live_megabytes()] if count in (200, 1000) else []
print(*map(statistics.median, zip(*rounds)), *heaps)
