"""Data frames on their way to the JVM as Parquet files, and back from its tables."""

import datetime
import json
import os
import sys
import uuid
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ._jvm import Message, jvm, scratch

Study = Mapping[str, Any] | str | os.PathLike[str]
# No term has more coefficients, so the order of later labels cannot matter.
MOST_LEVELS = 10_000


class TemporaryFile:
    """It is deleted with this object, and pickled with its bytes."""

    def __init__(self, content: bytes | None = None) -> None:
        self.path = scratch() / f"{uuid.uuid4().hex}.parquet"
        weakref.finalize(self, _delete, self.path, os.getpid())
        if content is not None:
            self.path.write_bytes(content)

    def __reduce__(self) -> tuple[type["TemporaryFile"], tuple[bytes]]:
        return TemporaryFile, (self.path.read_bytes(),)


def _delete(path: Path, owner: int) -> None:
    if os.getpid() == owner:
        path.unlink(missing_ok=True)
        path.with_name(f".{path.name}.marketloop").unlink(missing_ok=True)


class Request:
    """A request's fields, with a copy of each data frame among them. It can be sent again."""

    def __init__(self, do: str, **fields: Any) -> None:
        # Java starts while the frames are written.
        jvm()
        self.categories: list[Message] = []
        self.headers: list[str] = []
        self.indexes: dict[str, pd.Index[Any]] = {}
        self.fields = {name: self._plain(value, name) for name, value in fields.items() if value is not None}
        self.fields.update(do=do, folder=os.getcwd(), categories=self.categories, headers=self.headers)

    def message(self) -> Message:
        return {name: _with_paths(value) for name, value in self.fields.items()}

    def _plain(self, value: Any, name: str) -> Any:
        if is_frame(value):
            file = TemporaryFile()
            if isinstance(value, pd.DataFrame):
                self.indexes[name] = value.index
                self.categories += _write_pandas(value, file.path)
                self.headers += map(str, [*value.columns, *value.index.names])
            else:
                value = value.lazy().collect()
                self.indexes[name] = pd.RangeIndex(len(value))
                self.categories += _write_polars(value, file.path)
                self.headers += value.columns
            return {"file": file, "label": f"data frame '{name}'"}
        if isinstance(value, Mapping | pd.Series):
            return {str(key): self._plain(item, str(key)) for key, item in value.items()}
        if isinstance(value, Iterable) and not isinstance(value, str):
            items = sorted(value) if isinstance(value, set | frozenset) else value
            return [self._plain(item, name) for item in items]
        if isinstance(value, float | np.floating) and not np.isfinite(value):
            return str(value)
        return value if isinstance(value, TemporaryFile) else scalar(value)


def _with_paths(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_paths(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_paths(item) for item in value]
    return str(value.path) if isinstance(value, TemporaryFile) else value


def scalar(value: Any) -> bool | int | float | str | None:
    """One value as JSON can hold it."""
    if isinstance(value, np.floating):
        # By its digits, so that a 32-bit 0.1 stays 0.1.
        value = float(str(value))
    elif isinstance(value, np.integer | np.bool_):
        value = value.item()
    if pd.isna(value) is True:
        return None
    if isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, os.PathLike):
        return str(os.path.abspath(value))
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def is_frame(value: Any) -> bool:
    polars = sys.modules.get("polars")
    return isinstance(value, (pd.DataFrame, *([polars.DataFrame, polars.LazyFrame] if polars else [])))


