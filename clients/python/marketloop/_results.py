"""fit, solve and montecarlo, and what they give."""

import html
import os
import warnings
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, cast

import pandas as pd

from ._errors import ConvergenceWarning, InputError, LostError, MarketloopError, MarketloopWarning
from ._jvm import Message, jvm
from ._tables import Request, Study, TemporaryFile, data_frame


def warn(reply: Message, depth: int = 3) -> None:
    failed = tuple(f"{name} is {fit['status']}:" for name, fit in reply["json"].get("estimates", {}).items())
    for text in reply["warnings"]:
        warnings.warn(text, ConvergenceWarning if text.startswith(failed) else MarketloopWarning, stacklevel=depth)


class Answer(pd.DataFrame):
    """An answer's first table. `tables` has all of them by name, `notes` what it rests on, and `json` its plain data."""

    _metadata = ["tables", "notes", "json"]  # noqa: RUF012 - pandas' own way to declare attributes.
    tables: dict[str, pd.DataFrame]
    notes: list[str]
    json: Any

    @classmethod
    def _of(cls, reply: Message, name: str) -> "Answer":
        tables = {key: data_frame(table) for key, table in reply["answers"][name].items()}
        first = next(iter(tables.values()), pd.DataFrame())
        answer = cls(first, copy=True)
        answer.attrs = first.attrs
        answer.tables, answer.notes, answer.json = tables, reply["json"]["notes"][name], reply["json"]["answers"][name]
        return answer

    def _footer(self) -> list[str]:
        others = ", ".join(f".tables[{name!r}]" for name in list(self.tables)[1:])
        return [*self.notes, *([f"See also {others}."] if others else [])]

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *self._footer()])

    def _repr_html_(self) -> str | None:
        table: str | None = super()._repr_html_()  # type: ignore[operator, misc, unused-ignore]
        return table and table + "".join(f"<p>{html.escape(line)}</p>" for line in self._footer())


