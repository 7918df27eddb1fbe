import json
import pickle
from pathlib import Path

import marketloop
import numpy as np
import pandas as pd
import polars as pl
import pytest

SIZES = ["small", "huge", "medium", "large"]


def test_a_frame_gives_the_commands_result(study, choices, command):
    choices.to_csv("choices.csv", index=False)
    questions = [{"ask": "elasticities", "of": "price"}]
    Path("study.yaml").write_text(json.dumps({**study, "data": {"choices": "choices.csv"}, "questions": questions}))
    printed = json.loads(command("fit", "study.yaml", "--json").stdout)

    fit = marketloop.fit({**study, "questions": questions}, choices=choices)

    assert fit.json == printed == marketloop.fit("study.yaml").json
    assert str(fit) == command("fit", "study.yaml").stdout.strip()
    own = printed["estimates"]["mle"]
    assert fit.estimates[["estimate", "se", "lower", "upper"]].to_dict("index") == own["parameters"]
    assert fit.covariance.to_dict() == own["covariance"]
    assert fit.statistics["log_likelihood"] == own["objective"]
    answer = fit.ask("elasticities", of="price")
    assert answer.json == printed["answers"]["elasticities"]
    assert answer.loc[("tea", "café"), "elasticities"] == answer.json["elasticities"]["tea"]["café"]
    assert answer.equals(fit.answers["elasticities"])


def test_every_kind_of_frame_gives_the_same_numbers(study, choices):
    wanted = marketloop.fit(study, choices=choices).json
    choices.to_stata("choices.dta", write_index=False, version=118)
    others = [
        pl.from_pandas(choices),
        pl.from_pandas(choices).lazy(),
        choices.convert_dtypes(),
        choices.convert_dtypes(dtype_backend="pyarrow"),
        choices.astype({"price": "float32", "situation": "uint16", "size": object}),
        choices.set_index(["situation", "alternative"]),
        choices.set_index("situation", drop=False),
        choices.assign(mixed=[1, "two", None] * 600, lists=[[1]] * 1800, bins=pd.cut(choices.price, 3), other=1j),
        pd.read_stata("choices.dta"),
    ]
    for frame in others:
        assert marketloop.fit(study, choices=frame).json == wanted


def test_the_first_category_that_occurs_is_the_base(study, choices):
    ordered = choices.astype({"size": pd.CategoricalDtype(["none", *SIZES])})
    ordered["alternative"] = pd.Categorical(choices.alternative, ["water", "tea", "café"])
    ordered["unused"] = pd.Categorical(["x"] * len(choices))
    ordered.to_stata("choices.dta", write_index=False, version=118)
    levels = {"size": ["small", "medium", "large"], "alternative": ["water", "tea", "café"]}
    wanted = marketloop.fit({**study, "levels": levels}, choices=choices).estimates
    enums = pl.from_pandas(choices).cast({"size": pl.Enum(SIZES), "alternative": pl.Enum(levels["alternative"])})

    for frame in ordered, enums, pd.read_stata("choices.dta"):
        assert marketloop.fit(study, choices=frame).estimates.equals(wanted)
    own = marketloop.fit({**study, "levels": {"size": ["large"]}}, choices=ordered)
    assert own.statistics["base"] == {"size": "large", "alternative": "water"}


def test_categories_that_are_numbers_are_labels(study, choices):
    codes = pd.Categorical(choices["size"].map({"small": 1, "medium": 2, "large": 3}), [2, 1, 3])
    names = marketloop.fit(study, choices=choices.assign(size=codes)).estimates.index
    assert list(names[:3]) == ["utility.price", "utility.size_1", "utility.size_3"]


