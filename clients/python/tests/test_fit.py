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
    marketloop.fit(study, choices=choices.assign(price=choices.index % 7))
    assert pickle.loads(saved).ask("shares").json == wanted
    marketloop.restart()
    assert pickle.loads(saved).ask("shares").json == wanted


def test_a_result_is_never_asked_about_other_data(study, choices):
    choices.to_csv("choices.csv", index=False)
    fit = marketloop.fit(study, choices="choices.csv")
    choices.head(900).to_csv("choices.csv", index=False)
    marketloop.fit(study, choices=choices)
    with pytest.raises(marketloop.MarketloopError, match="changed"):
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


def test_predictions_line_up_with_their_frame(study, choices):
    fit = marketloop.fit({**study, "where": "situation > 0"}, choices=choices)
    shuffled = choices.sample(frac=1, random_state=1)
    shuffled["p"] = fit.predict(shuffled).probability
    np.testing.assert_allclose(shuffled.sort_index().p, fit.predict().probability)
    np.testing.assert_allclose(shuffled.groupby("situation").p.sum(min_count=1), [np.nan] + [1] * 599)


def test_a_wide_frames_categories_count_too(study, choices):
    sizes = choices["size"].map({"small": 0.1, "medium": 2, "large": 3}).astype("float32")
    brands = pd.CategoricalDtype(["water", "tea", "café"])
    long = choices.assign(size=pd.Categorical(sizes, np.float32([3, 9, 0.1, 2]))).astype({"alternative": brands})
    wide = pd.DataFrame({"brand": long.alternative[long.chosen].array})
    for name, rows in long.groupby("alternative", observed=True):
        wide[f"price.{name}"], wide[f"size.{name}"] = rows.price.array, rows["size"].array

    found = marketloop.fit(study, set={"spec.wide": {"choice": "brand"}}, choices=wide).estimates
    assert list(found.index) == ["utility.price", "utility.size_0.1", "utility.size_2", "tea.const", "café.const"]
    np.testing.assert_allclose(found, marketloop.fit(study, choices=long).estimates, rtol=1e-7)


def test_ticks_in_an_order_of_their_own_are_refused(study, choices):
    months = pd.Categorical.from_codes(choices.situation // 200, [11, 12, 1], ordered=True)
    with pytest.raises(marketloop.InputError, match="order of their own"):
        marketloop.fit(study, choices=choices.assign(tick=months))


def test_durations_are_seconds_and_wide_integers_numbers(study, choices):
    cents = (100 * choices.price).round().astype(int)
    wanted = marketloop.fit(study, choices=choices.assign(price=cents)).json
    waits = choices.assign(price=pd.to_timedelta(cents, unit="s"))
    wide = pl.from_pandas(choices.assign(price=cents)).cast({"price": pl.Int128})
    for frame in waits, waits.astype({"price": object}), pl.from_pandas(waits), wide:
        assert marketloop.fit(study, choices=frame).json == wanted


def test_a_path_is_where_the_user_works_and_a_changed_study_is_refused(study, choices):
    Path("studies").mkdir()
    choices.to_csv("studies/choices.csv", index=False)
    choices.head(300).to_csv("choices.csv", index=False)
    Path("studies/study.yaml").write_text(json.dumps(study))
    fit = marketloop.fit("studies/study.yaml", choices="choices.csv")
    assert fit.statistics["observations"] == 100

    Path("studies/study.yaml").write_text(json.dumps({**study, "units": {"money": "euro"}}))
    marketloop.restart()
    with pytest.raises(marketloop.MarketloopError, match="changed"):
        fit.ask("shares")