class Reported:
    """Something with a command's text, JSON and report."""

    def __init__(self, reply: Message) -> None:
        self._reply = reply

    @property
    def json(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return cast(dict[str, Any], self._reply["json"])

    @property
    def warnings(self) -> list[str]:
        return list(self._reply["warnings"])

    def report(self, file: str | os.PathLike[str] | None = None) -> str:
        """The report's HTML, which is also saved in `file` if one is given."""
        page = self._page()
        if file is not None:
            Path(file).write_text(page, encoding="utf-8")
        return page

    def _page(self) -> str:
        return cast(str, self._reply["report"])

    def __repr__(self) -> str:
        return cast(str, self._reply["text"])

    def _repr_html_(self) -> str:
        return (
            f'<iframe title="marketloop report" sandbox="allow-scripts allow-downloads" srcdoc="{html.escape(self._page())}"'
            ' style="width: 100%; height: 40em; border: 0; resize: vertical"></iframe>'
        )


class Result(Reported):
    """The estimates and answers of a fit, a solve or a run. It speaks for the first estimator; `result["name"]` for another."""

    def __init__(self, reply: Message, request: Request | None = None, estimator: str | None = None) -> None:
        super().__init__(reply)
        self._request = request
        self._estimator = estimator

    @property
    def estimators(self) -> list[str]:
        return list(self._reply["estimators"])

    def __getitem__(self, estimator: str) -> "Result":
        if estimator not in self.estimators:
            raise KeyError(f"{estimator!r} is not among the estimators, {self.estimators}")
        return Result(self._reply, self._request, estimator)

    @property
    def estimator(self) -> str:
        if not self.estimators:
            raise AttributeError("nothing was estimated. See .answers")
        return self._estimator or self.estimators[0]

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """A row for each parameter: `estimate`, `se`, `z`, `p`, and the 95% interval's `lower` and `upper`."""
        return data_frame(self._reply["estimators"][self.estimator]["estimates"])

    @cached_property
    def covariance(self) -> pd.DataFrame | None:
        """None for a set, where there are no standard errors, and above 1,000 parameters."""
        cells = self._fit["covariance"]
        return None if cells is None else pd.DataFrame(cells, dtype=float)

    @property
    def status(self) -> str:
        return cast(str, self._fit["status"])

    @property
    def statistics(self) -> dict[str, Any]:
        """`observations`, `objective`, a likelihood's `log_likelihood`, and the estimator's own statistics."""
        likelihood = self._reply["estimators"][self.estimator]["log_likelihood"]
        return {
            "observations": self._fit["observations"],
            "objective": self._fit["objective"],
            **({} if likelihood is None else {"log_likelihood": likelihood}),
            **self._fit["statistics"],
        }

    @cached_property
    def answers(self) -> dict[str, Answer]:
        """The answers to the study's own questions, by name."""
        return {name: Answer._of(self._reply, name) for name in self._reply["answers"]}

    def ask(self, question: str | Mapping[str, Any], /, *, quiet: bool = False, **keys: Any) -> Answer:
        """Answers one more question at these estimates. Write a key that Python reserves as `from_`."""
        return self._ask(question, keys, quiet)[0]

    def predict(self, data: Any = None, **keys: Any) -> pd.DataFrame:
        """Each row's `probability`, in a data frame or a file like the fitted one, or else in that.

        It has the data frame's index. A row that the study leaves out has NaN, and a wide row comes once for each alternative.
        """
        rows, request = self._rows("predict", keys if data is None else {"data": data, **keys})
        indexes = request.indexes if data is not None or self._request is None else self._request.indexes
        index = indexes.get("choices" if data is None else "data")
        if index is None:
            return rows
        rows.index = pd.Index(rows.pop("row") - 1)
        if rows.index.is_unique:
            rows = rows.reindex(range(len(index)))
        return rows.set_axis(index[rows.index])

    def individuals(self, **keys: Any) -> pd.DataFrame:
        """Each person's mean tastes, given their choices."""
        return self._rows("individuals", keys)[0]

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Each parameter's `lower` and `upper`. A set's, and one that is cut at a range's end, is known at 0.95 alone."""
        if level == 0.95:
            return self.estimates[["lower", "upper"]]
        return data_frame(self._about({"do": "intervals", "estimator": self.estimator, "level": level})["table"])

    @property
    def _fit(self) -> Message:
        return cast(Message, self.json["estimates"][self.estimator])

    def _ask(
        self, question: str | Mapping[str, Any], keys: Mapping[str, Any], quiet: bool, depth: int = 4
    ) -> tuple[Answer, Request]:
        asked = {
            **({"estimator": self._estimator} if self._estimator else {}),
            **({"ask": question} if isinstance(question, str) else question),
            **{key.removesuffix("_"): value for key, value in keys.items()},
        }
        request = Request("ask", question=asked)
        reply = self._about(request.message(), quiet)
        warn(reply, depth)
        return Answer._of(reply, next(iter(reply["answers"]))), request

    def _rows(self, question: str, keys: Mapping[str, Any]) -> tuple[pd.DataFrame, Request]:
        file = TemporaryFile()
        _, request = self._ask(question, {"intervals": False, **keys, "to": file}, False, 5)
        return pd.read_parquet(file.path), request

    def _page(self) -> str:
        return super()._page() if self._request is None else cast(str, self._about({"do": "report"})["report"])

    def _about(self, message: Message, quiet: bool = False) -> Message:
        """A request about this result. A JVM that does not hold it makes it again first, to the same bits."""
        if self._request is None:
            raise InputError(
                "a run's rows are in its log, and not here. Use marketloop.replay(NAME, set={'questions': [...]})."
            )
        message = {**message, **{key: self._request.fields.get(key) for key in ("threads", "overwrite")}}
        try:
            return jvm().call({**message, "handle": self._reply["handle"]}, quiet)
        except LostError:
            again = jvm().call(self._request.message(), quiet)
        if (
            again["digest"] != self._reply["digest"]
            or again["json"]["estimates"] != self.json["estimates"]
            or again["answers"] != self._reply["answers"]
        ):
            raise MarketloopError("the study, its files or marketloop have changed since this fit. Fit it again.")
        self._reply["handle"] = again["handle"]
        return jvm().call({**message, "handle": again["handle"]}, quiet)


class MonteCarlo(Reported):
    """Each estimator's bias, spread, RMSE and coverage."""

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each point of the sweep, estimator and parameter."""
        return data_frame(self._reply["table"])


def fit(
    study: Study,
    *,
    set: Mapping[str, Any] | None = None,
    threads: int | None = None,
    overwrite: bool = False,
    quiet: bool = False,
    **tables: Any,
) -> Result:
    """Estimates a study, and answers its questions.

    `study` is a dict of a study's keys, a YAML file, or a scenario's name. `set` changes keys, as in
    `{"simulation.ticks": 50}`. Each other argument is one of the model's tables: a pandas or polars frame, or a path.
    """
    return _result(Request("fit", study=study, set=set, threads=threads, overwrite=overwrite, data=tables), quiet)


def solve(
    study: Study,
    *,
    set: Mapping[str, Any] | None = None,
    threads: int | None = None,
    overwrite: bool = False,
    quiet: bool = False,
    **tables: Any,
) -> Result:
    """Answers a study's questions at its `parameters`. The arguments are those of `fit`."""
    return _result(Request("solve", study=study, set=set, threads=threads, overwrite=overwrite, data=tables), quiet)


def _result(request: Request, quiet: bool) -> Result:
    reply = jvm().call(request.message(), quiet)
    warn(reply, 4)
    return Result(reply, request)


def montecarlo(
    study: Study,
    replications: int = 100,
    *,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    set: Mapping[str, Any] | None = None,
    threads: int | None = None,
    quiet: bool = False,
    **tables: Any,
) -> MonteCarlo:
    """Simulates and fits a study many times, at each point of a `sweep` such as `{"simulation.markets": [10, 40]}`."""
    request = Request(
        "montecarlo", study=study, replications=replications, sweep=sweep, set=set, threads=threads, data=tables
    )
    reply = jvm().call(request.message(), quiet)
    warn(reply)
    return MonteCarlo(reply)