@pytest.mark.parametrize("unit", ["M", "W", "Q"])
def test_periods_keep_their_order(study, choices, unit):
    ticks = pd.period_range("2023-11", periods=6, freq=unit)[5 - choices.situation // 100]
    last = marketloop.fit({**study, "estimators": [{"mle": {"window": 2}}]}, choices=choices.assign(tick=ticks))
    assert last.estimates.equals(marketloop.fit(study, choices=choices.head(600)).estimates)


def test_wrong_input_raises_the_commands_message(study, choices):
    with pytest.raises(marketloop.InputError, match="data frame 'choices', row 5.*'price' is missing"):
        marketloop.fit(study, choices=choices.assign(price=choices.price.mask(choices.index == 4)))
    with pytest.raises(ValueError, match="unknown key 'choice'.*'choices'"):
        marketloop.fit(study, choice=choices)
    with pytest.raises(marketloop.InputError, match="no such study file"):
        marketloop.solve("no-such-study")
    with pytest.raises(marketloop.InputError, match="'prize'"):
        marketloop.fit(study, choices=choices).ask("elasticities", of="prize")


def test_a_fit_that_fails_warns(study, choices):
    with pytest.warns(marketloop.ConvergenceWarning, match="not-identified") as heard:
        fit = marketloop.fit(study, choices=choices.assign(price=1.0 - choices.chosen))
    assert heard[0].filename == __file__
    assert fit.status == "not-identified"
    assert fit.estimates.empty


def test_each_estimator_answers_for_itself(study, choices):
    plain = {"plain": {"use": "mle", "spec": {"utility": ["price"]}}}
    fit = marketloop.fit({**study, "estimators": ["mle", plain]}, choices=choices)
    alone = marketloop.fit(study, set={"spec.utility": ["price"]}, choices=choices)

    assert fit["plain"].estimates.equals(alone.estimates)
    assert fit["plain"].ask("shares").equals(alone.ask("shares"))
    ratio = 2 * (fit.statistics["objective"] - alone.statistics["objective"])
    assert fit.ask("test", against="plain").json["statistic"] == pytest.approx(ratio)


def test_predictions_are_the_logits(study, choices):
    fit = marketloop.fit(study, set={"spec": {"utility": ["price"]}}, choices=choices)
    new = pd.DataFrame({"situation": 1, "alternative": ["tea", "water"], "price": [1.0, 3.0]})
    odds = np.exp(fit.estimates.estimate.iloc[0] * new.price)
    np.testing.assert_allclose(fit.predict(new).probability, odds / odds.sum())


def test_intervals_at_another_level(study, choices):
    fit = marketloop.fit(study, choices=choices)
    np.testing.assert_allclose(fit.intervals(0.9).upper, fit.estimates.estimate + 1.6448536269514722 * fit.estimates.se)


def test_a_result_outlives_its_jvm_and_its_frame(study, choices):
    fit = marketloop.fit(study, choices=choices)
    wanted, saved = fit.ask("shares").json, pickle.dumps(fit)
    choices.loc[:, "price"] = 0.0
    del fit
    marketloop.restart()
    assert pickle.loads(saved).ask("shares").json == wanted


def test_a_result_is_never_asked_about_other_data(study, choices):
    choices.to_csv("choices.csv", index=False)
    fit = marketloop.fit(study, choices="choices.csv")
    choices.head(900).to_csv("choices.csv", index=False)
    marketloop.fit(study, choices=choices)
    with pytest.raises(marketloop.InputError, match="changed"):
        fit.ask("shares")
    marketloop.restart()
    with pytest.raises(marketloop.MarketloopError, match="changed"):
        fit.ask("shares")


def test_a_notebook_gets_the_report_with_text_as_text(study, choices):
    fit = marketloop.fit({**study, "title": '"><script>x</script>'}, choices=choices)
    assert "<title>marketloop report</title>" in fit.report("report.html") == Path("report.html").read_text("utf-8")
    assert fit._repr_html_().count("<") == 2


def test_montecarlo_gives_the_commands_scores(command):
    words = ["--replications", "3", "--sweep", "simulation.markets=8,12", "--set", "simulation.ticks=4", "--json"]
    printed = json.loads(command("montecarlo", "oligopoly", *words).stdout)
    with pytest.warns(marketloop.MarketloopWarning):
        scores = marketloop.montecarlo(
            "oligopoly", 3, sweep={"simulation.markets": [8, 12]}, set={"simulation.ticks": 4}
        )
    assert scores.json == printed
    wanted = printed["points"][1]["estimators"]["static"]["parameters"]["utility.price"]["bias"]
    assert scores.table.loc[(12, "static", "utility.price"), "bias"] == wanted