def columns(frame: pd.DataFrame) -> list[tuple[str, "pd.Series[Any]"]]:
    """With each level of the index that has a name of its own."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return [(str(name), column) for name, column in (frame.reset_index(levels) if levels else frame).items()]


def _write_pandas(frame: pd.DataFrame, path: Path) -> list[Message]:
    names, arrays, categories, times = [], [], [], []
    for name, column in columns(frame):
        if isinstance(column.dtype, pd.ArrowDtype) and pa.types.is_dictionary(column.dtype.pyarrow_dtype):
            column = pa.array(column).to_pandas()
        if isinstance(column.dtype, pd.CategoricalDtype):
            array, order = _categories(name, column)
            categories.append(order)
        else:
            array = _array(column)
        if isinstance(column.dtype, pd.PeriodDtype):
            times.append({"field_name": name, "numpy_type": str(column.dtype)})
        elif pa.types.is_duration(array.type):
            times.append({"field_name": name, "numpy_type": str(array.type)})
        names.append(name)
        arrays.append(array)
    # Parquet has no type for periods and durations, so pandas notes them in the footer.
    notes = {"pandas": json.dumps({"columns": times})} if times else None
    fields = [pa.field(name, array.type, nullable=array.null_count > 0) for name, array in zip(names, arrays)]
    table = pa.Table.from_arrays(arrays, schema=pa.schema(fields, notes))
    text = [name for name, array in zip(names, arrays) if not pa.types.is_primitive(array.type)]
    pq.write_table(
        table,
        path,
        compression="none",
        use_dictionary=text,
        write_statistics=False,
        write_batch_size=1 << 16,
        store_schema=bool(times),
    )
    return categories


def _array(column: "pd.Series[Any]") -> Any:
    try:
        array = pa.array(column, from_pandas=True)
        if not (pa.types.is_float16(array.type) or isinstance(column.dtype, pd.IntervalDtype)):
            return array
    except (pa.ArrowException, TypeError, OverflowError):
        pass
    # As text, a column of mixed types meets the checks that it would in a file.
    return pa.array([None if missing else str(cell) for cell, missing in zip(column, column.isna())], pa.string())


def _categories(name: str, column: "pd.Series[Any]") -> tuple[Any, Message]:
    categories, codes = column.cat.categories, column.cat.codes.to_numpy()
    indices = pa.array(codes, mask=codes < 0)
    if categories.dtype.kind in "iufb":
        labels = [str(number) for number in categories.to_numpy()]
        cells = pa.array(categories).take(indices)
    else:
        labels = [str(label) for label in categories.astype(str)]
        cells = pa.DictionaryArray.from_arrays(indices, pa.array(labels, pa.string()))
    counts = np.bincount(codes[codes >= 0], minlength=len(labels))
    return cells, _order(name, labels, [labels[code] for code in np.flatnonzero(counts == 0)])


def _order(name: str, labels: list[str], absent: list[str]) -> Message:
    return {"column": name, "labels": labels[:MOST_LEVELS], "absent": absent[:MOST_LEVELS]}


def _write_polars(frame: Any, path: Path) -> list[Message]:
    polars = sys.modules["polars"]
    wide = {name: polars.Decimal(38, 0) for name, dtype in frame.schema.items() if str(dtype).endswith("Int128")}
    frame = frame.cast(wide).with_columns(polars.selectors.duration().dt.total_microseconds() / 1e6)
    frame.write_parquet(path, compression="uncompressed", statistics=False)
    orders = []
    for name, dtype in frame.schema.items():
        if dtype in (polars.Enum, polars.Categorical):
            held = frame[name].drop_nulls().unique().sort().cast(polars.String).to_list()
            labels = dtype.categories.to_list() if dtype == polars.Enum else held
            orders.append(_order(name, labels, sorted(set(labels) - set(held))))
    return orders


def data_frame(table: Message) -> pd.DataFrame:
    """One of the JVM's tables, with its keys as the index."""
    cells = {name: _cells(column) for name, column in table["columns"].items()}
    names = list(cells)[: table["keys"]]
    keys = [cells.pop(name) for name in names]
    index = (
        pd.MultiIndex.from_arrays(keys, names=names)
        if len(keys) > 1
        else pd.Index(keys[0], name=names[0])
        if keys
        else None
    )
    if cells and all(table["columns"][name]["type"] == "number" for name in cells):
        # One block is several times quicker to make, which a loop of small fits notices.
        frame = pd.DataFrame(np.column_stack(list(cells.values())), index, list(cells), copy=False)
    else:
        frame = pd.DataFrame(cells, index)
    if table["units"]:
        frame.attrs = {"title": table["title"], "units": table["units"]}
    return frame


def _cells(column: Message) -> Any:
    kind = {"number": np.float64, "count": np.int64}.get(column["type"])
    return np.array(column["values"], dtype=kind) if kind else column["values"]
