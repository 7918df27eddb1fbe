"""run, replay and stream, whose estimates come tick by tick."""

import html
import json
import os
import sys
import threading
import weakref
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from ._errors import MarketloopError
from ._jvm import Jvm, Message, jvm
from ._results import Result, warn
from ._tables import Request, Study, columns, data_frame, is_frame, scalar

OPTIONS = ("set", "name", "home", "port", "pace", "kafka", "kafka_config", "threads", "overwrite")


@dataclass(frozen=True)
class Update:
    """One estimator's estimate, from the ticks `first_tick` to `tick`. The one marked `last` is its result."""

    estimator: str
    first_tick: int
    tick: int
    status: str
    approximate: bool
    last: bool
    _table: Message = field(repr=False)

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """As a result's, with the `truth`, and the confidence sequence that is safe to watch."""
        return data_frame(self._table)


class Run:
    """A run that has begun. Loop over it for its updates, or call `result()`. Leaving the loop early stops it."""

    def __init__(self, request: Request, quiet: bool, rows: Iterable[Any] | None = None) -> None:
        self._request = request
        self._quiet = quiet
        self._jvm = jvm()
        self._result: Result | None = None
        self._source_errors: list[BaseException] = []
        opened = self._jvm.call(request.message(), quiet)
        self._handle: str = opened["handle"]
        self.name: str = opened["name"]
        self.page: str = opened["page"]
        self._close = weakref.finalize(self, self._jvm.tell, {"do": "close", "handle": self._handle})
        if not quiet:
            print(f"Run {self.name}. Page: {self.page}", file=sys.stderr)
        if rows is not None:
            threading.Thread(
                target=_feed, args=(self._jvm, self._handle, rows, self._source_errors), daemon=True
            ).start()

    def __iter__(self) -> Iterator[Update]:
        ended = self._result is not None
        try:
            while not ended:
                reply = self._call("next")
                for update in reply["updates"]:
                    yield Update(_table=update.pop("estimates"), **update)
                ended = reply["ended"]
        finally:
            if not ended:
                self.stop()
        self._finish()

    def stop(self) -> None:
        """Ends it at the end of a tick. `result()` then has the estimates so far."""
        self._jvm.tell({"do": "stop", "handle": self._handle})

    def result(self) -> Result:
        """Waits for its end."""
        return self._finish()

    def _finish(self) -> Result:
        if self._result is not None:
            return self._result
        try:
            reply = self._call("result")
        except KeyboardInterrupt:
            self.stop()
            raise
        self._result = Result(reply)
        self._close()
        for error in self._source_errors:
            raise error
        if reply["json"]["run"]["ending"] in ("failed", "disk-full"):
            raise MarketloopError(f"{reply['warnings'][-1]} result() has the estimates so far.")
        warn(reply, 4)
        return self._result

    def _call(self, do: str) -> Message:
        return self._jvm.call({"do": do, "handle": self._handle}, self._quiet)

    def __repr__(self) -> str:
        return (
            repr(self._result) if self._result else f"Run {self.name}, at {self.page}. Loop over it, or call result()."
        )

    def _repr_html_(self) -> str:
        if self._result:
            return self._result._repr_html_()
        link = f'<a href="{html.escape(self.page)}" target="_blank">{html.escape(self.name)}</a>'
        return f"Run {link} has begun. Loop over it, or call <code>result()</code>."


def _feed(server: Jvm, handle: str, rows: Iterable[Any], errors: list[BaseException]) -> None:
    """A source that fails ends the stream as a dead sender would, and its error is raised with the result."""
    request: Message = {"do": "send", "handle": handle}
    last = [json.dumps({"end_stream": True})]
    try:
        for item in [rows] if is_frame(rows) else rows:
            lines = [json.dumps({str(key): scalar(cell) for key, cell in row.items()}) for row in _messages(item)]
            if server.call({**request, "lines": lines}, quiet=True)["ended"]:
                return
    except BaseException as error:  # noqa: BLE001 - It belongs to the caller's thread.
        errors.append(error)
        last = []
    server.tell({**request, "lines": last, "end": True})


def _messages(item: Any) -> Iterable[Mapping[Any, Any]]:
    if isinstance(item, pd.DataFrame):
        names, cells = zip(*((name, column.array) for name, column in columns(item)))
        return (dict(zip(names, row)) for row in zip(*cells))
    return item.lazy().collect().iter_rows(named=True) if is_frame(item) else [item]


def _request(do: str, arguments: dict[str, Any], **fields: Any) -> Request:
    options = {name: arguments.pop(name, None) for name in OPTIONS}
    options["home"] = options["home"] or os.environ.get("MARKETLOOP_HOME") or None
    return Request(do, data=arguments, **options, **fields)


def run(study: Study, *, quiet: bool = False, **arguments: Any) -> Run:
    """Plays a study live, and estimates it from its log.

    It takes `set`, `threads` and tables as `fit` does, and the command's `name`, `home`, `port`, `pace`, `kafka` and
    `kafka_config`.
    """
    return Run(_request("run", arguments, study=study), quiet)


def replay(
    name: str,
    *,
    study: str | os.PathLike[str] | None = None,
    first_tick: int | None = None,
    last_tick: int | None = None,
    set: Mapping[str, Any] | None = None,
    home: str | os.PathLike[str] | None = None,
    port: int | None = None,
    pace: float | None = None,
    kafka: str | None = None,
    kafka_config: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    overwrite: bool = False,
    quiet: bool = False,
) -> Run:
    """Estimates a past run again from its log. `set`, or a `study` file, may give it other estimators and questions."""
    options = dict(zip(OPTIONS, (set, None, home, port, pace, kafka, kafka_config, threads, overwrite)))
    return Run(_request("replay", options, run=name, study=study, first_tick=first_tick, last_tick=last_tick), quiet)


def stream(
    study: Study, rows: Iterable[Any] | None = None, *, topic: str | None = None, quiet: bool = False, **arguments: Any
) -> Run:
    """Estimates live from the study's tables, from a Kafka `topic`, or from `rows`. The other arguments are `run`'s.

    `rows` yields data frames and messages, such as `{"end_tick": 1}`. It is read on another thread, and its end is the
    stream's.
    """
    return Run(_request("stream", arguments, study=study, topic=topic, rows=rows is not None), quiet, rows)
