"""Runs the pages' Python as a reader would, and checks their prose against what it gives."""

import re
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import marketloop
import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[3]
BLOCK = re.compile(r"^```python\n(.*?)^```$", re.DOTALL | re.MULTILINE)

pytestmark = pytest.mark.filterwarnings("error::marketloop.MarketloopWarning")


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Gives a page's variables after its blocks, and a check that its prose has some phrases."""
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("MARKETLOOP_HOME", str(tmp_path))
    # The default port may be another run's.
    for name in ("run", "replay", "stream"):
        monkeypatch.setattr(marketloop, name, partial(getattr(marketloop, name), port=0))

    def run(page):
        text = (ROOT / "docs" / page).read_text(encoding="utf-8")
        names = {}
        for block in BLOCK.finditer(text):
            # So that a traceback has the page's line numbers.
            padding = "\n" * text.count("\n", 0, block.start(1))
            exec(compile(padding + block[1], f"docs/{page}", "exec"), names)  # noqa: S102
        prose = " ".join(BLOCK.sub("", text).replace("−", "-").split())

        def says(*phrases):
            assert [phrase for phrase in phrases if phrase not in prose] == []

        return SimpleNamespace(**names), says

    return run


def ends(row, name, digits, scale=1):
    return f"({scale * row[name + '_lower']:.{digits}f} to {scale * row[name + '_upper']:.{digits}f})"


def holds(row, name, truth):
    return row[name + "_lower"] < truth < row[name + "_upper"]


def errors(fit, truth):
    """Each estimate's distance from the truth, in standard errors."""
    assert fit.status == "converged"
    assert set(fit.estimates.index) == set(truth)
    return ((fit.estimates["estimate"] - pd.Series(truth)) / fit.estimates["se"]).abs()


def test_merger(read):
    page, says = read("tutorials/merger.md")

    truth = {"utility.const": 2, "utility.quality": 0.5, "utility.price": -1.5, "sigma.quality": 1}
    assert errors(page.fit, truth).max() < 1.96
    fit, naive, logit = (model.estimates.loc["utility.price"] for model in (page.fit, page.naive, page.logit))
    says(
        f"`fit` finds {fit.estimate:.2f}, with a 95% interval of {fit.lower:.2f} to {fit.upper:.2f}",
        f"`first_stage_f` of {page.fit.statistics['first_stage_f']:.0f} ",
        f"`naive` finds {naive.estimate:.2f}:",
        f"`logit` finds {logit.estimate:.2f},",
    )

    costs = page.costs.iloc[0]
    assert holds(costs, "mean", page.cost.mean())
    assert costs["negative_share"] == 0
    with pytest.warns(marketloop.MarketloopWarning, match="negative"):
        assert page.naive.ask("costs")["negative_share"].item() == 1
    says(
        f"elasticity is {page.substitution['own_mean'].item():.1f}.",
        f"mean cost of {costs['mean']:.2f}, where the truth is {page.cost.mean():.2f}",
        f"In market 0, {page.diversion.loc['alder-gold', 'diversion']:.0%} of",
        f"The logit says {page.logit_diversion.loc['alder-gold', 'diversion']:.0%},",
    )

    merger, logit_merger = page.merger.iloc[0], page.logit_merger.iloc[0]
    alder, birch = (page.merger.tables["firms"].loc[firm] for firm in ("alder", "birch"))
    rise, percent, cut = "price_change_mean", "firms_price_change_percent", "firms_cost_cut_percent"
    true_rise = (page.true_prices - page.price).mean()
    assert holds(merger, rise, true_rise)
    assert not holds(logit_merger, rise, true_rise)
    says(
        f"rise by {alder[percent]:.1f}% and Birch's by {birch[percent]:.1f}% {ends(birch, percent, 1)}",
        f"mean rise is {merger[rise]:.3f} {ends(merger, rise, 3)}, and the truth is {true_rise:.3f}",
        f"The logit's {logit_merger[rise]:.3f} {ends(logit_merger, rise, 3)}",
        f"costs fall by {alder[cut]:.0f}% and Birch's by {birch[cut]:.0f}%",
    )

    hhi, surplus = "hhi_change_at_old_shares", "consumer_surplus_change_mean"
    for name, case in page.remedies.items():
        says(f"| {name} | {case[hhi]:,.0f} | {case[rise]:.3f} | {case[surplus]:.3f} |".replace("-0.000", "0.000"))
    left = page.remedies["sell alder-plain"] / merger
    assert left[hhi] < 0.5 < left[surplus]


