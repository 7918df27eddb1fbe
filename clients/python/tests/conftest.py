import os
import subprocess

import numpy as np
import pandas as pd
import pytest
from marketloop._jvm import launcher


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("MARKETLOOP_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    def run(*words):
        start, environment = launcher()
        words = [*start, *map(os.fspath, words)]
        return subprocess.run(words, env=environment, capture_output=True, encoding="utf-8", check=False)

    return run


@pytest.fixture
def study():
    return {"model": "choice", "spec": {"utility": ["price", "size"], "by_alternative": ["const"]}}


@pytest.fixture
def choices():
    random = np.random.RandomState(1)
    price = random.uniform(1, 3, (600, 3)).round(2)
    size = random.randint(3, size=price.shape)
    utility = -price + 0.5 * size + [0, 0.4, -0.2] + random.gumbel(size=price.shape)
    return pd.DataFrame(
        {
            "situation": np.arange(price.size) // 3,
            "alternative": ["tea", "café", "water"] * len(price),
            "chosen": (utility == utility.max(1, keepdims=True)).ravel(),
            "price": price.ravel(),
            "size": np.array(["small", "medium", "large"])[size.ravel()],
        }
    )