def test_conjoint(read):
    page, says = read("tutorials/conjoint.md")

    assert page.mixed.statistics["base"] == {"brand": "store", "battery": "short", "noise": "open"}
    assert page.mixed.statistics["opt_outs"] == ["none"]
    means = {
        "buy": 1.5,
        "brand_alder": 0.6,
        "brand_birch": 0.4,
        "battery_long": 0.8,
        "noise_cancelling": 1.2,
        "price": -0.04,
    }
    truth = {f"utility.{name}": mean for name, mean in means.items()} | {
        "sigma.buy": 1.5,
        "sigma.noise_cancelling": 1.6,
    }
    error = errors(page.mixed, truth)
    assert set(error.index[error > 1.96]) == {"utility.buy", "utility.price"}
    assert error.max() < 3
    mixed, logit = page.mixed.estimates, page.logit.estimates
    assert (logit["estimate"] / mixed["estimate"]).dropna().between(0, 1).all()
    assert (
        page.mixed.covariance.loc["utility.buy", "utility.price"] / mixed["se"][["utility.buy", "utility.price"]].prod()
        < -0.5
    )
    says(
        f"spreads of {mixed['estimate']['sigma.buy']:.2f} for it and {mixed['estimate']['sigma.noise_cancelling']:.2f} for",
        f"`bic` from {page.logit.statistics['bic']:,.0f} to {page.mixed.statistics['bic']:,.0f}",
        f"are {error['utility.buy']:.1f} and {error['utility.price']:.1f} standard errors",
    )

    battery, noise = page.worth.loc["battery_long"], page.worth.loc["noise_cancelling"]
    quantiles = page.worth.tables["quantiles"].loc["noise_cancelling", "quantiles"]
    assert -2 < quantiles["p25"] <= 0
    says(
        f"worth ${battery['values']:.0f} {ends(battery, 'values', 0)}, where the truth is ${0.8 / 0.04:.0f}",
        f"worth ${noise['values']:.0f} {ends(noise, 'values', 0)} on average, a little under the true ${1.2 / 0.04:.0f}",
        f"would pay over ${int(quantiles['p75'])} for",
    )

    plain, population, history = page.scores.itertuples()
    says(
        f"Of {plain.situations} choices, the logit gets {plain.hit_rate:.0%} right and the mixed logit {population.hit_rate:.0%}",
        f"from {plain.log_likelihood:.0f} to {population.log_likelihood:.0f}",
        f"gets {history.hit_rate:.0%}, and {history.log_likelihood:.0f}",
    )

    new, lost = page.after.loc["new"], 1 - page.after["shares"] / page.before["shares"]
    says(
        f"takes {new['shares']:.0%} {ends(new, 'shares', 0, 100)}",
        f"loses {lost['birch']:.0%} of its buyers, and Alder's old pair {lost['alder']:.0%}",
        f"The logit would take {page.logit.ask('predict', data=page.shelf)['shares']['new']:.0%} from each",
    )

    best, both = page.profit.idxmax(), page.profit["both"]
    near = both.index[both >= 0.99 * both.max()]
    assert (both.diff().diff().dropna() < 0).all()
    says(
        f"earns most at ${best['new']}.",
        f"best price is ${best['both']},",
        f"from ${40 * page.before['shares']['alder']:.2f} to ${both.max():.2f}",
        f"from ${near.min()} to ${near.max()} comes within 1%",
    )


def test_pricing_algorithm(read):
    pytest.importorskip("gymnasium")
    page, says = read("tutorials/pricing-algorithm.md")

    prices = np.arange(1, 3, 1e-4)
    share = np.exp(8 - 4 * prices) / (1 + 2 * np.exp(8 - 4 * prices))
    nash, joint = np.abs(4 * (prices - 1) * (1 - share) - 1).argmin(), ((prices - 1) * share).argmax()
    decay = page.learner["q-learning"]["decay"]
    assert np.exp(-decay * 1500) < 0.01
    says(
        f"The Nash price is {prices[nash]:.2f}, and the price that maximises joint profit is {prices[joint]:.2f}",
        f"in {np.exp(-decay * 200):.0%} of the markets at tick 200",
    )

    # In its first ticks the rival nearly always experiments, and does so alike under each rule.
    assert np.mean(page.rival_price["fixed"][:5] == page.rival_price["match"][:5]) > 0.95
    for table in (page.early, page.late):
        for name, row in table.iterrows():
            gap = "" if name == "match" else f"{row.gap:.1f} ({row.lower:.1f} to {row.upper:.1f}) "
            says(f"| `{name}` | {row.profit:.0f} | {gap}| {row.rival:.2f} |")
    late = page.late["profit"]
    assert (late["fixed"] / late[["undercut", "match"]]).tolist() == pytest.approx([2 / 3, 2 / 3], abs=0.02)
    sooner = page.compare(slice(1500, 1700)).loc["undercut"]
    assert sooner.lower < 0 < sooner.upper
    assert page.compare(slice(1800, 2000)).loc["undercut", "rival"] > sooner.rival

    against = page.against["against"]
    for name, other in [("undercut", "match"), ("match", "undercut")]:
        assert against[name, "learner"] == pytest.approx(late[name])
        assert against[name, other] == pytest.approx(1000 * (prices[nash] - 1) * share[nash], rel=0.01)
        says(f"`undercut` and `match` earn {against[name, other]:.0f},")


def test_python_page(read, capsys):
    pytest.importorskip("gymnasium")
    page, _ = read("python.md")
    printed = capsys.readouterr().out

    assert page.fit.status == "converged"
    assert page.fit.estimates.loc["utility.price", "upper"] < 0

    result = page.run.result()
    assert result.json["run"]["ending"] == "finished"
    assert page.update.last
    assert errors(result, result.estimates["truth"].to_dict()).max() < 4
    assert page.again.estimators == ["static"]
    assert page.again.json["run"]["fingerprint"] == result.json["run"]["fingerprint"]

    # The stream's estimates are printed last, and are the batch fit's.
    streamed = float(re.findall(r"^utility\.price +(\S+)", printed, re.MULTILINE)[-1])
    assert streamed == pytest.approx(page.fit.estimates.loc["utility.price", "estimate"], abs=1e-6)

    assert page.truncated.all()
    assert page.profit.shape == (page.env.num_envs,)
    assert np.isfinite(page.profit).all() and page.profit.any()


def test_readme(read):
    page, _ = read("../README.md")
    assert page.fit.status == "converged"
    assert page.fit.estimates.loc["utility.price", "upper"] < 0
